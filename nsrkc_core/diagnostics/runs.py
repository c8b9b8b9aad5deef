"""What a diagnostic keeps of each refit."""

from dataclasses import dataclass

from nsrkc_core.errors import InputError
from nsrkc_core.estimation.health import failure_cause
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule, OflRule


@dataclass(frozen=True)
class Run:
    """A run that did not converge stays in its list with the `cause`, and is left out of every summary."""

    converged: bool
    cause: str
    nll: dict[str, float]
    mmb: float
    bmsy: float
    tier: str
    ofl: dict[OflRule, float]


def summarise(fit: Fit, rule: HarvestRule | None) -> Run:
    status = assess(fit, rule)
    return Run(fit.converged, failure_cause(fit), fit.nll, status.mmb, status.bmsy, status.tier, status.ofl)


def require_converged(fit: Fit) -> None:
    if fit.held:
        raise InputError("this needs a fit, but the estimates are held: switch back to refitting")
    if not fit.converged:
        raise InputError(f"this needs a converged fit. {failure_cause(fit)}")


def require_count(name: str, count: int, fewest: int, most: int) -> None:
    if not fewest <= count <= most:
        raise InputError(f"{name} must be between {fewest} and {most}, not {count}")
