"""The stock's status in words, for the first screen, the report and the minutes."""

import math
from typing import NamedTuple

from app.review.findings.caveats import is_behind
from app.review.findings.overfishing import Overfishing
from app.review.models.decided import change_since_decision, chosen_result
from app.review.page.actions import GoTo
from app.review.page.page import Page
from app.review.page.results import Result
from app.ui.blocks import Button, Statement, Tone
from app.ui.names import FORMULA_NAMES, RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.harvest.assessment import Assessment, assess_stock
from nsrkc_core.harvest.rule import MSST_SHARE, HarvestRule
from nsrkc_core.harvest.stock import published_stock


class _Wording(NamedTuple):
    """Each text has a place for the year."""

    headline: str
    tone: Tone
    for_the_minutes: str


_OVERFISHING = {
    True: _Wording("Overfishing in {}", "bad", "Overfishing occurred in {}."),
    False: _Wording("No overfishing in {}", "good", "Overfishing did not occur in {}."),
    None: _Wording(
        "Overfishing in {}: cannot tell", "concern", "The Team cannot tell whether overfishing occurred in {}."
    ),
}


def overfishing_statement(overfishing: Overfishing) -> Statement:
    wording = _OVERFISHING[overfishing.occurred]
    return Statement(wording.headline.format(overfishing.year), overfishing.detail, wording.tone)


def overfishing_sentences(overfishing: Overfishing) -> str:
    wording = _OVERFISHING[overfishing.occurred]
    return f"{wording.for_the_minutes.format(overfishing.year)} {overfishing.detail}"


def over_the_abc(overfishing: Overfishing, units: Units) -> list[str]:
    """A sentence to follow the verdict on overfishing, if the catch was over the ABC."""
    if overfishing.catch is None or overfishing.exceeded_abc is None:
        return []
    was = "appears to have been" if overfishing.catch.is_modelled else "was"
    return [f"The catch {was} over that year's ABC of {units.text(overfishing.exceeded_abc)}."]


def share_of_bmsy(ratio: float) -> str:
    """With as many decimals as it takes not to round onto B_MSY or the MSST."""
    decimals = next((n for n in range(3) if round(100 * ratio, n) not in (100 * MSST_SHARE, 100)), 3)
    return f"{ratio:.{decimals}%}"


def overfished(result: Result, units: Units) -> Statement:
    if not result.fit.converged:
        return Statement(
            "Status unknown",
            f"The {'estimates are held' if result.fit.held else 'fit failed'}, so no status follows from it.",
            "bad",
        )
    status = result.status
    below = status.mmb < status.msst
    detail = (
        f"Mature male biomass in February {status.year} is projected at {units.text(status.mmb, 2)}: "
        f"{share_of_bmsy(status.ratio)} of B_MSY, and {'below' if below else 'above'} the "
        f"MSST of {units.cell(status.msst, 2).text}."
    )
    interval = result.intervals.get("ratio")
    if interval and interval.low < MSST_SHARE < interval.high:
        return Statement(
            "Overfished" if below else "Not overfished",
            f"{detail} Its 95% interval spans the MSST.",
            "bad" if below else "concern",
        )
    return Statement("Overfished", detail, "bad") if below else Statement("Not overfished", detail, "good")


def choice_ahead(result: Result, units: Units) -> Statement:
    status = result.status
    if not result.fit.converged:
        return Statement(f"The {status.year} OFL", "It needs a converged fit: the badge above says what is wrong.")
    independent, dependent = status.ofl.values()
    detail = (
        f"{units.text(independent)} by the length-independent rule, or {units.cell(dependent).text} by the "
        "length-dependent one, and a buffer for the ABC."
    )
    if math.isclose(independent, dependent):
        detail = f"{units.text(independent)} by either rule, and a buffer for the ABC."
    return Statement(
        f"To decide: {status.year} OFL",
        detail,
        button=Button("Decide", GoTo(tab="decision"), primary=True),
    )


def _doubts(page: Page, result: Result) -> list[str]:
    doubts = []
    if is_behind(page, result):
        doubts.append(
            f"This is an OFL for {result.status.year}, but other models have the data for {page.latest_year}'s."
        )
    if change := change_since_decision(page):
        doubts.append(change)
    if result.plausibility.failures:
        doubts.append(result.plausibility.sentences)
    return doubts


def _no_decision(page: Page) -> Statement:
    if page.view.decision.chosen is None:
        return Statement("Not decided yet", "The Team has yet to choose a model, an OFL rule and a buffer.")
    if (chosen := chosen_result(page)) is None:
        return Statement("Not decided yet", "The chosen model has no converged fit here.", "bad")
    ofl = page.units.text(chosen.status.ofl[page.view.decision.rule])
    detail = f"Model {chosen.name} is chosen, and its OFL for {chosen.status.year} is {ofl}. The ABC needs a buffer."
    return Statement("Not decided yet", " ".join([detail, *_doubts(page, chosen)]))


def decision_statement(page: Page, result: Result | None) -> Statement:
    """It is green only for a plausible model on the review's latest data."""
    if result is None:
        return _no_decision(page)
    status = result.status
    rule = page.view.decision.rule
    units = page.units
    doubts = _doubts(page, result)
    has_a_choice = result.fit.model.is_gmacs
    formula = f", {FORMULA_NAMES[status.ofl_formula]}" if has_a_choice else ""
    detail = (
        f"Model {result.name}, the {RULE_NAMES[rule].lower()} rule{formula} and a "
        f"{percent(status.rule.buffer(rule))} buffer. "
        f"Tier {status.tier}, at {share_of_bmsy(status.ratio)} of B_MSY."
    )
    return Statement(
        f"Decided for {status.year}: OFL {units.text(status.ofl[rule])}, ABC {units.text(status.abc[rule])}",
        " ".join([detail, *doubts]),
        "concern" if doubts else "good",
    )


def from_published_worksheet(page: Page) -> Assessment:
    """Under the harvest rule in view, but for maturity, which the worksheet fixes."""
    return assess_stock(published_stock(), page.live.scenario.harvest.replace(maturity_mm=HarvestRule().maturity_mm))
