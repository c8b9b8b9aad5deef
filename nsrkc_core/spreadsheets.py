"""Rows to CSV and workbooks, in which text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import Any

Rows = Iterable[Sequence[Any]]
FOOTNOTE = "# "  # starts a line under a table, which runs on over the empty cells beside it
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LONGEST_SHEET_NAME = 31
# In characters.
_COLUMN_MARGIN = 2
_NARROWEST_COLUMN = 11
_WIDEST_COLUMN = 60


def _plain(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return _CONTROL_CHARACTERS.sub("", value) if isinstance(value, str) else value


def _csv_cell(value: Any) -> Any:
    """With an apostrophe before text that Excel would run as a formula."""
    cell = _plain(value)
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def csv_bytes(rows: Rows) -> bytes:
    """With a byte-order mark, which Excel needs."""
    out = io.StringIO()
    csv.writer(out).writerows(map(_csv_cell, row) for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _column_width(values: Iterable[Any]) -> int:
    lengths = [len(value) for value in values if isinstance(value, str) and not value.startswith(FOOTNOTE)]
    width = max(lengths, default=0) + _COLUMN_MARGIN
    return min(max(width, _NARROWEST_COLUMN), _WIDEST_COLUMN)


def workbook_bytes(sheets: Iterable[tuple[str, Rows]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in sheets:
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", " ", title)[:_LONGEST_SHEET_NAME])
        for row in rows:
            sheet.append([_plain(cell) for cell in row])
        for column in sheet.columns:
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # or text that starts with = would be a formula
            column[0].font = Font(bold=True)
            sheet.column_dimensions[column[0].column_letter].width = _column_width(cell.value for cell in column)
        sheet.freeze_panes = "A2"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
