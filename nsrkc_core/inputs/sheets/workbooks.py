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
from nsrkc_core.inputs.sheets.grids import DAMAGED, Cells, Sheet, SheetRow, filled_rows, holds_numbers, rows_in_words
from nsrkc_core.inputs.sheets.units import Percentage
from nsrkc_core.inputs.sheets.workbook_marks import Marks, workbook_marks

_EMPTY_ROWS_THAT_END_A_SHEET = 5_000
_LAST_COLUMN_WITH_YEARS = 2  # further right, a number such as 2000 is an amount
_LITERALS = re.compile(r'"[^"]*"|\\.|_.')  # of a number format, in which they change no value
_FIXED_DECIMALS = re.compile(r"0\.(0+)")  # a number format

# It warns of styles and extensions that it drops. Catching warnings around each call is not safe among threads.
warnings.filterwarnings("ignore", module="openpyxl")


class _Padded(float):
    """A number that a workbook shows with trailing zeros. They matter when it is a name, such as model 21.0."""

    text: str

    def __str__(self) -> str:
        return self.text


def _value(cell: Any) -> Any:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return cell.value
    number_format = _LITERALS.sub("", cell.number_format or "")
    if "%" in number_format:
        return Percentage(cell.value)
    if fixed := _FIXED_DECIMALS.fullmatch(number_format):
        padded = _Padded(cell.value)
        padded.text = f"{cell.value:.{len(fixed[1])}f}"
        if float(padded.text) == cell.value:
            return padded
    return cell.value


def _rows(worksheet: Any, marks: Marks) -> Iterator[tuple[int, Cells]]:
    worksheet.reset_dimensions()  # other programs often record them wrongly
    consecutive_empty = 0
    for line, cells in enumerate(worksheet.iter_rows(), start=1):
        values = [
            UNCALCULATED if (line, column) in marks.uncalculated else _value(cell)
            for column, cell in enumerate(cells, 1)
        ]
        consecutive_empty = 0 if any(value is not None for value in values) else consecutive_empty + 1
        if consecutive_empty > _EMPTY_ROWS_THAT_END_A_SHEET:
            return
        yield line, values


def _is_amount(value: Any, column: int) -> bool:
    if not isinstance(value, int | float):
        return False
    is_year = FIRST_YEAR <= value <= LAST_YEAR and column <= _LAST_COLUMN_WITH_YEARS
    return not is_year


def _fill_merged(rows: dict[int, Cells], marks: Marks) -> Iterator[str]:
    """A year, a name or a date holds for every row that it spans. An amount could be their sum, so it is doubted."""
    for (top, column), bottom in marks.merged.items():
        value = rows[top][column - 1] if column <= len(rows.get(top, ())) else None
        # The 1 stands in for the merged cell, so that one more number makes a row of data.
        spanned = [line for line, cells in rows.items() if top < line <= bottom and holds_numbers([1, *cells])]
        if value is None or not spanned:
            continue
        if _is_amount(value, column):
            yield f"the merged cell {get_column_letter(column)}{top} is read for its first row only"
            continue
        for line in spanned:
            rows[line] += [None] * (column - len(rows[line]))
            rows[line][column - 1] = value


def _hidden_column_letters(rows: dict[int, Cells], marks: Marks) -> list[str]:
    """Of the hidden columns that hold anything."""
    filled = {column for cells in rows.values() for column, cell in enumerate(cells, 1) if cell is not None}
    hidden = [column for column in sorted(filled) if any(column in span for span in marks.hidden_columns)]
    return [get_column_letter(column) for column in hidden]


def _sheet(worksheet: Any, marks: Marks, file: str, max_rows: int) -> Sheet:
    place = f"{file}, sheet {worksheet.title}"
    rows = dict(filled_rows(_rows(worksheet, marks), place, max_rows))
    doubts = list(_fill_merged(rows, marks))
    if letters := _hidden_column_letters(rows, marks):
        doubts.append(f"hidden columns are read like the others: {', '.join(letters)}")
    if marks.zero_formulas:
        where = rows_in_words({line for line, _ in marks.zero_formulas})
        doubts.append(f"a formula in {where} has the saved value 0, which some programs save without working it out")
    hidden_lines = rows.keys() if worksheet.sheet_state != "visible" else rows.keys() & marks.hidden_rows
    return Sheet(
        place,
        worksheet.title,
        [SheetRow(line, cells) for line, cells in rows.items()],
        usual_mark=None,
        hidden_lines=frozenset(hidden_lines),
        doubts=tuple(f"{place}: {doubt}." for doubt in doubts),
        in_workbook=True,
    )


def workbook_sheets(content: bytes, file: str, max_rows: int) -> list[Sheet]:
    try:
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        if len(book.sheetnames) > MAX_FILES:
            raise InputError(Problem(f"has more than the limit of {MAX_FILES} sheets", file))
        marks = workbook_marks(content)
        return [_sheet(worksheet, marks[worksheet.title], file, max_rows) for worksheet in book.worksheets]
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError(Problem(DAMAGED, file)) from None
