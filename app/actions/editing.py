"""Edits in the grid. A table that is not valid yet is kept as a draft, so that nothing typed is lost."""

import csv
import io
from typing import Any

from app.actions.base import MALFORMED, Handler, argument
from app.actions.data import use_dataset
from app.blocks import Action
from app.page import Page
from app.state.session import Draft
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.headers import squashed
from nsrkc_core.inputs.limits import MAX_ROWS
from nsrkc_core.inputs.parsing import parse_rows
from nsrkc_core.inputs.schema import INPUT_TABLES, TableSpec

Rows = list[list[Any]]
_LONGEST_CELL = 100


def current_draft(page: Page, table: str) -> Draft | None:
    """A draft lapses when its table changes in some other way, such as an upload."""
    draft = page.session.drafts.get(table)
    if draft is None or any(len(row) != len(INPUT_TABLES[table].names) for row in draft.rows):
        return None
    return draft if page.services.store.dataset(draft.data)[table] == page.data[table] else None


def grid_rows(page: Page, table: str) -> Rows:
    draft = current_draft(page, table)
    return [list(row) for row in (draft.rows if draft else page.data[table].rows)]


def _with_rows(page: Page, table: str, rows: Rows) -> Dataset:
    return page.data.with_tables([parse_rows(table, rows)])


def draft_problems(page: Page, draft: Draft) -> tuple[Problem, ...]:
    try:
        _with_rows(page, draft.table, draft.rows)
    except InputError as error:
        return error.problems
    return ()


def _apply(page: Page, table: str, rows: Rows) -> None:
    if len(rows) > MAX_ROWS:
        raise InputError(f"a table can have at most {MAX_ROWS:,} rows")
    others = {name: draft for name, draft in page.session.drafts.items() if name != table}
    page.remember(drafts={**others, table: Draft(table=table, data=page.view.live.data, rows=rows)})
    try:
        edited = _with_rows(page, table, rows)
    except InputError:
        return
    use_dataset(page, edited, is_edit=True)
    page.remember(drafts=others)


def _table(page: Page, action: Action) -> tuple[TableSpec, Rows]:
    if (name := argument(action, "table", str)) not in INPUT_TABLES:
        raise InputError(MALFORMED)
    return INPUT_TABLES[name], grid_rows(page, name)


def _row(action: Action, rows: Rows) -> int:
    if not isinstance(action.get("row"), int) or not 0 <= action["row"] < len(rows):
        raise InputError("click a cell in the table first")
    return action["row"]


def _put(page: Page, action: Action, block: Rows) -> None:
    spec, rows = _table(page, action)
    top, name = _row(action, rows), argument(action, "column", str)
    left = spec.names.index(name) if name in spec.names else 0
    if block and [squashed(cell) for cell in block[0]] == [
        squashed(n) for n in spec.names[left : left + len(block[0])]
    ]:
        block = block[1:]
    if (width := max(map(len, block), default=0)) > len(spec.names) - left:
        raise InputError(
            f"the pasted block is {width} columns wide, and only {len(spec.names) - left} fit from {name} on"
        )
    rows += [[None] * len(spec.names) for _ in range(top + len(block) - len(rows))]
    for row, cells in zip(rows[top:], block, strict=False):
        row[left : left + len(cells)] = [cell[:_LONGEST_CELL] or None for cell in cells]
    _apply(page, spec.name, rows)


def edit_cell(page: Page, action: Action) -> None:
    _put(page, action, [[argument(action, "text", str)]])


def paste(page: Page, action: Action) -> None:
    try:
        block = list(
            csv.reader(io.StringIO(argument(action, "text", str).rstrip("\r\n"), newline=None), delimiter="\t")
        )
    except csv.Error:
        raise InputError("the pasted text is not a block of cells") from None
    _put(page, action, block[: MAX_ROWS + 1])


def add_row(page: Page, action: Action) -> None:
    """Starts the new row with the next year, and with the last row's survey or source."""
    spec, rows = _table(page, action)
    new: list[Any] = [None] * len(spec.names)
    for at, column in enumerate(spec.columns[: spec.key_length]):
        if column.kind == "year":
            years = [row[at] for row in rows if isinstance(row[at], int)]
            new[at] = max(max(years, default=0) + 1, page.data.last_year)
        elif rows and not column.numeric:
            new[at] = rows[-1][at]
    _apply(page, spec.name, [*rows, new])


def delete_row(page: Page, action: Action) -> None:
    spec, rows = _table(page, action)
    del rows[_row(action, rows)]
    _apply(page, spec.name, rows)


HANDLERS: dict[str, Handler] = {"edit_cell": edit_cell, "paste": paste, "add_row": add_row, "delete_row": delete_row}
