"""The report's chapters: ten pages at most for the minutes, and then the chosen appendices."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from app.charts.history import historical_retrospective
from app.reports import contents
from app.reports.contents import ExportPage
from app.reports.sources import comparison_sources, discard_sources, model_source, ofl_source
from app.review.findings.loop import finished_study, page_with_study
from app.review.findings.overfishing import overfishing
from app.review.findings.tasks import cached_result
from app.review.findings.verdict import standard_retrospective, verdict, warnings_for_the_record
from app.review.models.decided import decided_result
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.findings import record_notes
from app.review.wording.pattern import simulation_sentence
from app.review.wording.status import decision_statement, overfished, overfishing_statement
from app.tabs.compare import sections as compare
from app.tabs.compare.figures import compared_biomass
from app.tabs.decision.buffers import simulated_buffers, suggested_buffers
from app.tabs.decision.history import assessments_table, buffers_table
from app.tabs.decision.minutes import decision_record, request_tables
from app.tabs.diagnostics.pattern import pattern_blocks
from app.tabs.discards import sections as discards
from app.tabs.fits import sections as fits
from app.tabs.ofl.equilibrium import equilibrium_blocks
from app.tabs.ofl.projection import outlook_in_words, projection_blocks
from app.tabs.overview import sections as overview
from app.ui.blocks import Block, Chart, Note, Summary, Table
from app.ui.names import APPENDICES
from nsrkc_core.errors import counted
from nsrkc_core.progress import Progress, part_of, tracked, tracked_parts

_MOST_DETAILS = 4


class Chapter(NamedTuple):
    title: str
    sources: Sequence[str]
    blocks: Sequence[Block]
    is_appendix: bool = False


def _named(blocks: Iterable[Block], model: str) -> list[Block]:
    """A printed page must say whose figures it shows."""
    return [
        replace(block, title=f"{block.title} · {model}") if isinstance(block, Chart | Table) else block
        for block in blocks
    ]


def _ids(blocks: Iterable[Block]) -> set[str]:
    return {block.id for block in blocks if isinstance(block, Chart | Table)}


def _only(blocks: Iterable[Block], *ids: str) -> list[Block]:
    by_id = {block.id: block for block in blocks if isinstance(block, Chart | Table)}
    return [by_id[wanted] for wanted in ids if wanted in by_id]


def _shortened(note: Note, where: str) -> Note:
    if len(note.details) <= _MOST_DETAILS + 1:
        return note
    return replace(note, details=[*note.details[:_MOST_DETAILS], f"{len(note.details) - _MOST_DETAILS} more: {where}."])


def _verdict_note(model_page: Page) -> Note:
    model_verdict = verdict(model_page, model_page.live)
    concerns = model_verdict.concerns
    above = warnings_for_the_record(model_page, model_page.live)
    count = counted(len(concerns), "concern") if concerns else "No concerns"
    details = [
        f"{concern.check}. {'See the note above.' if concern in above else concern.message}" for concern in concerns
    ]
    note = Note(
        f"{model_verdict.headline}. {count} in {len(model_verdict.items)} checks.",
        "concern" if concerns else "good",
        details,
    )
    return _shortened(note, "see the review checklist")


def _summary(page: ExportPage, model_page: Page, ofl_page: Page, ofl: Sequence[Block]) -> Chapter:
    live, units = model_page.live, model_page.units
    statements = [
        overfished(live, units),
        overfishing_statement(overfishing(model_page, live, units)),
        decision_statement(page, decided_result(page)),
    ]
    sources = [model_source(live)]
    notes = [*record_notes(model_page), _verdict_note(model_page)]
    if ofl_page.display.ofl_source == "published":
        sources.append(f"OFL tables only: {ofl_source(ofl_page)}")
    figure = _only(contents.gathered(model_page, overview.stock_blocks), "mmb")
    table = [replace(block, wide=True) for block in _only(ofl, "ofl") if isinstance(block, Table)]
    return Chapter("Summary", sources, [Summary(statements), *notes, *table, *_named(figure, live.short_label)])


def _decision(page: ExportPage) -> Iterator[Chapter]:
    blocks = decision_record(page)
    if blocks:
        yield Chapter("Decision", [model_source(page.subject)] if decided_result(page) else [], blocks)


def _workings(page: ExportPage, model_page: Page, ofl_page: Page, ofl: Sequence[Block]) -> Chapter:
    in_decision = decided_result(page) and ofl_page.display.ofl_source == "live"
    status = () if in_decision else ("specifications", "ofl-basis")
    indices = [replace(chart, wide=False) for chart in fits.index_blocks(model_page) if isinstance(chart, Chart)]
    fitted = [*contents.gathered(model_page, overview.checklist_blocks), *indices]
    blocks = [
        *_only(ofl, *status, "worksheet", "ofl-by-length", "control-rule", "ghl"),
        *_named(fitted, model_page.live.short_label),
    ]
    return Chapter(f"Model: {model_page.live.label}", [], blocks)


def _outlook(page: ExportPage, model_page: Page) -> Chapter:
    """A closed loop that was run at other buffers shows, and says so. Another model's does not show."""
    blocks = _named(contents.gathered(model_page, projection_blocks), model_page.live.short_label)
    blocks += [block for block in contents.gathered(model_page, equilibrium_blocks) if isinstance(block, Note)]
    if looped := page_with_study(page, model_page.live):
        if looped.live.scenario != model_page.live.scenario:
            text = f"The closed loop was run with other harvest settings than those decided. {outlook_in_words(looped)}"
            blocks.append(Note(text, "concern"))
        # The table of every measure is long, so it waits for the appendix.
        loop = [block for block in contents.closed_loop_blocks(looped) if _ids([block]) != {"closed-loop-measures"}]
        blocks += _named(loop, model_page.live.short_label)
    elif finished_study(page.alone(page.live)):
        other = page.live.name
        blocks.append(Note(f"The closed loop is not shown, because it was run for another model: {other}.", "concern"))
    return Chapter("What each rule would do", [], blocks)


def _assessment_error_blocks(page: ExportPage, model_page: Page) -> Iterator[Block]:
    if not model_page.live.fit.converged:
        return
    if retrospective := standard_retrospective(model_page, model_page.live):
        yield from (block for block in pattern_blocks(model_page, retrospective) if isinstance(block, Note))
    if simulated := cached_result(model_page, "simulation"):
        yield Note(simulation_sentence(simulated))
    yield suggested_buffers(page, model_page.live, page.view.decision.rule if decided_result(page) else None)
    yield from simulated_buffers(page, model_page.live)


def _comparison(page: ExportPage) -> Chapter:
    models = [replace(model, in_view=model is page.subject) for model in page.listed]
    blocks = [*contents.gathered(page, compare.scorecard_blocks), compared_biomass(models, page.units)]
    return Chapter("Comparison", comparison_sources(page), blocks)


def _catch_limit(page: Page) -> Chapter:
    blocks = contents.gathered(page, discards.limit_blocks)
    findings = [
        _shortened(block, "see the appendix on discards") if isinstance(block, Note) else block
        for block in blocks
        if isinstance(block, Note | Summary)
    ]
    past = Note("This judges a season already fished against the limits given for it then, not those worked out above.")
    methods = [
        replace(block, wide=True) for block in blocks if isinstance(block, Chart) and block.id == "discards-by-method"
    ]
    evidence = _only(blocks, "overage") or methods  # the Team's options need every input
    return Chapter("Was the catch limit exceeded?", discard_sources(page), [past, *findings, *evidence])


def _model_appendix(page: ExportPage, result: Result, printed: set[str], progress: Progress | None) -> Chapter:
    model_page = page.alone(result)
    blocks = [block for block in contents.model_blocks(model_page, progress) if printed.isdisjoint(_ids([block]))]
    blocks = [*record_notes(model_page), *_named(blocks, result.short_label)]
    return Chapter(f"Model in full: {result.label}", [model_source(result)], blocks, is_appendix=True)


def _from_year_to_year(page: ExportPage, model_page: Page) -> Iterator[Chapter]:
    """These grow with the years, so they come after the ten pages."""
    if page.history:
        chart = historical_retrospective(page.history, model_page.live, page.units)
        yield Chapter(
            "Earlier assessments",
            [],
            [chart, buffers_table(model_page), assessments_table(model_page)],
            is_appendix=True,
        )
    if requests := request_tables(page, with_filed=True):
        yield Chapter("Requests and their answers", [], requests, is_appendix=True)


def _appendices(page: ExportPage, printed: set[str], progress: Progress | None) -> Iterator[Chapter]:
    chosen, subject = page.display.appendices, page.subject
    decided = page.view.decision.chosen
    others = []
    if "models" in chosen:
        subject_scenarios = [subject.scenario]
        if decided and decided_result(page):
            subject_scenarios.append(decided.scenario)
        others = [result for result in page.compared if result.scenario not in subject_scenarios]
    for result, part in tracked_parts([subject, *others], progress):
        if result is not subject or "fits" in chosen:
            yield _model_appendix(page, result, printed if result is subject else set(), part)
        if "diagnostics" in chosen:
            run = _named(contents.diagnostic_blocks(page.alone(result)), result.short_label)
            if run or result is subject:
                blocks = run or [Note("None has been run for this model. Open them on the Diagnostics tab first.")]
                yield Chapter(f"Diagnostics: {result.label}", [model_source(result)], blocks, is_appendix=True)
    if "comparison" in chosen:
        blocks = [*contents.comparison_tables(page), *contents.comparison_figures(page)]
        yield Chapter(APPENDICES["comparison"], comparison_sources(page), blocks, is_appendix=True)
    if "discards" in chosen:
        yield Chapter(APPENDICES["discards"], discard_sources(page), contents.discard_blocks(page), is_appendix=True)


def check_every_model(page: ExportPage, progress: Progress | None) -> None:
    """The comparison would run these checks in one step, which could not be cancelled."""
    for result in tracked(page.compared, progress):
        verdict(page, result)


def chapters(page: ExportPage, progress: Progress | None = None) -> list[Chapter]:
    parts = 2 if page.display.appendices else 1
    check_every_model(page, part_of(progress, 0, parts))
    model_page = page.alone(page.subject)
    ofl_page = page.alone(page.subject, page.display.ofl_source)
    ofl = _named(contents.ofl_blocks(ofl_page), contents.ofl_name(ofl_page))
    summary = _summary(page, model_page, ofl_page, ofl)
    workings = _workings(page, model_page, ofl_page, ofl)
    comparison = [_comparison(page)] if len(page.listed) > 1 else []
    error = Chapter(
        "The assessment's own error", [], contents.gathered(model_page, partial(_assessment_error_blocks, page))
    )
    ten_pages = [summary, *_decision(page), workings]
    if error.blocks:
        ten_pages.append(error)
    ten_pages += [_outlook(page, model_page), *comparison, _catch_limit(model_page)]
    year_to_year = list(_from_year_to_year(page, model_page))
    printed = _ids([*summary.blocks, *workings.blocks]) | {"historical"}
    if page.display.ofl_source == "published":
        printed -= _ids(ofl)  # so that the appendix has the fit's own
    appendix_progress = part_of(progress, 1, parts) if page.display.appendices else None
    return [*ten_pages, *year_to_year, *_appendices(page, printed, appendix_progress)]
