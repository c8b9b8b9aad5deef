"""The search for minima of the likelihood that are lower than a fit's."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from nsrkc_core.diagnostics.contrast import what_differs
from nsrkc_core.diagnostics.starts import other_starts
from nsrkc_core.estimation.fitting import estimate_from
from nsrkc_core.estimation.health import retention_faults
from nsrkc_core.estimation.result import Estimates, Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule, OflRule
from nsrkc_core.progress import Progress, tracked

SAME_MINIMUM = 0.001  # in negative log-likelihood


@dataclass(frozen=True)
class Minimum:
    """`nll` is the total. Give `start` to the option of that name to adopt this minimum.

    `implausible` says what is wrong with its curves, if anything is.
    """

    nll: float
    bmsy: float
    mmb: float
    ofl: dict[OflRule, float]
    differs: str
    start: dict[str, float] = field(repr=False)
    implausible: str = ""


def search_minima(fit: Fit, progress: Progress | None = None) -> list[Estimates]:
    """The distinct converged minima below the fit, lowest first: any if the fit failed, and none if it is held."""
    if fit.held:
        return []
    found: dict[float, Estimates] = {}
    for start in tracked(other_starts(fit.model), progress):
        other = Fit(fit.model, estimate_from(fit.model, start, standard_errors=False))
        nll = other.nll["total"]
        lower = not fit.converged or nll < fit.nll["total"] - SAME_MINIMUM
        if other.converged and lower and all(abs(nll - known) > SAME_MINIMUM for known in found):
            found[nll] = other.raw
    return [found[nll] for nll in sorted(found)]


def as_start(fit: Fit) -> dict[str, float]:
    """Rounded, to keep links short."""
    return {p.name: round(fit.estimates[p.name], 3) for p in fit.model.parameters if p.role == "estimated"}


def describe_minima(fit: Fit, found: Sequence[Estimates], rule: HarvestRule | None = None) -> list[Minimum]:
    """What `search_minima` found, under a harvest rule. Nothing is fitted."""
    minima = []
    for estimates in found:
        other = Fit(fit.model, estimates)
        status, differs = assess(other, rule), what_differs(fit, other)
        numbers = other.nll["total"], status.bmsy, status.mmb, status.ofl
        minima.append(Minimum(*numbers, differs, as_start(other), retention_faults(other)))
    return minima


def lower_minima(fit: Fit, rule: HarvestRule | None = None, *, progress: Progress | None = None) -> list[Minimum]:
    """Refits from a few set starts, and gives the minima that are lower than the fit, lowest first."""
    return describe_minima(fit, search_minima(fit, progress), rule)
