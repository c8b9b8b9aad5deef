"""Edits in the grid."""

import csv
import io
from typing import Any

from app.review.page.actions import Action
from app.review.page.page import Page
from app.state.view import TableName
from app.tabs.data.drafts import Rows, current_draft, draft_unit_doubt, grid_rows, try_rows
from nsrkc_core.dataset.limits import MAX_ROWS
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import INPUT_TABLES
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.sheets.headers import squashed

_LONGEST_CELL = 100


class GridAction(Action):
    """`row` is the position of the cell in focus, if there is one."""

    table: TableName
    row: int | None = None

    def row_in(self, rows: Rows) -> int:
        if self.row is None or not 0 <= self.row < len(rows):
            raise InputError("click a cell in the table first")
        return self.row


class EditCell(GridAction):
    name = "edit_cell"
    column: str
    text: str

    def cells(self) -> Rows:
        return [[self.text]]

    def apply(self, page: Page) -> None:
        names = INPUT_TABLES[self.table].names
        rows = grid_rows(page, self.table)
        block = self.cells()
        top = self.row_in(rows)
        left = names.index(self.column) if self.column in names else 0
        if block and list(map(squashed, block[0])) == list(map(squashed, names[left : left + len(block[0])])):
            block = block[1:]  # a header came along
        width = max(map(len, block), default=0)
        if width > len(names) - left:
            raise InputError(
                f"the pasted block is {width} columns wide, and only {len(names) - left} fit from {self.column} on"
            )
        rows += [[None] * len(names) for _ in range(top + len(block) - len(rows))]
        for row, cells in zip(rows[top:], block, strict=False):
            row[left : left + len(cells)] = [cell[:_LONGEST_CELL] or None for cell in cells]
        try_rows(page, self.table, rows)


class Paste(EditCell):
    name = "paste"

    def cells(self) -> Rows:
        try:
            return list(csv.reader(io.StringIO(self.text.rstrip("\r\n"), newline=None), delimiter="\t"))[: MAX_ROWS + 1]
        except csv.Error:
            raise InputError("the pasted text is not a block of cells") from None


class AddRow(GridAction):
    """Starts the new row with the next year, and with the last row's survey or source."""

    name = "add_row"

    def apply(self, page: Page) -> None:
        spec = INPUT_TABLES[self.table]
        rows = grid_rows(page, self.table)
        new: list[Any] = [None] * len(spec.names)
        for position, column in enumerate(spec.columns[: spec.key_length]):
            if column.kind == "year":
                years = [row[position] for row in rows if isinstance(row[position], int)]
                new[position] = max(max(years, default=0) + 1, page.data.last_year)
            elif rows and not column.numeric:
                new[position] = rows[-1][position]
        try_rows(page, self.table, [*rows, new])


class DeleteRow(GridAction):
    name = "delete_row"

    def apply(self, page: Page) -> None:
        rows = grid_rows(page, self.table)
        del rows[self.row_in(rows)]
        try_rows(page, self.table, rows)


class SettleUnit(GridAction):
    """Converts the column of a draft that looks to be in the wrong unit, or keeps it as typed."""

    name = "settle_unit"
    convert: bool

    def apply(self, page: Page) -> None:
        draft = current_draft(page, self.table)
        doubt = draft_unit_doubt(page, draft) if draft else None
        if not draft or not doubt:
            return
        table = parse_rows(self.table, draft.rows)
        rows = doubt.converted(table).rows if self.convert else table.rows
        try_rows(page, self.table, [list(row) for row in rows], units_confirmed=not self.convert)
