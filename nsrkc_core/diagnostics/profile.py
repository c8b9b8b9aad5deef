"""The likelihood profile over M or any parameter."""

from dataclasses import dataclass, field

import numpy as np

from nsrkc_core.diagnostics.minima import SAME_MINIMUM
from nsrkc_core.diagnostics.profile_interval import ProfileInterval, likelihood_interval
from nsrkc_core.diagnostics.runs import Run, require_converged, require_count, searched
from nsrkc_core.errors import InputError, quoted
from nsrkc_core.estimation.fitting import refit
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.model.options import HIGHEST_SET_MORTALITY, LOWEST_SET_MORTALITY
from nsrkc_core.model.parameters import value_problem
from nsrkc_core.progress import Progress, tracked, tracked_parts, with_first_part

NATURAL_MORTALITY = "natural_mortality"
MAX_POINTS = 60
_USUAL_LOWEST_MORTALITY, _USUAL_HIGHEST_MORTALITY = 0.08, 0.46


@dataclass(frozen=True)
class Profile:
    parameter: str
    runs: dict[float, Run] = field(repr=False)

    @property
    def failed(self) -> int:
        return sum(not run.converged for run in self.runs.values())

    def at_lowest(self) -> "Profile":
        """The profile through the lowest minimum found at each value."""
        return Profile(self.parameter, {value: run.at_lowest() for value, run in self.runs.items()})

    def interval(self) -> ProfileInterval | None:
        """The 95% likelihood interval, or None if too few points converged."""
        return likelihood_interval({value: run.nll["total"] for value, run in self.runs.items() if run.converged})


def mortality_parameter(fit: Fit) -> str:
    """What a profile over M varies: the setting, or the parameter of a model that estimates it."""
    return fit.model.options.mortality_parameter if fit.model.options.estimates_mortality else NATURAL_MORTALITY


def fixed_at(fit: Fit, parameter: str, value: float) -> Fit:
    if parameter == NATURAL_MORTALITY:
        return refit(fit, natural_mortality=value)
    return refit(fit, fixed={**dict(fit.model.options.fixed), parameter: value})


def bounds_of(fit: Fit, parameter: str) -> tuple[float, float]:
    if parameter == NATURAL_MORTALITY:
        return LOWEST_SET_MORTALITY, float(HIGHEST_SET_MORTALITY)
    bounded = fit.model.parameters[fit.model.positions[parameter]]
    return bounded.lower, bounded.upper


def default_range(fit: Fit, parameter: str) -> tuple[float, float]:
    """Three standard errors each way, or a fifth of the bounds where there is no standard error."""
    if parameter == NATURAL_MORTALITY:
        current = fit.model.options.natural_mortality
        return min(_USUAL_LOWEST_MORTALITY, current), max(_USUAL_HIGHEST_MORTALITY, current)
    if parameter not in fit.estimates:
        raise InputError(f"this model has no parameter {quoted(parameter)}")
    lower, upper = bounds_of(fit, parameter)
    reach = 3 * fit.standard_errors[parameter] if parameter in fit.standard_errors else (upper - lower) / 5
    return max(fit.estimates[parameter] - reach, lower), min(fit.estimates[parameter] + reach, upper)


def profile_values(fit: Fit, parameter: str, low: float | None, high: float | None, points: int) -> list[float]:
    require_count("points", points, 3, MAX_POINTS)
    usual_low, usual_high = default_range(fit, parameter)
    low = usual_low if low is None else low
    high = usual_high if high is None else high
    if not low < high:
        raise InputError(f"the profile must run from a lower value to a higher one, not from {low:g} to {high:g}")
    for value in (low, high):
        if parameter == NATURAL_MORTALITY:
            fit.model.options.replace(natural_mortality=value)  # which refuses a value outside the limits
        elif problem := value_problem(fit.model.parameters, parameter, value):
            raise InputError(problem)
    return np.linspace(low, high, points).tolist()


def _refits(
    fit: Fit, parameter: str, low: float | None, high: float | None, points: int, progress: Progress | None
) -> dict[float, Fit]:
    """An end that was not given moves out, as far as its bound, for as long as it is the best point."""
    values = profile_values(fit, parameter, low, high, points)
    lower, upper = bounds_of(fit, parameter)
    while True:
        fits = {value: fixed_at(fit, parameter, value) for value in tracked(values, progress)}
        nll = {value: refitted.nll["total"] for value, refitted in fits.items() if refitted.converged}
        best = min(nll, key=nll.__getitem__, default=None)
        first, last = values[0], values[-1]
        is_flat = not nll or max(nll.values()) - min(nll.values()) < SAME_MINIMUM
        if not is_flat and low is None and best == first and first > lower:
            values = np.linspace(max(2 * first - last, lower), last, points).tolist()
        elif not is_flat and high is None and best == last and last < upper:
            values = np.linspace(first, min(2 * last - first, upper), points).tolist()
        else:
            return fits


def profile(
    fit: Fit,
    rule: HarvestRule | None = None,
    *,
    parameter: str = NATURAL_MORTALITY,
    low: float | None = None,
    high: float | None = None,
    points: int = 20,
    search: bool = False,
    progress: Progress | None = None,
) -> Profile:
    """Refits with `parameter` fixed at each of `points` values. With `search`, each is searched for lower minima."""
    require_converged(fit)
    if parameter == NATURAL_MORTALITY:
        parameter = mortality_parameter(fit)
    refits_progress, search_progress = with_first_part(progress, 3) if search else (progress, None)
    fits = _refits(fit, parameter, low, high, points, refits_progress)
    parts = tracked_parts(list(fits), search_progress)
    return Profile(parameter, {value: searched(fits[value], rule, search, part).run for value, part in parts})
