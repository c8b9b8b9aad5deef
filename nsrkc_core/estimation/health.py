"""One check of whether a fit can be trusted."""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

import numpy as np

from nsrkc_core.errors import listed
from nsrkc_core.estimation.bounds import projected
from nsrkc_core.estimation.fitting import bound_reached
from nsrkc_core.estimation.result import CONVERGED_GRADIENT, Fit
from nsrkc_core.model.curves import Curve

RETENTION, BOUNDS, UNINFORMED = "Retention", "Bounds", "Uninformed parameters"
CONVERGENCE, FLOORS, HESSIAN = "Convergence", "Floors", "Hessian"
LEGAL_SIZE_MM = 104
MOST_MISSORTED = 0.5
_SURELY_SUBLEGAL_MM, _SURELY_LEGAL_MM = 84, 114
Level = Literal["pass", "concern", "failure"]


class Finding(NamedTuple):
    check: str
    level: Level
    message: str


def _gradient(fit: Fit) -> Finding:
    if fit.held:
        return Finding(CONVERGENCE, "concern", "The estimates are held, not fitted. Refit before using any number.")
    if fit.max_gradient < CONVERGED_GRADIENT:
        return Finding(
            CONVERGENCE, "pass", f"The fit reached a minimum. Its largest gradient is {fit.max_gradient:.1e}."
        )
    objective = fit.objective()
    held, _ = projected(objective, objective.start, fit.gradient)
    steep = np.where(held, 0, np.abs(fit.gradient))
    worst = fit.model.parameters[fit.free[steep.argmax()]].label
    message = f"No minimum was found: the gradient of {worst} is still {fit.max_gradient:.1e}."
    return Finding(CONVERGENCE, "failure", f"{message} Fix that parameter, or undo the last change.")


def _floors(fit: Fit) -> Iterator[Finding]:
    if fit.floored_years:
        message = f"The catch takes more crab than there are in {listed(fit.floored_years)}."
        yield Finding(FLOORS, "failure", f"{message} Check those catches and any fixed parameters.")
    if fit.empty_growth_rows:
        message = f"Molting crab of {listed(fit.empty_growth_rows)} mm grow into no length class."
        yield Finding(FLOORS, "failure", f"{message} Check the growth parameters.")


def on_bounds(fit: Fit) -> list[int]:
    """The positions of the estimates that are on a bound."""
    free = [fit.model.parameters[position] for position in fit.free]
    lower = np.array([parameter.lower for parameter in free])
    upper = np.array([parameter.upper for parameter in free])
    return fit.free[bound_reached(fit.values[fit.free], lower, upper)].tolist()


def uninformed(fit: Fit) -> list[int]:
    """The positions of the parameters that no data bear on."""
    return [position for position, parameter in enumerate(fit.model.parameters) if parameter.role == "uninformed"]


def barely_informed(fit: Fit) -> list[int]:
    """The positions of the estimates along which the likelihood is flat."""
    covariance = fit.raw.covariance
    if covariance is None or covariance.factor is None:
        return []
    return fit.free[covariance.culprits].tolist()


def labels_of(fit: Fit, positions: Iterable[int]) -> str:
    return listed(fit.model.parameters[position].label for position in positions)


def on_bounds_in_words(fit: Fit) -> str:
    estimates = [f"{fit.model.parameters[position].label} ({fit.values[position]:g})" for position in on_bounds(fit)]
    if not estimates:
        return "No estimate is on a bound."
    return f"These estimates are on a bound, so the standard errors take them as known: {listed(estimates)}."


def uninformed_in_words(fit: Fit) -> str:
    return f"No data inform {labels_of(fit, uninformed(fit))}, so the starting value stands."


def barely_informed_in_words(fit: Fit) -> str:
    labels = labels_of(fit, barely_informed(fit))
    return f"The data say almost nothing about {labels}, so only the bounds limit the standard error."


def _bounds(fit: Fit) -> Finding:
    return Finding(BOUNDS, "concern" if on_bounds(fit) else "pass", on_bounds_in_words(fit))


def _information(fit: Fit) -> Iterator[Finding]:
    if uninformed(fit):
        yield Finding(UNINFORMED, "concern", f"{uninformed_in_words(fit)} Fix another value to see whether it matters.")
    if fit.raw.covariance is None:
        return
    if fit.raw.covariance.factor is None:
        culprits = labels_of(fit, fit.free[fit.raw.covariance.culprits])
        along = f" along {culprits}" if culprits else ""
        message = f"The Hessian is not positive definite{along}, so there are no standard errors."
        yield Finding(HESSIAN, "concern", f"{message} Try a jitter, or fix a parameter.")
    elif barely_informed(fit):
        yield Finding(UNINFORMED, "concern", f"{barely_informed_in_words(fit)} Consider fixing a parameter.")
    else:
        yield Finding(HESSIAN, "pass", "The standard errors could be worked out: the Hessian is positive definite.")


class Missorted(NamedTuple):
    """The `share` of one length class that a retention curve sorts wrongly, where it keeps the share `kept`."""

    curve: Curve
    length_mm: int
    kept: float
    share: float

    @property
    def in_words(self) -> str:
        return f"{self.curve.label} keeps {self.kept:.0%} of crab of {self.length_mm} to {self.length_mm + 9} mm"


def missorting(fit: Fit) -> Iterator[Missorted]:
    """For each retention curve, the worse of the legal crab that it releases and the sublegal ones that it keeps.

    A fixed curve counts as an estimated one does. Subsistence fishers may keep crab of any size.
    """
    lengths = fit.model.lengths.tolist()
    for curve, kept in zip(fit.model.curves, fit.curves, strict=False):
        if curve.process != "retention" or curve.gear == "subsistence":
            continue
        legal_kept = float(kept[lengths.index(_SURELY_LEGAL_MM)])
        sublegal_kept = float(kept[lengths.index(_SURELY_SUBLEGAL_MM)])
        if 1 - legal_kept >= sublegal_kept:
            yield Missorted(curve, _SURELY_LEGAL_MM, legal_kept, 1 - legal_kept)
        else:
            yield Missorted(curve, _SURELY_SUBLEGAL_MM, sublegal_kept, sublegal_kept)


def retention_faults(fit: Fit) -> str:
    """In words, the retention curves that keep too few legal crab or too many sublegal ones. Empty if none does."""
    faults = [missorted.in_words for missorted in missorting(fit) if missorted.share > MOST_MISSORTED]
    if not faults:
        return ""
    return f"{', and '.join(faults)}, though legal size is about {LEGAL_SIZE_MM} mm"


def _retention(fit: Fit) -> Iterator[Finding]:
    if faults := retention_faults(fit):
        yield Finding(RETENTION, "concern", f"Retention is implausible: {faults}.")


def check_health(fit: Fit) -> list[Finding]:
    """Convergence, floors, bounds, uninformed parameters, the Hessian and retention, each naming what is at fault."""
    if fit.held:
        return [_gradient(fit), *_floors(fit)]
    return [_gradient(fit), *_floors(fit), _bounds(fit), *_information(fit), *_retention(fit)]


def failure_cause(fit: Fit) -> str:
    return " ".join(finding.message for finding in check_health(fit) if finding.level == "failure")
