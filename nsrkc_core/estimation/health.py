"""One check of whether a fit can be trusted."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from nsrkc_core.errors import listed
from nsrkc_core.estimation.bounds import projected
from nsrkc_core.estimation.fitting import bound_reached
from nsrkc_core.estimation.result import CONVERGED_GRADIENT, Fit

LEGAL_SIZE_MM = 104
_SURELY_SUBLEGAL_MM, _SURELY_LEGAL_MM = 84, 114
Level = Literal["pass", "concern", "failure"]


class Finding(NamedTuple):
    check: str
    level: Level
    message: str


def _gradient(fit: Fit) -> Finding:
    if fit.held:
        return Finding("Convergence", "concern", "The estimates are held, not fitted. Refit before using any number.")
    if fit.max_gradient < CONVERGED_GRADIENT:
        return Finding(
            "Convergence", "pass", f"The fit reached a minimum. Its largest gradient is {fit.max_gradient:.1e}."
        )
    objective = fit.objective()
    held, _ = projected(objective, objective.start, fit.gradient)
    steep = np.where(held, 0, np.abs(fit.gradient))
    worst = fit.model.parameters[fit.free[steep.argmax()]].label
    message = f"No minimum was found: the gradient of {worst} is still {fit.max_gradient:.1e}."
    return Finding("Convergence", "failure", f"{message} Fix that parameter, or undo the last change.")


def _floors(fit: Fit) -> Iterator[Finding]:
    if fit.floored_years:
        message = f"The catch takes more crab than there are in {listed(fit.floored_years)}."
        yield Finding("Floors", "failure", f"{message} Check those catches and any fixed parameters.")
    if fit.empty_growth_rows:
        message = f"Molting crab of {listed(fit.empty_growth_rows)} mm grow into no length class."
        yield Finding("Floors", "failure", f"{message} Check the growth parameters.")


def _bounds(fit: Fit) -> Finding:
    free = [fit.model.parameters[position] for position in fit.free]
    values = fit.values[fit.free]
    lower = np.array([parameter.lower for parameter in free])
    upper = np.array([parameter.upper for parameter in free])
    reached = bound_reached(values, lower, upper)
    on_bound = [f"{free[position].label} ({values[position]:g})" for position in np.flatnonzero(reached)]
    if not on_bound:
        return Finding("Bounds", "pass", "No estimate is on a bound.")
    return Finding(
        "Bounds",
        "concern",
        f"These estimates are on a bound, so the standard errors take them as known: {listed(on_bound)}.",
    )


def _information(fit: Fit) -> Iterator[Finding]:
    if uninformed := [parameter.label for parameter in fit.model.parameters if parameter.role == "uninformed"]:
        message = f"No data inform {listed(uninformed)}, so the starting value stands."
        yield Finding("Uninformed parameters", "concern", f"{message} Fix another value to see whether it matters.")
    if fit.raw.covariance is None:
        return
    culprits = listed(fit.model.parameters[position].label for position in fit.free[fit.raw.covariance.culprits])
    if fit.raw.covariance.factor is None:
        along = f" along {culprits}" if culprits else ""
        message = f"The Hessian is not positive definite{along}, so there are no standard errors."
        yield Finding("Hessian", "concern", f"{message} Try a jitter, or fix a parameter.")
    elif culprits:
        message = f"The data say almost nothing about {culprits}, so only the bounds limit the standard error."
        yield Finding("Uninformed parameters", "concern", f"{message} Consider fixing a parameter.")
    else:
        yield Finding("Hessian", "pass", "The standard errors could be worked out: the Hessian is positive definite.")


def retention_faults(fit: Fit) -> str:
    """In words, the retention curves that keep too few legal crab or too many sublegal ones. Empty if none does.

    A fixed curve counts as an estimated one does. Subsistence fishers may keep crab of any size.
    """
    lengths = fit.model.lengths.tolist()
    faults = []
    for curve, kept in zip(fit.model.curves, fit.curves, strict=False):
        if curve.process != "retention" or curve.gear == "subsistence":
            continue
        if kept[lengths.index(_SURELY_LEGAL_MM)] < 0.5:
            mm = _SURELY_LEGAL_MM
        elif kept[lengths.index(_SURELY_SUBLEGAL_MM)] > 0.5:
            mm = _SURELY_SUBLEGAL_MM
        else:
            continue
        faults.append(f"{curve.label} keeps {kept[lengths.index(mm)]:.0%} of crab of {mm} to {mm + 9} mm")
    if not faults:
        return ""
    return f"{', and '.join(faults)}, though legal size is about {LEGAL_SIZE_MM} mm"


def implausible_retention(fit: Fit) -> Iterator[Finding]:
    if faults := retention_faults(fit):
        yield Finding("Retention", "concern", f"Retention is implausible: {faults}.")


def check_health(fit: Fit) -> list[Finding]:
    """Convergence, floors, bounds, uninformed parameters, the Hessian and retention, each naming what is at fault."""
    if fit.held:
        return [_gradient(fit), *_floors(fit)]
    return [_gradient(fit), *_floors(fit), _bounds(fit), *_information(fit), *implausible_retention(fit)]


def failure_cause(fit: Fit) -> str:
    return " ".join(finding.message for finding in check_health(fit) if finding.level == "failure")
