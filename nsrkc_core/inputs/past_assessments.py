"""A table of the MMB series that earlier assessments estimated: a row for each assessment and year."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import Style, is_missing, parse_cell
from nsrkc_core.dataset.limits import MAX_TICKET_ROWS
from nsrkc_core.dataset.parsing import table_style
from nsrkc_core.dataset.schema import Column
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.archives import File, is_zip
from nsrkc_core.inputs.sheets.column_names import words
from nsrkc_core.inputs.sheets.grids import Sheet, rows_in_words, text_sheet
from nsrkc_core.inputs.sheets.headers import Body, body, header_row, squashed
from nsrkc_core.inputs.sheets.units import is_unit, named_unit, tidy
from nsrkc_core.inputs.sheets.workbooks import workbook_sheets
from nsrkc_core.inputs.text import decode

_TABLE = "earlier assessments"
_MMB = Column("mmb_million_lb", positive=True)
_COLUMNS = {"assessment": Column("assessment", "text"), "year": Column("year", "year"), "mmb": _MMB}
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


class _RawRow(NamedTuple):
    line: int
    assessment: Any
    year: Any
    mmb: Any
    change: Any = None


def _unit_words(cell: object) -> str | None:
    """What follows the name in an MMB header. None for any other header."""
    text = words(cell)
    for name in _MMB_NAMES:
        if text == name or text.startswith(f"{name} "):
            return text.removeprefix(name).strip()
    return None


def _score(cells: Sequence[Any]) -> float:
    """How many of the table's columns a row names."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    names = {squashed(text) for text in texts}
    named = [column for column, spellings in _SPELLINGS.items() if not names.isdisjoint(spellings)]
    if any(_unit_words(text) is not None for text in texts):
        named.append("mmb")
    return len(named)


def _sheet(file: File) -> Sheet:
    if is_zip(file):
        sheets = workbook_sheets(file.content, file.name, MAX_TICKET_ROWS)
    else:
        sheets = [text_sheet(decode(file.content, file.name), file.name, _score, MAX_TICKET_ROWS)]
    sheets = [sheet for sheet in sheets if sheet.rows and _score(header_row(sheet, _score).cells) > 1]
    if not sheets:
        raise InputError(Problem("there is no header row that names the columns assessment, year and MMB", file.name))
    if len(sheets) > 1:
        raise InputError(Problem("more than one sheet holds assessments: put them all on one", file.name))
    return sheets[0]


def _wanted(sheet: Sheet) -> tuple[dict[str, list[str]], float]:
    """The spellings of each column, and what MMB is multiplied by."""
    line, header = header_row(sheet, _score)
    of_mmb = {}
    for cell in header:
        unit_words = _unit_words(cell) if isinstance(cell, str) else None
        if unit_words is not None:
            of_mmb[cell] = unit_words
    # Beside a plain MMB column, one such as "MMB lower limit" is passed over. Alone, it is refused.
    plain = {cell: unit_words for cell, unit_words in of_mmb.items() if not unit_words or is_unit(unit_words)}
    factor = 1.0
    for cell, unit_words in (plain or of_mmb).items():
        unit = named_unit(unit_words or "million lb", _MMB)
        if unit is None:
            cause = f"{quoted(cell)} names no unit of weight that is read: write MMB (million lb) or MMB (t)"
            raise InputError(Problem(cause, sheet.file, _TABLE, line, "mmb"))
        factor = unit.factor
    wanted = {"assessment": _SPELLINGS["assessment"], "year": _SPELLINGS["year"], "mmb": list(map(squashed, plain))}
    if any(squashed(cell) in _SPELLINGS["change"] for cell in header):
        wanted["change"] = _SPELLINGS["change"]
    return wanted, factor


def _add_row(by_assessment: dict[str, Series], row: _RawRow, style: Style, factor: float) -> dict[str, str]:
    """Gives what is wrong with the row, by column."""
    values, causes = {}, {}
    for name, column in _COLUMNS.items():
        try:
            values[name] = parse_cell(getattr(row, name), column, style)
        except ValueError as error:
            causes[name] = str(error)
    if causes:
        return causes
    assessment = values["assessment"].removesuffix(".0")  # which a spreadsheet adds to a year
    year = values["year"]
    mmb = tidy(values["mmb"] * factor)
    series = by_assessment.setdefault(assessment, Series({}, []))
    if not 1 / _MOST_MILLION_LB <= mmb <= _MOST_MILLION_LB:
        causes["mmb"] = f"{mmb:,g} million lb is not an MMB of this stock: name the unit in the header, as in MMB (t)"
    elif series.mmb.setdefault(year, mmb) != mmb:
        causes["year"] = f"assessment {quoted(assessment)} has another MMB for {year} in an earlier row"
    change = "" if is_missing(row.change) else " ".join(str(row.change).split())
    if change:
        if change not in series.change:
            series.change.append(change)
        if sum(map(len, series.change)) > _LONGEST_CHANGE:
            causes["change"] = f"is over {_LONGEST_CHANGE} characters"
    return causes


def _notes(file: str, cells: Body, rows: Sequence[_RawRow]) -> list[str]:
    notes = [*cells.notes, *cells.warnings]
    if without_mmb := [row.line for row in rows if is_missing(row.mmb)]:
        notes.append(f"{file}, {rows_in_words(without_mmb)}: passed over, for lack of an MMB.")
    if cells.unused:
        notes.append(f"{file}: these columns are not read: {', '.join(cells.unused)}.")
    return notes


def read_past_series(file: File) -> PastSeries:
    """A row without an MMB is passed over, as in a wide table that has been stacked."""
    sheet = _sheet(file)
    wanted, factor = _wanted(sheet)
    cells = body(sheet, _score, wanted, _TABLE)
    style = table_style(list(_COLUMNS.values()), [row[: len(_COLUMNS)] for row in cells.rows], sheet.usual_mark)
    rows = [_RawRow(line, *row) for line, row in zip(cells.lines, cells.rows, strict=True)]
    by_assessment: dict[str, Series] = {}
    problems = []
    for row in rows:
        if not is_missing(row.mmb):
            causes = _add_row(by_assessment, row, style, factor)
            problems += [Problem(cause, sheet.file, _TABLE, row.line, column) for column, cause in causes.items()]
    if problems:
        raise InputError(problems)
    if not by_assessment:
        raise InputError(Problem("there is no row with an MMB", sheet.file))
    return PastSeries(by_assessment, _notes(sheet.file, cells, rows))
