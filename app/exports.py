"""The HTML report and the results workbook, built from the same sections as the tabs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from importlib.resources import files
from typing import Any

from app.actions.pins import describe
from app.assets import ASSETS_FOLDER
from app.blocks import Block, Chart, Note, Table, sentence
from app.figures import compositions, schedules
from app.figures.theme import with_room_for_legend
from app.markup import environment
from app.page import Page
from app.standing import standing_notes
from app.tables.comparison import estimates, published_likelihoods
from app.tables.fit import series_tables
from app.tables.residuals import composition_table, multipliers
from app.tabs import compare, data, diagnostics, discards, fits, ofl, overview, residuals
from app.tasks import cached_result
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS, composition_residuals
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.embedded import CREDIT
from nsrkc_core.spreadsheets import workbook_bytes

Chapter = tuple[str, list[Block]]
_DIAGNOSTICS = {
    "retrospective": diagnostics.retrospective_blocks,
    "profile": diagnostics.profile_blocks,
    "jitter": diagnostics.jitter_blocks,
    "influence": diagnostics.influence_blocks,
    "mcmc": diagnostics.uncertainty_blocks,
}


def _gathered(page: Page, *sections: Callable[[Page], Iterable[Block]]) -> list[Block]:
    """A note with a button only invites a click, so it is dropped unless it also states a finding."""
    blocks: list[Block] = []
    for section in sections:
        try:
            blocks += [b for b in section(page) if not (isinstance(b, Note) and b.buttons and not b.tone)]
        except InputError as error:
            blocks.append(Note(sentence(error), "concern"))
    return blocks


def _composition_blocks(page: Page) -> Iterator[Block]:
    yield compositions.aggregated([page.live])
    for group in COMPOSITION_GROUPS:
        if composition_residuals(page.live.fit, group).rows:
            yield compositions.by_year(group, [page.live])
            yield compositions.bubbles(group, page.live, "pearson")
    yield compositions.tag_recoveries([page.live])
    yield composition_table(page.live)
    yield multipliers(page.live)


def _model_pages(page: Page) -> Iterator[Page]:
    """One page for each compared model, alone and from its own fit."""
    display = page.display.replace(overlay=False, ofl_source="live")
    for result in page.compared:
        yield Page(page.services, page.view.replace(display=display), focus=result)


def _model_blocks(page: Page) -> list[Block]:
    live = page.live
    about = Note(f"Model {describe(live.scenario)}, on {page.data.name} to {live.fit.model.years[-1]}.")
    sections = (
        ofl.rule_blocks,
        overview.checklist_blocks,
        overview.stock_blocks,
        ofl.control_blocks,
        ofl.specification_blocks,
        ofl.risk_blocks,
        fits.index_blocks,
        fits.other_index_blocks,
        residuals.index_blocks,
        _composition_blocks,
        fits.gear_blocks,
        fits.biology_blocks,
        overview.estimate_blocks,
        data.coverage_blocks,
        *(blocks for kind, blocks in _DIAGNOSTICS.items() if cached_result(page, kind) is not None),
    )
    return [about, *standing_notes(page), *_gathered(page, *sections)]


def _comparison_blocks(page: Page) -> list[Block]:
    if len(page.compared) + len(page.runs) == 1:
        return []
    blocks = _gathered(page, compare.table_blocks, compare.difference_blocks, compare.trajectory_blocks)
    return [*blocks, *schedules.schedules(page.compared)]


def _discard_blocks(page: Page) -> list[Block]:
    return _gathered(
        page, discards.observed_blocks, discards.unobserved_blocks, discards.working_blocks, discards.overage_blocks
    )


def _version() -> str:
    try:
        return version("nsrkc")
    except PackageNotFoundError:
        return "(not installed)"


def _named(blocks: Iterable[Block], model: str) -> list[Block]:
    """A printed page must say whose figures it shows."""
    return [replace(b, title=f"{b.title} · {model}") if isinstance(b, Chart | Table) else b for b in blocks]


def report_html(page: Page) -> str:
    chapters: list[Chapter] = [("Comparison", _comparison_blocks(page))]
    chapters += [
        (f"Model: {own.live.label}", _named(_model_blocks(own), own.live.short_label)) for own in _model_pages(page)
    ]
    chapters.append((f"Discards, from {page.data.name}", _discard_blocks(page)))
    return (
        environment()
        .get_template("report.html")
        .render(
            chapters=[chapter for chapter in chapters if chapter[1]],
            style=(ASSETS_FOLDER / "blocks.css").read_text(encoding="utf-8"),
            plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
            credit=CREDIT,
            figure_of=with_room_for_legend,
            version=_version(),
            today=date.today().isoformat(),
        )
    )


def results_workbook(page: Page) -> bytes:
    """Tables that every model has are stacked on one sheet, with the model's name in the first column."""
    shared = [*_gathered(page, compare.table_blocks, compare.difference_blocks), estimates(page.compared)]
    after = [*_discard_blocks(page), *_gathered(page, discards.published_blocks), published_likelihoods(page.units)]
    contents: dict[str, Table] = {}
    sheets: dict[str, list[list[Any]]] = {}

    def add(blocks: Iterable[Block], model: str | None = None) -> None:
        for table in (block for block in blocks if isinstance(block, Table)):
            header, *rows = table.plain_rows()
            contents.setdefault(table.id, table)
            if model is None:
                sheets[table.id] = [header, *rows]
                continue
            sheet = sheets.setdefault(table.id, [["Scenario", *header]])
            sheet += [["Scenario", *header]] * (sheet[0][1:] != header) + [[model, *row] for row in rows]

    add(shared)
    for own in _model_pages(page):
        add([*_model_blocks(own), *series_tables(own.live, own.units)], own.live.label)
    add(after)
    index = [["Sheet", "Holds", "Note"], *([name, table.title, table.caption] for name, table in contents.items())]
    remarks = [[None, None, block.text] for block in shared if isinstance(block, Note)]
    return workbook_bytes([("contents", [*index, *remarks, [None, None, CREDIT]]), *sheets.items()])
