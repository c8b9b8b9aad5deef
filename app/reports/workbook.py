"""The results workbook: one sheet a table, unrounded."""

from collections.abc import Iterable
from typing import Any

from app.reports import contents
from app.reports.series import series_tables
from app.review.page import Page
from app.tabs.compare.tables import estimates
from app.ui.blocks import Block, Note, Table
from nsrkc_core.inputs.embedded import CREDIT
from nsrkc_core.spreadsheets import workbook_bytes

Sheet = list[list[Any]]


class _Book:
    def __init__(self) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.index: Sheet = [["Sheet", "Holds", "Note"]]

    def _sheet(self, table: Table) -> Sheet:
        if table.id not in self.sheets:
            self.index.append([table.id, table.title, table.caption])
        return self.sheets.setdefault(table.id, [])

    def add(self, blocks: Iterable[Block]) -> None:
        for table in _tables(blocks):
            self._sheet(table)[:] = table.plain_rows()

    def stack(self, blocks: Iterable[Block], scenario: str) -> None:
        """Every model's rows go on one sheet, after its name. A header is repeated where it differs from the first."""
        for table in _tables(blocks):
            sheet, (header, *rows) = self._sheet(table), table.plain_rows()
            if not sheet or sheet[0][1:] != header:
                sheet.append(["Scenario", *header])
            sheet.extend([scenario, *row] for row in rows)


def _tables(blocks: Iterable[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def results_workbook(page: Page) -> bytes:
    book, comparison = _Book(), contents.comparison_tables(page)
    book.add([*comparison, estimates(page.compared)])
    for own in contents.model_pages(page):
        book.stack([*contents.model_blocks(own), *series_tables(own.live, own.units)], own.live.label)
    book.add([*contents.discard_blocks(page), *contents.published_tables(page)])
    remarks = [*(block.text for block in comparison if isinstance(block, Note)), CREDIT]
    index = [*book.index, *([None, None, remark] for remark in remarks)]
    return workbook_bytes([("contents", index), *book.sheets.items()])
