"""A workbook's sheets as a person sees them."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter

from nsrkc_core.dataset.cells import UNCALCULATED
from nsrkc_core.dataset.limits import MAX_FILES
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.sheets.grids import DAMAGED, Cells, Sheet, filled_rows, holds_numbers, rows_in_words
from nsrkc_core.inputs.sheets.units import Percentage
from nsrkc_core.inputs.sheets.workbook_marks import Marks, workbook_marks

_EMPTY_ROWS_THAT_END_A_SHEET = 5_000
_LITERALS = re.compile(r'"[^"]*"|\\.|_.')  # of a number format, in which they change no value

# It warns of styles and extensions that it drops. Catching warnings around each call is not safe among threads.
warnings.filterwarnings("ignore", module="openpyxl")


def _value(cell: Any) -> Any:
    if isinstance(cell.value, int | float) and "%" in _LITERALS.sub("", cell.number_format or ""):
        return Percentage(cell.value)
    return cell.value


def _rows(worksheet: Any, marks: Marks) -> Iterator[tuple[int, Cells]]:
    worksheet.reset_dimensions()  # other programs often record them wrongly
    empty = 0
    for line, cells in enumerate(worksheet.iter_rows(), start=1):
        values = [
            UNCALCULATED if (line, at) in marks.uncalculated else _value(cell) for at, cell in enumerate(cells, 1)
        ]
        empty = 0 if any(value is not None for value in values) else empty + 1
        if empty > _EMPTY_ROWS_THAT_END_A_SHEET:
            return
        yield line, values


def _fill_merged(rows: dict[int, Cells], marks: Marks) -> Iterator[str]:
    """A year, a name or a date holds for every row that it spans. An amount could be their sum, so it is doubted."""
    for (top, column), bottom in marks.merged.items():
        value = rows[top][column - 1] if column <= len(rows.get(top, ())) else None
        spanned = [line for line, cells in rows.items() if top < line <= bottom and holds_numbers([1, *cells])]
        if value is None or not spanned:
            continue
        if isinstance(value, int | float) and not (FIRST_YEAR <= value <= LAST_YEAR and column <= 2):
            yield f"the merged cell {get_column_letter(column)}{top} is read for its first row only"
            continue
        for line in spanned:
            rows[line] += [None] * (column - len(rows[line]))
            rows[line][column - 1] = value


def _sheet(worksheet: Any, marks: Marks, name: str, max_rows: int) -> Sheet:
    rows = dict(filled_rows(_rows(worksheet, marks), name, max_rows))
    doubts = list(_fill_merged(rows, marks))
    filled = {at for cells in rows.values() for at, cell in enumerate(cells, 1) if cell is not None}
    if hidden := [get_column_letter(at) for at in sorted(filled) if any(at in own for own in marks.hidden_columns)]:
        doubts.append(f"hidden columns are read like the others: {', '.join(hidden)}")
    if marks.zero_formulas:
        where = rows_in_words({line for line, _ in marks.zero_formulas})
        doubts.append(f"a formula in {where} has the saved value 0, which some programs save without working it out")
    unseen = rows.keys() if worksheet.sheet_state != "visible" else rows.keys() & marks.hidden_rows
    return Sheet(name, list(rows.items()), None, frozenset(unseen), tuple(f"{name}: {doubt}." for doubt in doubts))


def workbook_sheets(content: bytes, file: str, max_rows: int) -> list[Sheet]:
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        if len(book.sheetnames) > MAX_FILES:
            raise InputError(Problem(f"has more than the limit of {MAX_FILES} sheets", file))
        marks = workbook_marks(content)
        return [_sheet(own, marks[own.title], f"{file}, sheet {own.title}", max_rows) for own in book.worksheets]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError(Problem(DAMAGED, file)) from None
