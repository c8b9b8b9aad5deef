"""Whether the OFL depends on a parameter that the data do not settle: one on a bound, or one that nothing informs."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.fitting import estimate_from, jitter_step
from nsrkc_core.estimation.health import barely_informed, on_bounds, uninformed
from nsrkc_core.estimation.result import Estimates, Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.progress import Progress, tracked
from nsrkc_core.units import NEAR_ZERO

OFL_MOVED = 0.02  # as a share of the OFL, which is far less than its standard error


class Trial(NamedTuple):
    """A refit with the parameter at `position` held at another value. It has no `estimates` if it did not converge."""

    position: int
    estimates: Estimates | None


def _refit_with(fit: Fit, position: int, value: float) -> Trial:
    model = fit.model.holding(position)
    start = fit.values.copy()
    start[position] = value
    refit = Fit(model, estimate_from(model, start, standard_errors=False))
    return Trial(position, refit.raw if refit.converged else None)


def loose_parameters(fit: Fit) -> list[int]:
    return [*on_bounds(fit), *uninformed(fit), *barely_informed(fit)]


def try_other_values(fit: Fit, progress: Progress | None = None) -> list[Trial]:
    """Each loose parameter is held one step of a jitter to either side, where its bounds leave room."""
    trials = []
    for position in tracked(loose_parameters(fit), progress):
        parameter = fit.model.parameters[position]
        step = jitter_step(parameter)
        for value in fit.values[position] + np.array([-step, step]):
            if parameter.lower <= value <= parameter.upper:
                trials.append(_refit_with(fit, position, value))
    return trials


def ofl_changes(fit: Fit, trials: list[Trial], rule: HarvestRule | None = None) -> dict[int, float]:
    """By parameter, the most that either OFL moved, as a share. One with no converged trial is left out."""
    fitted = assess(fit, rule).ofl
    changes: dict[int, float] = {}
    for position, estimates in trials:
        if estimates is None:
            continue
        moved = assess(Fit(fit.model, estimates), rule).ofl
        change = max(abs(moved[name] - ofl) / max(ofl, NEAR_ZERO) for name, ofl in fitted.items())
        changes[position] = max(change, changes.get(position, 0.0))
    return changes
