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
    steep = np.where(projected(objective, objective.start, fit.gradient)[0], 0, np.abs(fit.gradient))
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
    free, values = [fit.model.parameters[at] for at in fit.free], fit.values[fit.free]
    reached = bound_reached(values, np.array([own.lower for own in free]), np.array([own.upper for own in free]))
    found = [f"{free[at].label} ({values[at]:g})" for at in np.flatnonzero(reached)]
    if not found:
        return Finding("Bounds", "pass", "No estimate is on a bound.")
    return Finding(
        "Bounds",
        "concern",
        f"These estimates are on a bound, so the standard errors take them as known: {listed(found)}.",
    )


def _information(fit: Fit) -> Iterator[Finding]:
    if held := [parameter.label for parameter in fit.model.parameters if parameter.role == "uninformed"]:
        message = f"No data inform {listed(held)}, so the starting value stands."
        yield Finding("Uninformed parameters", "concern", f"{message} Fix another value to see whether it matters.")
    if fit.raw.covariance is None:
        return
    culprits = listed(fit.model.parameters[at].label for at in fit.free[fit.raw.covariance.culprits])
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
    """Whether it was estimated, adopted or fixed. Subsistence fishers may keep crab of any size."""
    faults, lengths = [], fit.model.lengths.tolist()
    for curve, kept in zip(fit.model.curves, fit.curves, strict=False):
        if "retention" in curve.label and not curve.label.startswith("subsistence"):
            sublegal, legal = (kept[lengths.index(mm)] for mm in (_SURELY_SUBLEGAL_MM, _SURELY_LEGAL_MM))
            if legal < 0.5 or sublegal > 0.5:
                share, mm = (legal, _SURELY_LEGAL_MM) if legal < 0.5 else (sublegal, _SURELY_SUBLEGAL_MM)
                faults.append(f"{curve.label} keeps {share:.0%} of crab of {mm} to {mm + 9} mm")
    return f"{', and '.join(faults)}, though legal size is about {LEGAL_SIZE_MM} mm" * bool(faults)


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
