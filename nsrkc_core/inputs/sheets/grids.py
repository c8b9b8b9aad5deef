"""CSV text and workbooks as rows of raw cells."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import trimmed
from nsrkc_core.dataset.limits import MAX_COLUMNS, MAX_FILES
from nsrkc_core.errors import InputError, Problem

HEADER_SEARCH_ROWS = 40
_SEPARATORS = (",", ";", "\t", "|")
_NUMERAL = re.compile(r"[-+]?[\d.,]*\d%?")
_MOST_SPANS = 30
_MOST_CELLS = 20_000_000
DAMAGED = "the workbook is damaged: open it in Excel and save it again"

Cells = list[Any]
HeaderScore = Callable[[Sequence[Any]], float]


class Sheet(NamedTuple):
    """The rows that hold anything, with their numbers. `usual_mark` is the decimal mark that the format implies.

    `part` tells apart the tables of one sheet, and `doubts` are about cells that a reader of the workbook could miss.
    """

    file: str
    rows: list[tuple[int, Cells]]
    usual_mark: str | None
    hidden_lines: frozenset[int] = frozenset()
    doubts: tuple[str, ...] = ()
    part: str = ""


def holds_numbers(cells: Cells) -> bool:
    """Whether a row looks like data, and not like a title or a remark."""
    return sum(isinstance(cell, int | float) or bool(_NUMERAL.fullmatch(str(cell))) for cell in cells) > 1


def rows_in_words(lines: Iterable[int]) -> str:
    """Such as "rows 1 to 3, 7"."""
    runs = [[line for _, line in run] for _, run in groupby(enumerate(sorted(lines)), lambda pair: pair[1] - pair[0])]
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    more = f" and {len(spans) - _MOST_SPANS} more" * (len(spans) > _MOST_SPANS)
    return f"row{'s' * (sum(map(len, runs)) > 1)} {', '.join(spans[:_MOST_SPANS])}{more}"


def filled_rows(numbered: Iterable[tuple[int, Sequence[Any]]], file: str, max_rows: int) -> list[tuple[int, Cells]]:
    rows: list[tuple[int, Cells]] = []
    for line, raw in numbered:
        cells = [trimmed(cell) for cell in raw]
        while cells and cells[-1] in (None, ""):
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(Problem(f"has more than the limit of {MAX_COLUMNS} columns", file, row=line))
        if cells:
            rows.append((line, cells))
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


def text_sheet(text: str, file: str, score: HeaderScore, max_rows: int) -> Sheet:
    """The separator is the one under which some early row looks most like a header."""
    top = [line[:5_000] for line in islice(filter(str.strip, io.StringIO(text)), HEADER_SEARCH_ROWS)]

    def best_header(separator: str) -> float:
        return max(score(next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])) for line in top)

    separator = max(_SEPARATORS, key=best_header)
    if not any(separator in line for line in top[-2:]) and best_header(" ") > best_header(separator):
        separator = " "
    return Sheet(file, filled_rows(_csv_rows(text, separator, file), file, max_rows), None if separator == ";" else ".")


def _check_extent(content: bytes, file: str) -> None:
    """calamine allocates the whole rectangle, so one stray cell in the far corner would exhaust the memory."""
    from openpyxl.utils import column_index_from_string

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in (name for name in archive.namelist() if "worksheets/" in name):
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
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), []
        for title in book.sheet_names[:MAX_FILES]:
            name, cells = f"{file}, sheet {title}", book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            sheets.append(Sheet(name, filled_rows(enumerate(cells, start=1), name, max_rows), None))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in calamine's Rust is no Exception
        raise InputError(Problem(DAMAGED, file)) from None
    return sheets
