"""Whether the stock is approaching an overfished condition. The page, the files and the commands word this."""

from functools import lru_cache
from typing import NamedTuple

from app.review.findings.verdict import RETROSPECTIVE, Pending, standard_retrospective
from app.review.page.page import Page
from app.review.page.results import Result
from nsrkc_core.diagnostics.retrospective import Retrospective, retrospective_finding
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule, OflRule
from nsrkc_core.projection.perfect_knowledge import YEARS_AHEAD, chance_overfished_soon

EVEN_CHANCE = 0.5

_chance = lru_cache(maxsize=32)(chance_overfished_soon)


class Approaching(NamedTuple):
    """The chance that MMB is under the MSST by `year`, if the whole OFL is caught.

    `adjusted_chance` allows for Mohn's rho. It is None unless the retrospective is a concern.
    """

    ofl_rule: OflRule
    year: int
    chance: float
    adjusted_chance: float | None

    @property
    def is_approaching(self) -> bool:
        """As fitted."""
        return self.chance > EVEN_CHANCE

    @property
    def is_reversed(self) -> bool:
        """Whether allowing for the retrospective pattern gives the other verdict."""
        return self.adjusted_chance is not None and (self.adjusted_chance > EVEN_CHANCE) != self.is_approaching


def _can_be_asked(fit: Fit, rule: HarvestRule) -> bool:
    """Not of a stock that is overfished already, nor of a fit without standard errors."""
    if not fit.converged or not fit.standard_errors:
        return False
    status = assess(fit, rule)
    return status.mmb >= status.msst


def approaching(
    fit: Fit, rule: HarvestRule, ofl_rule: OflRule, retrospective: Retrospective | None
) -> Approaching | None:
    if not _can_be_asked(fit, rule):
        return None
    rule = rule.with_buffers_of(HarvestRule())  # the whole OFL is caught, so a new buffer needs no new chance
    adjusted_chance = None
    if retrospective and retrospective.mohns_rho is not None and retrospective_finding(retrospective).level != "pass":
        adjusted_chance = _chance(fit, rule, ofl_rule, retrospective.mohns_rho)
    return Approaching(ofl_rule, assess(fit, rule).year + YEARS_AHEAD, _chance(fit, rule, ofl_rule), adjusted_chance)


def approaching_of(page: Page, result: Result, ofl_rule: OflRule) -> Approaching | Pending | None:
    """It waits for the retrospective, which could reverse the verdict."""
    fit = result.fit
    rule = result.status.rule
    if not _can_be_asked(fit, rule):
        return None
    try:
        retrospective = standard_retrospective(page, result)
    except InputError:
        return approaching(fit, rule, ofl_rule, None)
    if retrospective is None:
        return Pending(RETROSPECTIVE, "Checking…")
    return approaching(fit, rule, ofl_rule, retrospective)
