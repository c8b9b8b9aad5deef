"""CSV text and workbooks as rows of raw cells."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import trimmed
from nsrkc_core.dataset.limits import MAX_COLUMNS, MAX_FILES
from nsrkc_core.errors import InputError, Problem, listed, plural

HEADER_SEARCH_ROWS = 40
_SEPARATORS = (",", ";", "\t", "|")
_NUMERAL = re.compile(r"[-+]?[\d.,]*\d%?")
_ENDS_BEFORE_THOUSANDS = re.compile(r"(^|[\s(\[x×])1$")
_STARTS_WITH_THOUSANDS = re.compile(r"000\s*[^\W\d_]|000[)\]]")
_MOST_SPANS = 30
_MOST_CELLS = 20_000_000
_LONGEST_HEADER_LINE = 5_000  # characters
DAMAGED = "the workbook is damaged: open it in Excel and save it again"

Cells = list[Any]
HeaderScore = Callable[[Sequence[Any]], float]


class SheetRow(NamedTuple):
    """`line` is the row's number in its file, from 1."""

    line: int
    cells: Cells


class Sheet(NamedTuple):
    """The rows that hold anything. `usual_mark` is the decimal mark that the format implies.

    `file` says in messages where the sheet is, and `title` is the name that its author gave to the sheet or CSV file.
    `part` tells apart the tables of one sheet, and `doubts` are about cells that a reader of the workbook could miss.
    """

    file: str
    title: str
    rows: list[SheetRow]
    usual_mark: str | None
    hidden_lines: frozenset[int] = frozenset()
    doubts: tuple[str, ...] = ()
    part: str = ""
    in_workbook: bool = False


def is_blank(cell: object) -> bool:
    return cell in (None, "")


def starts_with_digit(cell: object) -> bool:
    return str(cell)[:1].isdigit()


def drop_trailing_blanks(cells: Cells) -> None:
    while cells and is_blank(cells[-1]):
        cells.pop()


def holds_numbers(cells: Cells) -> bool:
    """Whether a row looks like data, and not like a title or a remark."""
    return sum(isinstance(cell, int | float) or bool(_NUMERAL.fullmatch(str(cell))) for cell in cells) > 1


def consecutive_runs(numbers: Iterable[int]) -> list[list[int]]:
    """1, 2, 3 and 7 give [1, 2, 3] and [7]."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return runs


def rows_in_words(lines: Iterable[int]) -> str:
    """Such as "rows 1 to 3, 7"."""
    lines = list(lines)
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in consecutive_runs(lines)]
    return f"{plural('row', len(lines))} {listed(spans, _MOST_SPANS)}"


def filled_rows(numbered: Iterable[tuple[int, Sequence[Any]]], file: str, max_rows: int) -> list[SheetRow]:
    rows: list[SheetRow] = []
    for line, raw in numbered:
        cells = [trimmed(cell) for cell in raw]
        drop_trailing_blanks(cells)
        if len(cells) > MAX_COLUMNS:
            raise InputError(Problem(f"has more than the limit of {MAX_COLUMNS} columns", file, row=line))
        if cells:
            rows.append(SheetRow(line, cells))
        if len(rows) > max_rows + HEADER_SEARCH_ROWS:
            raise InputError(Problem(f"has more than the limit of {max_rows:,} rows", file))
    return rows


def _csv_rows(text: str, separator: str, file: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            Problem("a cell is far too long; look for an unclosed quotation mark", file, row=line)
        ) from None


def _separator(text: str, score: HeaderScore) -> str:
    """The one under which some early row looks most like a header."""
    filled_lines = filter(str.strip, io.StringIO(text))
    top_lines = [line[:_LONGEST_HEADER_LINE] for line in islice(filled_lines, HEADER_SEARCH_ROWS)]

    def best_score(separator: str) -> float:
        rows = (next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in top_lines)
        return max(map(score, rows))

    separator = max(_SEPARATORS, key=best_score)
    is_in_the_data = any(separator in line for line in top_lines[-2:])
    if not is_in_the_data and best_score(" ") > best_score(separator):
        return " "
    return separator


def _with_thousands_rejoined(row: SheetRow) -> SheetRow:
    """Without quotation marks, a header such as "OFL (1,000 t)" is cut at its comma."""
    cells: Cells = []
    for cell in row.cells:
        if cells and _ENDS_BEFORE_THOUSANDS.search(cells[-1]) and _STARTS_WITH_THOUSANDS.match(cell):
            cells[-1] += f",{cell}"
        else:
            cells.append(cell)
    return SheetRow(row.line, cells)


def text_sheet(text: str, file: str, score: HeaderScore, max_rows: int) -> Sheet:
    separator = _separator(text, score)
    rows = filled_rows(_csv_rows(text, separator, file), file, max_rows)
    if separator == ",":
        rows[:HEADER_SEARCH_ROWS] = map(_with_thousands_rejoined, rows[:HEADER_SEARCH_ROWS])
    usual_mark = None if separator == ";" else "."  # semicolons often go with decimal commas
    return Sheet(file, file.rpartition("/")[2], rows, usual_mark)


def _check_extent(content: bytes, file: str) -> None:
    """calamine allocates the whole rectangle, so one stray cell in the far corner would exhaust the memory."""
    from openpyxl.utils import column_index_from_string

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if "worksheets/" not in name:
                continue
            xml = archive.read(name).decode(errors="replace").upper()
            columns = map(column_index_from_string, set(re.findall(r"""\sR\s*=\s*["']([A-Z]+)\d""", xml)))
            rows = map(int, set(re.findall(r"""\sR\s*=\s*["'][A-Z]*(\d+)""", xml)))
            if max(columns, default=0) * max(rows, default=0) > _MOST_CELLS:
                cause = f"a sheet spans more than the limit of {_MOST_CELLS:,} cells: clear those outside the table"
                raise InputError(Problem(cause, file))


def long_workbook_sheets(content: bytes, file: str, max_rows: int) -> list[Sheet]:
    """Several times faster than `workbook_sheets`, but a formula's error reads as an empty cell."""
    from python_calamine import CalamineWorkbook

    try:
        _check_extent(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = []
        for title in book.sheet_names[:MAX_FILES]:
            place = f"{file}, sheet {title}"
            cells = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            sheets.append(Sheet(place, title, filled_rows(enumerate(cells, start=1), place, max_rows), None))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in calamine's Rust is no Exception
        raise InputError(Problem(DAMAGED, file)) from None
    return sheets
