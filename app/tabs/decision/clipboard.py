"""The minutes as the clipboard holds them: HTML for Word, and plain text with tabs between the cells."""

from collections.abc import Iterable

from app.review.page.page import Page
from app.review.page.results import Result
from app.tabs.decision import minutes
from app.ui.blocks import Cell, Number, Table, plain_value
from app.ui.markup import render


def _cell_text(cell: Cell) -> str:
    return cell.text if isinstance(cell, Number) else str(plain_value(cell) or "")


def _row_text(row: Iterable[Cell]) -> str:
    """A line break or a tab within a cell would start another row or column, so each becomes a space."""
    return "\t".join(" ".join(_cell_text(cell).split()) for cell in row)


def _table_text(table: Table) -> str:
    rows = [_row_text(row) for row in (table.columns, *table.rows)]
    return "\n".join(filter(None, [table.title, *rows, table.caption]))


def minutes_clipboard(page: Page, result: Result) -> dict[str, str]:
    """By media type."""
    paragraphs = minutes.paragraphs(page, result)
    tables = minutes.tables(page, result)
    return {
        "text/html": render("tabs/decision/clipboard", "minutes", paragraphs, tables),
        "text/plain": "\n\n".join([*paragraphs, *map(_table_text, tables)]),
    }
