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


def _plain(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return _CONTROL_CHARACTERS.sub("", value) if isinstance(value, str) else value


def csv_bytes(rows: Rows) -> bytes:
    """With a byte-order mark, which Excel needs, and an apostrophe before text that it would run as a formula."""
    out = io.StringIO()
    csv.writer(out).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
            for cell in map(_plain, row)
        ]
        for row in rows
    )
    return out.getvalue().encode("utf-8-sig")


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
                    cell.data_type = "s"
            column[0].font = Font(bold=True)
            texts = (cell.value for cell in column if isinstance(cell.value, str))
            widest = max((len(text) for text in texts if not text.startswith(FOOTNOTE)), default=0)
            sheet.column_dimensions[column[0].column_letter].width = min(max(widest + 2, 11), 60)
        sheet.freeze_panes = "A2"
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
