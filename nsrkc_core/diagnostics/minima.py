"""The search for minima of the likelihood that are lower than a fit's, or nearly as low."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from nsrkc_core.diagnostics.contrast import what_differs
from nsrkc_core.diagnostics.plausibility import Plausibility, plausibility
from nsrkc_core.diagnostics.starts import other_starts
from nsrkc_core.estimation.fitting import estimate_from
from nsrkc_core.estimation.result import Estimates, Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule, OflRule
from nsrkc_core.progress import Progress, tracked

SAME_MINIMUM, NEARLY_AS_LOW = 0.001, 2.0  # in negative log-likelihood
OTHER_OFL = 0.1  # a share of the fit's


@dataclass(frozen=True)
class Minimum:
    """`nll` is the total. Give `start` to the option of that name to adopt this minimum."""

    nll: float
    bmsy: float
    mmb: float
    ofl: dict[OflRule, float]
    differs: str
    start: dict[str, float] = field(repr=False)
    plausibility: Plausibility = field(repr=False)


class OtherMinima(NamedTuple):
    """`near` are those that fit nearly as well, and give another OFL."""

    lower: list[Minimum]
    near: list[Minimum]


def search_minima(fit: Fit, progress: Progress | None = None, up_to: float = -SAME_MINIMUM) -> list[Estimates]:
    """The distinct converged minima whose −log L is under the fit's plus `up_to`, lowest first.

    If the fit failed, any minimum counts. Held estimates are not searched.
    """
    if fit.held:
        return []
    by_nll: dict[float, Estimates] = {}
    for start in tracked(other_starts(fit.model), progress):
        other = Fit(fit.model, estimate_from(fit.model, start, standard_errors=False))
        nll = other.nll["total"]
        is_low_enough = not fit.converged or nll < fit.nll["total"] + up_to
        if other.converged and is_low_enough and all(abs(nll - known) > SAME_MINIMUM for known in by_nll):
            by_nll[nll] = other.raw
    return [by_nll[nll] for nll in sorted(by_nll)]


def as_start(fit: Fit) -> dict[str, float]:
    """Rounded, to keep links short."""
    return {p.name: round(fit.estimates[p.name], 3) for p in fit.model.parameters if p.role == "estimated"}


def describe_minima(fit: Fit, search_results: Sequence[Estimates], rule: HarvestRule | None = None) -> OtherMinima:
    """What `search_minima` found, under a harvest rule. Nothing is fitted."""
    minima = OtherMinima([], [])
    fitted_ofl = assess(fit, rule).ofl
    for estimates in search_results:
        other = Fit(fit.model, estimates)
        status = assess(other, rule)
        is_lower = not fit.converged or other.nll["total"] < fit.nll["total"] - SAME_MINIMUM
        has_other_ofl = any(abs(status.ofl[name] - ofl) > OTHER_OFL * ofl for name, ofl in fitted_ofl.items())
        if not (is_lower or has_other_ofl):
            continue
        minimum = Minimum(
            nll=other.nll["total"],
            bmsy=status.bmsy,
            mmb=status.mmb,
            ofl=status.ofl,
            differs=what_differs(fit, other),
            start=as_start(other),
            plausibility=plausibility(other, rule),
        )
        if is_lower:
            minima.lower.append(minimum)
        else:
            minima.near.append(minimum)
    return minima


def other_minima(fit: Fit, rule: HarvestRule | None = None, progress: Progress | None = None) -> OtherMinima:
    return describe_minima(fit, search_minima(fit, progress, NEARLY_AS_LOW), rule)


def lower_minima(fit: Fit, rule: HarvestRule | None = None, *, progress: Progress | None = None) -> list[Minimum]:
    """Refits from a few set starts, and gives the minima that are lower than the fit, lowest first."""
    return other_minima(fit, rule, progress).lower
