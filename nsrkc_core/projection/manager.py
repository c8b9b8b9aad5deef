"""The manager in the closed loop, who sees only data and refits the assessment every year."""

import copy
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import block_diag

from nsrkc_core.estimation.bounds import projected
from nsrkc_core.estimation.curvature import curvature_from_hessian
from nsrkc_core.estimation.optimiser import minimise
from nsrkc_core.estimation.result import CONVERGED_GRADIENT, EMPTY_GROWTH_ROW, Fit
from nsrkc_core.harvest.assessment import Assessment, assess, assess_stock
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import model_stock
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.objective import Objective
from nsrkc_core.model.observations import pooled
from nsrkc_core.projection.sampling import Data, design
from nsrkc_core.projection.truth import coming_year
from nsrkc_core.units import Floats

_YEARS_PER_HESSIAN = 5
_WARM_DAMPING = 0.3  # last year's estimates are near the minimum, so the first steps can be long


class Manager(Protocol):
    @property
    def status(self) -> Assessment: ...

    def learn(self, crab: Floats, data: Data) -> bool:
        """Takes a year's winter and summer catch and its data. False if the advice could not be updated."""


class Refit(NamedTuple):
    """How far one year's data moved the estimates, and the curvature that the optimiser ended with."""

    move: Floats
    curvature: Floats


class Assessor:
    """Adds each year straight to the kernels' arrays, and refits from the last good estimates.

    Assessors of one future see nearly the same data, whatever their rule. So they share `refits`, by year, and only the
    first needs Hessians, which cost as much as the rest of a refit. Between them, last year's curvature will do.
    """

    def __init__(self, fit: Fit, rule: HarvestRule, refits: dict[int, Refit] | None = None) -> None:
        self.model = copy.copy(fit.model)
        self.status = assess(fit, rule)
        self._rule = rule
        self._design = design(fit.model)
        self._year = coming_year(fit.model)
        self._values = fit.values
        self._refits = {} if refits is None else refits

    def _add_year(self, crab: Floats, data: Data) -> None:
        model = self.model
        inputs = model.inputs
        year = self._year.copy()
        indices = self._design.indices[: len(data.indices)].copy()
        samples = self._design.compositions[: len(data.indices)].copy()
        year["winter_catch"], year["summer_catch"] = crab
        indices["year"] = samples["year"] = len(model.years)
        indices["observed"] = data.indices
        for sample, usual, shares in zip(samples, self._design.usual, data.shares, strict=False):
            shares = pooled(shares) if usual.pooled else shares
            sample["observed"] = shares
            sample["size"] = usual.size * model.weight(usual)
            sample["perfect"] = model.sample_constant(usual._replace(observed=shares))
        model.inputs = inputs._replace(
            years=np.concatenate([inputs.years, year], dtype=layout.YEAR),
            indices=np.concatenate([inputs.indices, indices], dtype=layout.INDEX),
            compositions=np.concatenate([inputs.compositions, samples], dtype=layout.COMPOSITION),
        )
        model.years = range(model.years.start, model.years.stop + 1)
        model.parameters = (*model.parameters, model.parameters[-1]._replace(role="estimated"))
        self._values = np.append(self._values, 0.0)

    def _guess(self, objective: Objective) -> Refit:
        start = objective.start
        year = self.model.years[-1]
        if known := self._refits.get(year):
            return Refit(known.move, known.curvature.copy())
        no_move = np.zeros_like(start)
        is_hessian_due = year % _YEARS_PER_HESSIAN == 0
        if not is_hessian_due and year - 1 in self._refits:
            last = self._refits[year - 1].curvature
            return Refit(no_move, block_diag(last, last[-1, -1]))  # the new year's deviation is much like the last
        _, gradient = objective(start)
        held, _ = projected(objective, start, gradient)
        hessian = np.nan_to_num(objective.hessian(start), posinf=0, neginf=0)
        return Refit(no_move, curvature_from_hessian(hessian, held))

    def learn(self, crab: Floats, data: Data) -> bool:
        self._add_year(crab, data)
        objective = Objective(self.model, self._values)
        with np.errstate(all="ignore"):
            move, curvature = self._guess(objective)
            point = minimise(objective, objective.start + move, _WARM_DAMPING, CONVERGED_GRADIENT / 2, curvature)
            _, gradient = objective(point)
        state = objective.work.states[0]
        years = len(self.model.years)
        _, steepest = projected(objective, point, gradient)
        on_a_floor = state["floored"][:years].any() or (state["growth_mass"][:-1] < EMPTY_GROWTH_ROW).any()
        if not steepest < CONVERGED_GRADIENT or on_a_floor:
            return False
        self._values = objective.work.values
        self._refits[self.model.years[-1]] = Refit(point - objective.start, curvature)
        stock = model_stock(self.model, state["february"][: years + 1], state["curves"], state["fishing"][:years])
        self.status = assess_stock(stock, self._rule)
        return True
