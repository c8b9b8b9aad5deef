"""A model at one set of parameter values: what it predicts, and how well that is known."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.estimation.bounds import projected
from nsrkc_core.estimation.covariance import Covariance
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.model.objective import Objective, Populations
from nsrkc_core.units import Floats

CONVERGED_GRADIENT = 1e-4
EMPTY_GROWTH_ROW = 1e-8
NUDGE = 1e-5  # in standard errors


class Estimates(NamedTuple):
    """The part of a fit that is worth caching. `held` values were set by hand, not by minimising."""

    values: Floats
    covariance: Covariance | None = None
    held: bool = False


class Fit:
    """Check `converged` before using any number: a failed fit still carries its last estimates."""

    def __init__(self, model: Model, estimates: Estimates) -> None:
        self.model = model
        self.raw = estimates
        self.values = estimates.values
        self.held = estimates.held
        objective = self.objective()
        total, gradient = objective(objective.start)
        self.free = objective.free
        self.gradient = gradient
        self._balance = objective.balance
        _, self.max_gradient = projected(objective, objective.start, gradient)

        work = objective.work
        years = len(model.years)
        state = work.states[0]
        self.nll = {"total": total, **dict(zip(layout.TERMS, state["terms"].tolist(), strict=True))}
        self.february = state["february"][: years + 1].copy()
        self.july = state["july"][:years].copy()
        self.recruits = state["recruits"][:years].copy()
        self.curves = state["curves"][: len(model.curves)].copy()
        self.fishing = state["fishing"][:years].copy()
        self.exposure = state["exposure"][:years].copy()
        self.growth = state["growth"].copy()
        self.predicted_indices = self._with_winter_scale(work.indices)
        self.predicted_compositions = work.compositions
        self.predicted_tags = work.tags
        self.floored_years = [model.years[y] for y in np.flatnonzero(state["floored"][:years])]
        self.empty_growth_rows = model.lengths[:-1][state["growth_mass"][:-1] < EMPTY_GROWTH_ROW].tolist()

    def __repr__(self) -> str:
        return f"Fit(to {self.model.years[-1]}, converged={self.converged}, nll={self.nll['total']:.2f})"

    def _with_winter_scale(self, predicted: Floats) -> Floats:
        """The unfitted winter CPUE has no catchability, so it is drawn at the one that fits it best."""
        winter = [position for position, index in enumerate(self.model.indices) if index.term == "WCPUE"]
        if winter and not self.model.options.weight("WCPUE"):
            observed = self.model.inputs.indices["observed"][winter]
            predicted[winter] *= np.exp(np.log(observed / predicted[winter]).mean())
        return predicted

    def extra_variances(self, indices: Any) -> Floats:
        """For each of these rows of layout.INDEX, the variance that is added to its own, or 0."""
        return np.where(indices["extra_variance"] < 0, 0.0, self.values[indices["extra_variance"]])

    def objective(self) -> Objective:
        return Objective(self.model, self.values, balanced=not self.held)

    @property
    def converged(self) -> bool:
        on_floor = bool(self.floored_years or self.empty_growth_rows)
        return self.max_gradient < CONVERGED_GRADIENT and not self.held and not on_floor

    @property
    def parameter_count(self) -> int:
        return len(Objective(self.model).free if self.held else self.free)

    @property
    def aic(self) -> float:
        return 2 * self.nll["total"] + 2 * self.parameter_count

    @property
    def covariance_factor(self) -> Floats | None:
        return self.raw.covariance.factor if self.raw.covariance and self.converged else None

    def _by_parameter(self, factor: Floats) -> Floats:
        """From a row for each free parameter to a row for every parameter, including the balancing deviation."""
        rows = np.zeros((len(self.values), factor.shape[1]))
        rows[self.free] = factor
        if self._balance >= 0:
            rows[self._balance] = -factor[self.free > self.model.inputs.recruitment_at].sum(axis=0)
        return rows

    @cached_property
    def estimates(self) -> dict[str, float]:
        pairs = zip(self.model.parameters, self.values.tolist(), strict=True)
        return {parameter.name: value for parameter, value in pairs if parameter.role != "setting"}

    @cached_property
    def standard_errors(self) -> dict[str, float]:
        """Only for parameters that have one: not those fixed, uninformed or on a bound."""
        if self.covariance_factor is None:
            return {}
        errors = np.linalg.norm(self._by_parameter(self.covariance_factor), axis=1).tolist()
        return {parameter.name: error for parameter, error in zip(self.model.parameters, errors, strict=True) if error}

    def correlations(self) -> Floats:
        """In the order of `standard_errors`."""
        if self.covariance_factor is None:
            return np.zeros((0, 0))
        rows = self._by_parameter(self.covariance_factor)
        rows = rows[[self.model.positions[name] for name in self.standard_errors]]
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        return rows @ rows.T

    def nudged_populations(self) -> Populations | None:
        """The fit's population, then one for a step of NUDGE along each independent direction of uncertainty."""
        if self.covariance_factor is None:
            return None
        objective = self.objective()
        return objective.populations(np.vstack([objective.start, objective.start + NUDGE * self.covariance_factor.T]))
