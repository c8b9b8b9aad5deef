"""What a diagnostic keeps of each refit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from nsrkc_core.diagnostics.contrast import what_differs
from nsrkc_core.diagnostics.minima import search_minima
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.health import failure_cause
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess_stock
from nsrkc_core.harvest.rule import HarvestRule, OflRule, rule_for
from nsrkc_core.harvest.stock import Stock, fitted_stock
from nsrkc_core.progress import Progress


@dataclass(frozen=True)
class Run:
    """A run that did not converge stays in its list with the `cause`, and is left out of every summary.

    `lower` is the lowest minimum below this run, if a search found one. That run says how it `differs` from this.
    """

    converged: bool
    cause: str
    nll: dict[str, float]
    mmb: float
    bmsy: float
    tier: str
    ofl: dict[OflRule, float]
    lower: "Run | None" = None
    differs: str = ""

    def at_lowest(self) -> "Run":
        return self.lower or self


class Searched(NamedTuple):
    """A fit's run, and the fit at the lowest minimum known: the same fit unless the run has a `lower`."""

    run: Run
    lowest: Fit


def summarise(fit: Fit, rule: HarvestRule | None, stock: Stock | None = None) -> Run:
    status = assess_stock(stock or fitted_stock(fit), rule_for(fit, rule))
    return Run(fit.converged, failure_cause(fit), fit.nll, status.mmb, status.bmsy, status.tier, status.ofl)


def searched(fit: Fit, rule: HarvestRule | None, search: bool, progress: Progress | None) -> Searched:
    run = summarise(fit, rule)
    minima = search_minima(fit, progress) if search else []
    if not minima:
        return Searched(run, fit)
    lowest = Fit(fit.model, minima[0])
    lower = replace(summarise(lowest, rule), differs=what_differs(fit, lowest))
    return Searched(replace(run, lower=lower), lowest)


def require_converged(fit: Fit) -> None:
    if fit.held:
        raise InputError("this needs a fit, but the estimates are held: switch back to refitting")
    if not fit.converged:
        raise InputError(f"this needs a converged fit. {failure_cause(fit)}")


def require_count(name: str, count: int, fewest: int, most: int) -> None:
    if not fewest <= count <= most:
        raise InputError(f"{name} must be between {fewest} and {most}, not {count}")
