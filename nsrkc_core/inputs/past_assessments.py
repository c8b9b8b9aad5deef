"""A table of the MMB series that earlier assessments estimated: a row for each assessment and year."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import is_missing, parse_cell
from nsrkc_core.dataset.limits import MAX_TICKET_ROWS
from nsrkc_core.dataset.parsing import table_style
from nsrkc_core.dataset.schema import Column
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.archives import File, is_zip
from nsrkc_core.inputs.sheets.column_names import words
from nsrkc_core.inputs.sheets.grids import Sheet, rows_in_words, text_sheet
from nsrkc_core.inputs.sheets.headers import body, header_position, squashed
from nsrkc_core.inputs.sheets.units import is_unit, named_unit, tidy
from nsrkc_core.inputs.sheets.workbooks import workbook_sheets
from nsrkc_core.inputs.text import decode

_TABLE = "earlier assessments"
_ASSESSMENT, _YEAR, _MMB = Column("assessment", "text"), Column("year", "year"), Column("mmb_million_lb", positive=True)
_SPELLINGS = {
    "assessment": ["assessment", "assessmentyear", "safe", "safeyear"],
    "year": ["year", "yr"],
    "change": ["change", "changes", "whatchanged", "modelchange"],
}
_MMB_NAMES = ("mmb", "mature male biomass")
_MOST_MILLION_LB = 50
_LONGEST_CHANGE = 300


class Series(NamedTuple):
    """In million lb. `change` is what was new in that assessment's model."""

    mmb: dict[int, float]
    change: list[str]


class PastSeries(NamedTuple):
    by_assessment: dict[str, Series]
    notes: list[str]


def _unit_words(cell: object) -> str | None:
    """Of an MMB header, and None for any other."""
    text = words(cell)
    return next((text.removeprefix(name).strip() for name in _MMB_NAMES if f"{text} ".startswith(f"{name} ")), None)


def _score(cells: Sequence[Any]) -> float:
    texts = [cell for cell in cells if isinstance(cell, str)]
    named = sum(any(squashed(cell) in spellings for cell in texts) for spellings in _SPELLINGS.values())
    return named + any(_unit_words(cell) is not None for cell in texts)


def _header(sheet: Sheet) -> tuple[int, Sequence[Any]]:
    return sheet.rows[header_position(sheet, _score)]


def _sheet(file: File) -> Sheet:
    if is_zip(file):
        sheets = workbook_sheets(file.content, file.name, MAX_TICKET_ROWS)
    else:
        sheets = [text_sheet(decode(file.content, file.name), file.name, _score, MAX_TICKET_ROWS)]
    if not (sheets := [sheet for sheet in sheets if sheet.rows and _score(_header(sheet)[1]) > 1]):
        raise InputError(Problem("there is no header row that names the columns assessment, year and MMB", file.name))
    if len(sheets) > 1:
        raise InputError(Problem("more than one sheet holds assessments: put them all on one", file.name))
    return sheets[0]


def _wanted(sheet: Sheet) -> tuple[dict[str, list[str]], float]:
    """The spellings of each column, and what MMB is multiplied by."""
    line, header = _header(sheet)
    of_mmb = {cell: rest for cell in header if isinstance(cell, str) and (rest := _unit_words(cell)) is not None}
    with_unit = {cell: rest for cell, rest in of_mmb.items() if not rest or is_unit(rest)}
    factor = 1.0
    for cell, text in (with_unit or of_mmb).items():
        if (unit := named_unit(text or "million lb", _MMB)) is None:
            cause = f"{quoted(cell)} names no unit of weight that is read: write MMB (million lb) or MMB (t)"
            raise InputError(Problem(cause, sheet.file, _TABLE, line, "mmb"))
        factor = unit.factor
    wanted = {"assessment": _SPELLINGS["assessment"], "year": _SPELLINGS["year"], "mmb": list(map(squashed, with_unit))}
    has_change = any(squashed(cell) in _SPELLINGS["change"] for cell in header)
    return wanted | ({"change": _SPELLINGS["change"]} if has_change else {}), factor


def read_past_series(file: File) -> PastSeries:
    """A row without an MMB is passed over, as in a wide table that has been stacked."""
    wanted, factor = _wanted(sheet := _sheet(file))
    cells, found, problems = body(sheet, _score, wanted, _TABLE), dict[str, Series](), []
    columns = [_ASSESSMENT, _YEAR, _MMB]
    style = table_style(columns, [row[:3] for row in cells.rows], sheet.usual_mark)
    for line, row in ((line, row) for line, row in zip(cells.lines, cells.rows, strict=True) if not is_missing(row[2])):
        parsed = []
        for cell, column, label in zip(row, columns, wanted, strict=False):
            try:
                parsed.append(parse_cell(cell, column, style))
            except ValueError as error:
                problems.append(Problem(str(error), sheet.file, _TABLE, line, label))
        if len(parsed) < len(columns):
            continue
        name, year, mmb = parsed[0].removesuffix(".0"), parsed[1], tidy(parsed[2] * factor)
        series = found.setdefault(name, Series({}, []))
        if not 1 / _MOST_MILLION_LB <= mmb <= _MOST_MILLION_LB:
            cause = f"{mmb:,g} million lb is not an MMB of this stock: name the unit in the header, as in MMB (t)"
            problems.append(Problem(cause, sheet.file, _TABLE, line, "mmb"))
        elif series.mmb.setdefault(year, mmb) != mmb:
            cause = f"assessment {quoted(name)} has another MMB for {year} in an earlier row"
            problems.append(Problem(cause, sheet.file, _TABLE, line, "year"))
        change = "" if is_missing((*row, None)[3]) else " ".join(str(row[3]).split())
        series.change.extend([change] * (change not in ("", *series.change)))
        if change and sum(map(len, series.change)) > _LONGEST_CHANGE:
            problems.append(Problem(f"is over {_LONGEST_CHANGE} characters", sheet.file, _TABLE, line, "change"))
    if problems or not found:
        raise InputError(problems or Problem("there is no row with an MMB", sheet.file))
    unused = [f"{sheet.file}: these columns are not read: {', '.join(cells.unused)}."] * bool(cells.unused)
    empty = [line for line, row in zip(cells.lines, cells.rows, strict=True) if is_missing(row[2])]
    passed_over = [f"{sheet.file}, {rows_in_words(empty)}: passed over, for lack of an MMB."] if empty else []
    return PastSeries(found, [*cells.notes, *cells.warnings, *passed_over, *unused])
