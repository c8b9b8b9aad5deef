"""The chosen buffer beside those that the evidence suggests."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from app.review.findings.loop import finished_study, page_with_study
from app.review.findings.verdict import standard_retrospective
from app.review.models.changes import has_own_files
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.pattern import buffer_range_sentence, hindsight_sentence, worst_year, years_too_little
from app.review.wording.uncertainty import HESSIAN, draw_sources
from app.ui.blocks import Cell, Number, Table, sentence
from app.ui.names import RULE_NAMES
from app.ui.units import percent
from nsrkc_core.diagnostics.pattern import adjusted_for
from nsrkc_core.discards.limits import limits_by_year
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.harvest.uncertainty import buffer_for_p_star
from nsrkc_core.projection.closed_loop import HIGHER_MORTALITY, HOPEFUL_TRUTH, OWN_TRUTH

_Suggested = tuple[Mapping[OflRule, float | None], str]  # by rule, and what they allow for
_COLUMNS = ("Buffer", *RULE_NAMES.values(), "What it allows for")


def _from_p_star(page: Page, result: Result) -> _Suggested:
    draws, wanted = draw_sources(page.about(result))[HESSIAN], page.display.p_star
    buffers = {rule: buffer_for_p_star(draws[f"ofl_{rule}"], ofl, wanted) for rule, ofl in result.status.ofl.items()}
    return buffers, f"Estimation error alone, at a P* of {wanted:g}."


def _from_retrospective(page: Page, result: Result) -> _Suggested:
    retrospective = standard_retrospective(page, result)
    if retrospective is None or retrospective.mohns_rho is None:
        return {}, "No peel converged." if retrospective else "Still checking."
    buffers = adjusted_for(result.status, retrospective.mohns_rho).buffer
    rule = page.view.decision.rule
    rho = Number(retrospective.mohns_rho).text
    sentences = [
        f"The mean error in past MMB: a Mohn's rho of {rho} over {len(retrospective.errors)} peels.",
        f"This buffer was too little in {years_too_little(retrospective, rule, buffers[rule] or 0)}.",
        buffer_range_sentence(result.status, retrospective, rule),
    ]
    return buffers, " ".join(filter(None, sentences))


def _from_hindsight(page: Page, result: Result) -> _Suggested:
    retrospective = standard_retrospective(page, result)
    if retrospective is None or not retrospective.hindsight:
        return {}, "No peel converged." if retrospective else "Still checking."
    buffers = {rule: retrospective.buffer_in_hindsight(rule) for rule in OFL_RULES}
    rule = page.view.decision.rule
    if not buffers[rule]:
        return buffers, f"No past {RULE_NAMES[rule].lower()} OFL was too high, by today's fit."
    return buffers, f"What it would have taken to cover the worst of those years, {worst_year(retrospective, rule)}."


def _record_of_the_buffer(page: Page, result: Result) -> str:
    """How the buffer that is set would have done in the past. The rows below it say why there is no record."""
    try:
        retrospective = standard_retrospective(page, result)
    except InputError:
        return ""
    if retrospective is None or not retrospective.hindsight:
        return ""
    rule = page.view.decision.rule
    return hindsight_sentence(retrospective, rule, result.status.rule.buffer(rule))


def _tried(suggest: Callable[[Page, Result], _Suggested], page: Page, result: Result) -> _Suggested:
    try:
        return suggest(page, result)
    except InputError as error:
        return {}, sentence(error)


def _row(label: str, buffers: Mapping[OflRule, float | None], meaning: str) -> list[Cell]:
    return [label, *(Number(buffers.get(rule), ".1%") for rule in OFL_RULES), meaning]


class PastBuffer(NamedTuple):
    """To the whole percent, since it is worked out from rounded limits."""

    year: int
    buffer: float


def last_buffer(page: Page, result: Result) -> PastBuffer | None:
    """That of the latest year before this model's, whether the Council has adopted it or not."""
    for limits in reversed(limits_by_year(page.data_of(result))):
        if limits.year < result.status.year and limits.buffer is not None:
            return PastBuffer(limits.year, round(limits.buffer, 2))
    return None


def buffers_on_offer(page: Page, result: Result) -> dict[str, float]:
    """By the words for choosing each: last year's, and the one in the author's files."""
    offers = {}
    if last := last_buffer(page, result):
        whose = "last year's" if last.year == result.status.year - 1 else f"{last.year}'s"
        offers[f"Keep {whose} {percent(last.buffer)}"] = last.buffer
    if has_own_files(page, result.scenario):
        authors = page.as_it_comes(result.scenario).harvest.buffer(page.view.decision.rule)
        offers[f"Use the author's {percent(authors)}"] = authors
    return offers


def suggested_buffers(page: Page, result: Result, decided: OflRule | None) -> Table:
    chosen = {rule: result.status.rule.buffer(rule) for rule in OFL_RULES if decided in (rule, None)}
    rows = [
        _row("Chosen" if decided else "The model's own", chosen, _record_of_the_buffer(page, result)),
        _row("From P*", *_tried(_from_p_star, page, result)),
        _row("From the retrospective", *_tried(_from_retrospective, page, result)),
        _row("From hindsight", *_tried(_from_hindsight, page, result)),
    ]
    caption = "They allow for errors that overlap, so they are not to be added up."
    return Table("buffers", "The buffer, and what the evidence suggests", caption, _COLUMNS, rows, True, strong=[0])


def simulated_buffers(page: Page, result: Result) -> Iterator[Table]:
    """Once the closed loop has been run for this model."""
    if not (looped := page_with_study(page, result)) or not (study := finished_study(looped)):
        return
    too_high = study.truths[HOPEFUL_TRUTH].rules["length_independent"].measures["ofl_error"].value
    other = percent(looped.live.scenario.harvest.buffer_length_independent)
    rows = [
        _row(
            "Matching buffer",
            {"length_dependent": study.truths[OWN_TRUTH].matching_buffer.value},
            f"It leaves as much MMB as the other rule does at {other}, if the model is right.",
        ),
        _row(
            "Stress test",
            {"length_independent": None if too_high is None else 1 - 1 / (1 + max(too_high, 0))},
            f"The usual error in the OFL, supposing that M becomes {HIGHER_MORTALITY:g} times the model's and nobody "
            "knows. That is supposed whatever this fit's own pattern.",
        ),
    ]
    caption = "Neither is evidence of this fit's error."
    yield Table("loop-buffers", "Two what-ifs from the closed loop", caption, _COLUMNS, rows, True)
