"""Fish tickets from a CSV file or workbook. They are confidential: nothing here writes, keeps or quotes them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from nsrkc_core.dataset.cell_faults import CellError, Fault
from nsrkc_core.dataset.cells import Style, is_missing, parse_cell
from nsrkc_core.dataset.dates import parse_year
from nsrkc_core.dataset.limits import MAX_TICKET_ROWS
from nsrkc_core.dataset.parsing import table_style
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, Column
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, is_zip, unpack
from nsrkc_core.inputs.sheets.grids import Sheet, long_workbook_sheets, text_sheet
from nsrkc_core.inputs.sheets.headers import body, header_row, squashed
from nsrkc_core.inputs.text import decode

if TYPE_CHECKING:
    import pandas as pd

_SPELLINGS = {
    Column("ticket", "text"): "ticket fishticket ticketnumber fishticketnumber ticketno ticketid",
    Column("vessel", "text"): "vessel vsl vesselnumber vesselid adfgnumber",
    Column("permit_fishery", "text"): "permitfishery pf permitfisheryid permit",
    Column("stat_area", "count", required=False): "statarea statisticalarea area",
    Column("landing_date", "date"): "landingdate datelanded dateoflanding date",
    Column("pot_lifts", "count", required=False): "potlifts effort potpulls lifts",
    Column("crab", "count", required=False): "crab crabnumbers crabnumber numberofcrab number",
    Column("pounds", "count", required=False): "pounds crabpounds poundsofcrab lb lbs",
}
TICKET_COLUMNS = tuple(column.name for column in _SPELLINGS)
_WANTED = {column.name: spellings.split() for column, spellings in _SPELLINGS.items()}
_TABLE = "fish tickets"
_NO_TICKETS = "there are no tickets"
# The cell parser's own messages quote the cell, and a job's message is cached on disk.
_CAUSES = {
    Fault.EMPTY: "a value is needed",
    Fault.NOT_A_DATE: "this is not a date: write it as 2021-07-19 or 7/19/2021",
    Fault.NOT_A_NUMBER: "this is not a number",
    Fault.OTHER_DECIMAL_MARK: "its decimal mark is not that of the rest of the table",
    Fault.NEGATIVE: "the number is negative",
    Fault.YEAR_OUT_OF_RANGE: f"the date is outside the years {FIRST_YEAR}-{LAST_YEAR}",
    Fault.NUMBER_OUT_OF_RANGE: "the number is too large",
}


def _score(cells: Sequence[Any]) -> float:
    names = {squashed(cell) for cell in cells if isinstance(cell, str)}
    return sum(not names.isdisjoint(spellings) for spellings in _WANTED.values())


def _header_score(sheet: Sheet) -> float:
    return _score(header_row(sheet, _score).cells)


def _sheet(file: File) -> Sheet:
    if not is_zip(file):
        return text_sheet(decode(file.content, file.name), file.name, _score, MAX_TICKET_ROWS)
    if unpack(file) is not None:
        raise InputError(Problem("give the tickets as one CSV file or workbook, not an archive", file.name))
    sheets = [sheet for sheet in long_workbook_sheets(file.content, file.name, MAX_TICKET_ROWS) if sheet.rows]
    if not sheets:
        raise InputError(Problem(_NO_TICKETS, file.name))
    with_every_column = [sheet for sheet in sheets if _header_score(sheet) == len(_WANTED)]
    if len(with_every_column) > 1:
        raise InputError(Problem("more than one sheet holds tickets: put them all on one", file.name))
    return max(sheets, key=_header_score)


def _parse(value: Any, column: Column, style: Style) -> Any:
    if column.kind != "text" or is_missing(value):
        parsed = parse_cell(value, column, style)
        if column.kind == "date":
            parse_year(parsed[:4])  # refuses a year that is out of range
        return parsed
    # Spreadsheets drop leading zeros and add ".0", and neither makes another ticket or vessel.
    return str(value).upper().removesuffix(".0").removesuffix(",0").lstrip("0") or "0"


def read_tickets(file: File) -> "pd.DataFrame":
    import pandas as pd

    sheet = _sheet(file)
    if not sheet.rows:
        raise InputError(Problem(_NO_TICKETS, file.name))
    if not _header_score(sheet):
        cause = f"there is no header row: add one that names the columns {', '.join(TICKET_COLUMNS)}"
        raise InputError(Problem(cause, sheet.file, _TABLE, sheet.rows[0].line))
    cells = body(sheet, _score, _WANTED, _TABLE)
    columns = list(_SPELLINGS)
    style = table_style(columns, cells.rows, sheet.usual_mark)
    parsed, problems = {}, []
    for position, column in enumerate(columns):
        raw = [row[position] for row in cells.rows]
        values, causes = {}, {}
        for value in set(raw):  # most values repeat, so each is parsed once
            try:
                values[value] = _parse(value, column, style)
            except CellError as error:
                causes[value] = _CAUSES[error.fault]
            except ValueError:
                causes[value] = "this cannot be read"
        if causes:
            bad = [(line, value) for line, value in zip(cells.lines, raw, strict=True) if value in causes]
            problems += [Problem(causes[value], sheet.file, _TABLE, line, column.name) for line, value in bad]
        parsed[column.name] = [values.get(value) for value in raw]
    if problems:
        raise InputError(sorted(problems, key=lambda problem: problem.row or 0))
    return pd.DataFrame(parsed)
