"""The negative log-likelihood as a function of a model's free parameters."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from nsrkc_core.model.admb.kernels import objective as admb
from nsrkc_core.model.gmacs.kernels import objective as gmacs
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.units import Floats

DIFFERENCE_STEP = 1e-7


class Populations(NamedTuple):
    """The first axis runs over parameter vectors."""

    february: Floats
    curves: Floats
    recruits: Floats
    fishing: Floats  # F by year and fleet, in the GMACS form


class Objective:
    """Holds scratch memory, so each thread needs its own.

    The recruitment deviations sum to 0: the last free one balances the others and is not itself a free parameter.
    In the GMACS form, or with `balanced` false, `values` are taken as they are.
    """

    def __init__(self, model: Model, values: Floats | None = None, balanced: bool = True) -> None:
        self.inputs = model.inputs
        self._evaluate = gmacs.evaluate if model.is_gmacs else admb.evaluate
        values = (model.start if values is None else values).copy()
        free = [position for position, parameter in enumerate(model.parameters) if parameter.role == "estimated"]
        has_free_deviation = bool(free) and free[-1] > self.inputs.recruitment_at
        self.balance = -1
        if balanced and has_free_deviation and not model.is_gmacs:
            self.balance = free.pop()
        self.free = np.array(free, dtype=np.int64)
        self.start = values[self.free]
        self.lower = np.array([model.parameters[position].lower for position in free], dtype=float)
        self.upper = np.array([model.parameters[position].upper for position in free], dtype=float)
        self.work = layout.new_workspace(self.inputs, values, self.free, self.balance)

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        gradients = np.empty((1, len(point)))
        total = self._evaluate(point.reshape(gradients.shape), self.inputs, self.work, gradients, layout.WITH_VALUE)
        return total, gradients[0]

    def gradients(self, points: Floats) -> Floats:
        """A row of the gradient for each row of `points`."""
        gradients = np.empty(points.shape)
        self._evaluate(points, self.inputs, self.work, gradients, layout.WITH_GRADIENT)
        return gradients

    def hessian(self, point: Floats) -> Floats:
        """Differences of the exact gradient, stepping away from any upper bound.

        A recruitment deviation cannot change the years before it. So its row is worked out only for itself and the
        later deviations, and symmetry gives the rest. Going from last to first leaves the earlier years undisturbed.
        """
        step = np.where(point + DIFFERENCE_STEP > self.upper, -DIFFERENCE_STEP, DIFFERENCE_STEP)
        points = np.vstack([point, (point + np.diag(step))[::-1]])
        gradients = np.empty(points.shape)
        self._evaluate(points[:1], self.inputs, self.work, gradients, layout.POPULATION_ONLY)
        self._evaluate(points, self.inputs, self.work, gradients, layout.HESSIAN_ROW)
        rows = (gradients[:0:-1] - gradients[0]) / step[:, None]
        rows = np.where(self._worked_out, rows, rows.T)
        return (rows + rows.T) / 2

    @cached_property
    def _worked_out(self) -> np.ndarray:
        """Which cells of the Hessian come from their own row's differences, and not from symmetry."""
        first = self.inputs.recruitment_at + 1
        is_deviation = (first <= self.free) & (self.free < first + len(self.inputs.years))
        return ~is_deviation[:, None] | (is_deviation & (self.free >= self.free[:, None]))

    def populations(self, points: Floats) -> Populations:
        state = self.work.states[0]
        years = len(self.inputs.years)
        latest = Populations(  # views of the state, which each evaluation overwrites
            state["february"][: years + 1],
            state["curves"][: len(self.inputs.curves)],
            state["recruits"][:years],
            state["fishing"][:years],
        )
        populations = Populations(*(np.empty((len(points), *part.shape)) for part in latest))
        for row, point in enumerate(np.ascontiguousarray(points)[:, None]):
            self._evaluate(point, self.inputs, self.work, point[:0], layout.POPULATION_ONLY)
            for kept, part in zip(populations, latest, strict=True):
                kept[row] = part
        return populations
