"""The results workbook: one sheet a table, unrounded, with its sources under it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from app.reports import contents, sources
from app.reports.chapters import check_every_model
from app.reports.contents import ExportPage
from app.reports.series import series_tables
from app.review.findings.overfishing import overfishing
from app.review.findings.verdict import verdict
from app.review.models.decided import decided_result
from app.review.page.page import Page
from app.review.wording.findings import record_notes
from app.review.wording.status import overfished, overfishing_statement
from app.tabs.compare.tables import estimates
from app.tabs.decision.history import assessments_table, buffers_table
from app.tabs.decision.minutes import decision_record, request_tables
from app.ui.blocks import Block, Cell, Note, Table
from nsrkc_core.dataset.embedded import CREDIT
from nsrkc_core.progress import Progress, part_of, tracked_parts
from nsrkc_core.spreadsheets import workbook_bytes

Rows = list[list[Any]]


@dataclass
class _Sheet:
    """`headings` gives the scenarios under each title and caption, since these hold years and results."""

    rows: Rows = field(default_factory=list)
    header: list[Any] = field(default_factory=list)
    headings: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)

    def footnotes(self, units: str) -> Rows:
        headings = []
        for (title, caption), scenarios in self.headings.items():
            whose = f"{' | '.join(scenarios)}: " if len(self.headings) > 1 else ""
            headings.append(f"{whose}{title}. {caption}")
        return sources.footnotes([*headings, *self.sources, units])


class _Book:
    def __init__(self) -> None:
        self.sheets: dict[str, _Sheet] = {}

    def add(self, blocks: Iterable[Block], whose: Sequence[str]) -> None:
        for table in _tables(blocks):
            headings: dict[tuple[str, str], list[str]] = {(table.title, table.caption): []}
            self.sheets[table.id] = _Sheet(table.plain_rows(), [], headings, list(whose))

    def stack(self, blocks: Iterable[Block], scenario: str, source: str) -> None:
        """Every model's rows go on one sheet, after its name. A header is repeated where it differs from the last."""
        for table in _tables(blocks):
            sheet = self.sheets.setdefault(table.id, _Sheet())
            header, *rows = table.plain_rows()
            if sheet.header != header:
                sheet.header = header
                sheet.rows.append(["Scenario", *header])
            sheet.rows.extend([scenario, *row] for row in rows)
            sheet.headings.setdefault((table.title, table.caption), []).append(scenario)
            sheet.sources.append(source)

    def index(self) -> Rows:
        rows = [
            [name, title, caption, " | ".join(scenarios) or None]
            for name, sheet in self.sheets.items()
            for (title, caption), scenarios in sheet.headings.items()
        ]
        return [["Sheet", "Holds", "Note", "For the scenarios"], *rows]


def _tables(blocks: Iterable[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def _stack_models(book: _Book, page: ExportPage, progress: Progress | None) -> None:
    if page.display.ofl_source == "published":
        published = page.alone(page.subject, "published")
        book.stack(contents.ofl_blocks(published), contents.ofl_name(published), sources.ofl_source(published))
    for result, part in tracked_parts(page.compared, progress):
        model_page = page.alone(result)
        blocks = [
            *contents.model_blocks(model_page, part),
            *contents.diagnostic_blocks(model_page),
            *series_tables(result, model_page.units),
        ]
        book.stack(blocks, result.label, sources.model_source(result))


def _status(page: Page) -> Table:
    statements = (overfished(page.live, page.units), overfishing_statement(overfishing(page, page.live, page.units)))
    rows = [[statement.headline, statement.detail] for statement in statements]
    return Table("status", "Stock status", verdict(page, page.live).headline + ".", ["Finding", "Reason"], rows)


def _past_mmb(page: Page) -> Table:
    rows: list[list[Cell]] = [
        [assessment.name, year, page.units.cell(mmb)] for assessment in page.history for year, mmb in assessment.mmb
    ]
    return Table("past-mmb", "MMB by earlier assessment", "", ["Assessment", "Year", f"MMB ({page.units.label})"], rows)


def results_workbook(viewed: Page, progress: Progress | None = None) -> bytes:
    page = ExportPage(viewed)
    book = _Book()
    check_every_model(page, part_of(progress, 0, 3))
    decision = decision_record(page)
    comparison = contents.comparison_tables(page)
    book.add(decision, [sources.model_source(page.subject) if decided_result(page) else "No model has been chosen"])
    book.add(request_tables(page, with_filed=True), ["As entered in this review"])
    if page.history:
        book.add(
            [buffers_table(page, every_year=True), assessments_table(page), _past_mmb(page)], ["This review's history"]
        )
    book.add([_status(page.alone(page.subject))], [sources.model_source(page.subject)])
    book.add([*comparison, estimates(page.compared)], sources.comparison_sources(page))
    _stack_models(book, page, part_of(progress, 1, 3))
    for table in _tables([*contents.discard_blocks(page), *contents.published_tables(page)]):
        book.add([table], sources.discard_sources(page, table))
    if progress:
        progress(0.8)
    units = sources.units_line(page)
    remarks = [
        block.text
        for block in (*decision, *record_notes(page.alone(page.subject)), *comparison)
        if isinstance(block, Note)
    ]
    remarks += [*sources.comparison_sources(page), units, CREDIT]
    index = [*book.index(), *([None, None, remark] for remark in remarks)]
    sheets = ((name, [*sheet.rows, *sheet.footnotes(units)]) for name, sheet in book.sheets.items())
    return workbook_bytes([("contents", index), *sheets])
