"""A table that is not valid yet is kept as a draft, so that nothing typed is lost."""

from collections.abc import Iterator
from typing import Any

from app.review.models.new_data import use_dataset
from app.review.page.page import Page
from app.state.session import Draft
from app.ui.blocks import Note
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.limits import MAX_ROWS
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import INPUT_TABLES
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.sheets.wrong_units import UnitDoubt, unit_doubts

Rows = list[list[Any]]


def current_draft(page: Page, table: str) -> Draft | None:
    """A draft lapses when its table changes in some other way, such as an upload."""
    draft = page.session.drafts.get(table)
    if draft is None or any(len(row) != len(INPUT_TABLES[table].names) for row in draft.rows):
        return None
    return draft if draft.digest == page.data[table].digest else None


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


def draft_unit_doubt(page: Page, draft: Draft) -> UnitDoubt | None:
    """For a draft that is valid, and is held back only because a column looks to be in the wrong unit."""
    try:
        return next(iter(unit_doubts(page.data, parse_rows(draft.table, draft.rows))), None)
    except InputError:
        return None


def try_rows(page: Page, table: str, rows: Rows, units_confirmed: bool = False) -> None:
    if len(rows) > MAX_ROWS:
        raise InputError(f"a table can have at most {MAX_ROWS:,} rows")
    others = {name: draft for name, draft in page.session.drafts.items() if name != table}
    draft = Draft(table=table, digest=page.data[table].digest, rows=rows)
    page.remember(drafts={**others, table: draft})
    if draft_problems(page, draft) or (not units_confirmed and draft_unit_doubt(page, draft)):
        return
    use_dataset(page, _with_rows(page, table, rows), is_edit=True)
    page.remember(drafts=others)


def _open_table(page: Page) -> str | None:
    is_editing = page.display.tab == "data" and page.display.sections.get("data") == "tables"
    return page.display.table if is_editing else None


def open_draft(page: Page) -> Draft | None:
    table = _open_table(page)
    return current_draft(page, table) if table else None


def draft_notes(page: Page) -> Iterator[Note]:
    for name, spec in INPUT_TABLES.items():
        if name != _open_table(page) and current_draft(page, name):
            yield Note(f"An unfinished edit is not in this fit: see Data > Edit tables > {spec.title}.", "concern")
