"""Why each model's OFL differs from the baseline's, in causes that multiply to the whole."""

import math
from functools import lru_cache
from typing import NamedTuple

from app.review.models.decided import rule_in_use
from app.review.page.page import Page
from app.review.page.results import AnyModel, OutputOnly, Result
from app.review.wording.cells import heading
from app.ui.blocks import Cell, Number, Table
from app.ui.names import FORMULA_NAMES
from app.ui.units import percent
from nsrkc_core.errors import with_and
from nsrkc_core.harvest.comparison import ofl_factors, with_maturity_of
from nsrkc_core.harvest.fleet_shares import fleet_shares
from nsrkc_core.harvest.rule import OflRule

_WORTH_NAMING = 0.01  # of the OFL


class _Cause(NamedTuple):
    """One reason why two OFLs differ, and the factor by which it multiplies the OFL."""

    factor: float
    words: str

    @property
    def with_size(self) -> str:
        return f"{self.words} ({Number(self.factor - 1, '+.0%').text})"


def _fleet_split_words(base: Result, other: Result) -> str:
    was, now = fleet_shares(base.fit, base.status.rule), fleet_shares(other.fit, other.status.rule)
    if was is None or now is None:
        return ""
    return (
        f"the fleets' split of F, which gives the winter fleets {now.winter_of_f:.0%} of it "
        f"in place of {was.winter_of_f:.0%}"
    )


def _formula_words(base: Result, other: Result) -> str:
    formula = other.status.ofl_formula
    if formula == base.status.ofl_formula:
        return f"a winter share of {percent(other.status.rule.winter_share)} in the formula"
    shares = fleet_shares(other.fit, other.status.rule)
    if formula == "gmacs" and shares:
        return f"{FORMULA_NAMES[formula]}, whose split of F gives the winter fleets {shares.winter_of_f:.0%} of it"
    return FORMULA_NAMES[formula]


def _maturity_sentence(base: Result, other: Result) -> str:
    """Maturity moves the MMB more than the OFL, which would puzzle. Empty if both count the same crab as mature."""
    at_base_maturity = with_maturity_of(base.status, other.status).mmb
    if math.isclose(other.status.mmb, at_base_maturity):
        return ""
    change = other.status.mmb / at_base_maturity - 1
    return (
        f"Its change of maturity makes MMB {abs(change):.1%} {'higher' if change > 0 else 'lower'}, but the same crab "
        "are caught, so that can move the OFL only through the tier."
    )


def _causes(base: Result, other: Result, rule: OflRule) -> list[_Cause]:
    """Those worth naming, the largest first."""
    if (factors := ofl_factors(base.status, other.status, rule)) is None:
        return []
    tier_at_one_maturity = with_maturity_of(base.status, other.status).tier
    if other.status.tier == tier_at_one_maturity != base.status.tier:
        tier = f"Tier {other.status.tier}"
    else:
        tier = "a stock nearer B_MSY" if factors.tier > 1 else "a stock further below B_MSY"
    share = "a larger share" if factors.rest > 1 else "a smaller share"
    discards = "more dead discards" if factors.handling > 1 else "fewer dead discards"
    handling = percent(other.status.rule.handling_mortality)
    causes = [
        _Cause(factors.maturity, "a change of maturity"),
        _Cause(factors.fleet_split, _fleet_split_words(base, other)),
        _Cause(factors.formula, _formula_words(base, other)),
        _Cause(factors.handling, f"{discards} at a handling mortality of {handling}"),
        _Cause(factors.fishing, "a higher F" if factors.fishing > 1 else "a lower F"),
        _Cause(factors.biomass, "higher MMB" if factors.biomass > 1 else "lower MMB"),
        _Cause(factors.tier, tier),
        _Cause(factors.rest, f"{share} of the MMB that the pots can take"),
    ]
    causes.sort(key=lambda cause: -abs(cause.factor - 1))
    return [cause for cause in causes if abs(cause.factor - 1) >= _WORTH_NAMING]


def _with_causes(size: str, change: float, causes: list[_Cause]) -> str:
    """The sentence that begins with the `size` of the change."""
    raising = with_and(cause.with_size for cause in causes if cause.factor > 1)
    lowering = with_and(cause.with_size for cause in causes if cause.factor < 1)
    along, against = (raising, lowering) if change > 0 else (lowering, raising)
    if not along:
        return f"{size}."
    if not against:
        return f"{size}, because of {along}."
    offset = "partly offset" if abs(change) >= _WORTH_NAMING else "offset"
    return f"{size}, because of {along}, {offset} by {against}."


@lru_cache(maxsize=64)
def why_the_ofl_differs(base: Result, other: AnyModel, rule: OflRule) -> str:
    was, now = base.status.ofl[rule], other.status.ofl[rule]
    if other.status.year != base.status.year:
        return f"Its OFL is for {other.status.year}, and the baseline's for {base.status.year}."
    if now is None:
        return "Its output has no OFL by this rule."
    if not (was and now):
        return "Both fisheries are closed." if was == now else f"{'The baseline' if now else 'It'} closes the fishery."
    change = now / was - 1
    if abs(change) >= _WORTH_NAMING:
        size = f"Its OFL is {abs(change):.0%} {'higher' if change > 0 else 'lower'}"
    else:
        size = "Its OFL is within 1% of the baseline's"
    if isinstance(other, OutputOnly):
        of_mmb = (other.status.mmb or 0) / base.status.mmb - 1
        mmb = f"differs by {Number(of_mmb, '+.0%').text}" if abs(of_mmb) >= _WORTH_NAMING else "is within 1%"
        return f"{size}, with an MMB that {mmb}, in Tier {other.status.tier}. Its output tells no more."
    sentences = [_with_causes(size, change, _causes(base, other, rule)), _maturity_sentence(base, other)]
    return " ".join(filter(None, sentences))


def ofl_differences(page: Page) -> Table:
    base = page.baseline
    others = (
        model
        for model in page.listed
        if model.identity != base.identity and (isinstance(model, OutputOnly) or model.fit.converged)
    )
    rows: list[list[Cell]] = [[heading(model), why_the_ofl_differs(base, model, rule_in_use(page))] for model in others]
    caption = "The effects multiply. “What differs, and why” refits one difference at a time."
    return Table(
        "ofl-differences",
        f"Why each OFL differs from that of {base.short_label}",
        caption,
        ["Model", "Reason"],
        rows,
        wide=True,
    )
