"""The chosen buffer beside those that the evidence suggests."""

from collections.abc import Callable, Mapping

from app.review.findings.loop import finished_study, page_with_study
from app.review.findings.verdict import standard_retrospective
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.uncertainty import draw_sources
from app.ui.blocks import Cell, Number, Table, sentence
from app.ui.names import RULE_NAMES
from app.ui.units import percent
from nsrkc_core.diagnostics.pattern import adjusted_for
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.harvest.uncertainty import buffer_for_p_star
from nsrkc_core.projection.closed_loop import HOPEFUL_TRUTH, OWN_TRUTH

_Suggested = tuple[Mapping[OflRule, float | None], str]  # by rule, and what they allow for


def _from_p_star(page: Page, result: Result) -> _Suggested:
    draws, wanted = draw_sources(page.about(result))["Hessian"], page.display.p_star
    buffers = {rule: buffer_for_p_star(draws[f"ofl_{rule}"], ofl, wanted) for rule, ofl in result.status.ofl.items()}
    return buffers, f"Estimation error alone, at a P* of {wanted:g}."


def _from_retrospective(page: Page, result: Result) -> _Suggested:
    if (found := standard_retrospective(page, result)) is None or found.mohns_rho is None:
        return {}, "No peel converged." if found else "Still checking."
    meaning = f"Past error in MMB: a Mohn's rho of {Number(found.mohns_rho).text} over {len(found.errors)} peels."
    return adjusted_for(result.status, found.mohns_rho).buffer, meaning


def _from_closed_loop(page: Page, result: Result) -> _Suggested:
    if not (looped := page_with_study(page, result)) or not (study := finished_study(looped)):
        return {}, "Not run for this model: see OFL > Closed loop."
    too_high = study.truths[HOPEFUL_TRUTH].rules["length_independent"].measures["ofl_error"].value
    buffers: dict[OflRule, float | None] = {
        "length_independent": None if too_high is None else 1 - 1 / (1 + max(too_high, 0)),
        "length_dependent": study.truths[OWN_TRUTH].matching_buffer.value,
    }
    other = percent(looped.live.scenario.harvest.buffer_length_independent)
    return buffers, (
        "The first covers the usual error in the OFL if the assessment keeps overestimating. The second leaves as much "
        f"MMB as the other rule does at {other}."
    )


_EVIDENCE: dict[str, Callable[[Page, Result], _Suggested]] = {
    "From P*": _from_p_star,
    "From the retrospective": _from_retrospective,
    "From the closed loop": _from_closed_loop,
}


def suggested_buffers(page: Page, result: Result, decided: OflRule | None) -> Table:
    chosen = [Number(result.status.rule.buffer(rule) if decided in (rule, None) else None, ".1%") for rule in OFL_RULES]
    rows: list[list[Cell]] = [["Chosen" if decided else "As set", *chosen, ""]]
    for label, suggest in _EVIDENCE.items():
        try:
            buffers, meaning = suggest(page, result)
        except InputError as error:
            buffers, meaning = {}, sentence(error)
        rows.append([label, *(Number(buffers.get(rule), ".1%") for rule in OFL_RULES), meaning])
    columns = ["Buffer", *RULE_NAMES.values(), "What it allows for"]
    caption = "They allow for errors that overlap, so they are not to be added up."
    return Table("buffers", "The buffer, and what the evidence suggests", caption, columns, rows, True, strong=[0])
