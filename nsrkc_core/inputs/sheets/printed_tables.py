"""The layouts of printed tables, rearranged as one header row over plain columns."""

import re
from collections.abc import Collection, Iterable
from itertools import zip_longest
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import is_missing
from nsrkc_core.dataset.dates import is_split_year, parse_year
from nsrkc_core.dataset.schema import TRAWL_PREFIX, Column
from nsrkc_core.errors import quoted
from nsrkc_core.inputs.sheets.column_names import columns_named, namings, table_score
from nsrkc_core.inputs.sheets.grids import (
    HEADER_SEARCH_ROWS,
    Cells,
    Sheet,
    SheetRow,
    holds_numbers,
    rows_in_words,
    starts_with_digit,
)
from nsrkc_core.inputs.sheets.headers import header_position, is_remark, words
from nsrkc_core.inputs.sheets.printed_tags import with_tag_blocks_stacked
from nsrkc_core.inputs.sheets.units import is_unit

_DATE_RANGE = re.compile(r"(.+?)(?:\s+(?:-|to)\s+|\s*[–—]\s*)(.+)|([^-]+)-([^-]+)")
_MARKED_NUMBER = re.compile(r"([\d.,/–-]*\d)\s*(?:[*†‡]+|\^\w|[a-dA-D]|\([a-f]\)|\[\w\])")
_FORMAT_WORDS = re.compile(r"units?|date|text|name|yyyy( mm dd)?|(mm dd|dd mm) yy(yy)?|unitless|index")


class Layout(NamedTuple):
    """`sheet` starts at its header, and `titles` are the rows above that.

    `units` are the cells of a units row, and `warnings` name unread data.
    """

    sheet: Sheet
    titles: list[SheetRow]
    units: Cells
    notes: list[str]
    warnings: list[str]

    @property
    def header(self) -> Cells:
        return self.sheet.rows[0].cells

    @property
    def header_line(self) -> int:
        return self.sheet.rows[0].line

    @property
    def data_rows(self) -> list[SheetRow]:
        return self.sheet.rows[1:]

    def with_rows(self, header: Cells, rows: list[SheetRow]) -> "Layout":
        return self._replace(sheet=self.sheet._replace(rows=[SheetRow(self.header_line, header), *rows]))

    def with_note(self, note: str) -> "Layout":
        return self._replace(notes=[*self.notes, note])


def cell_at(cells: Cells, position: int) -> Any:
    return cells[position] if position < len(cells) else None


def _name_under(heading: Any, cell: Any) -> Any:
    """The cell with as much of its heading as makes the name of a column, or else with all of it."""
    first_word = str(heading).partition(" ")[0]
    for name in (f"{heading} {cell}", f"{first_word} {cell}", cell):
        if namings(name):
            return name
    return f"{heading} {cell}"


def two_row_header(upper: Cells, lower: Cells) -> Cells | None:
    """A heading such as "New Shell" spans the cells to its right. None if the lower row is one of data."""
    if lower[0] and (not namings(lower[0]) or holds_numbers(lower)):
        return None
    header, heading = [], ""
    for above, below in zip_longest(upper, lower):
        if above:
            heading = above
        header.append(_name_under(heading, below) if below else above)
    return header


def _from_header(sheet: Sheet) -> Layout:
    """Starts the sheet at its best header, of one row or two, and drops that header where a new page repeats it."""
    rows = sheet.rows
    start = header_position(sheet, table_score)
    header = rows[start].cells
    below = rows[start + 1 :]
    for upper in range(min(len(rows) - 1, HEADER_SEARCH_ROWS)):
        lower_cells = rows[upper + 1].cells
        joined = two_row_header(rows[upper].cells, lower_cells)
        if joined and table_score(joined) > table_score(header):
            start = upper
            width = max(len(row.cells) for row in rows)
            header = joined + [None] * (width - len(joined))
            below = [row for row in rows[upper + 2 :] if row.cells != lower_cells]
    data_rows = [row for row in below if row.cells != rows[start].cells]
    return titled_layout(sheet._replace(rows=[SheetRow(rows[start].line, header), *data_rows]), rows[:start])


def titled_layout(sheet: Sheet, above: list[SheetRow]) -> Layout:
    """`sheet` starts at its header, and `above` are the rows that came before it."""
    titles = [row for row in above if not holds_numbers(row.cells)]
    layout = Layout(sheet, titles, units=[], notes=[], warnings=[])
    if above:
        place = f"{sheet.file}, {rows_in_words(row.line for row in above)}"
        if any(holds_numbers(row.cells) for row in above):
            layout.warnings.append(f"{place}: these numbers are above the header, and are not read.")
        else:
            layout.notes.append(f"{place}: taken as a title, and not read as data.")
    return layout


def without_units_row(layout: Layout) -> Layout:
    if not layout.data_rows:
        return layout
    line, cells = layout.data_rows[0]
    texts = [words(cell) for cell in cells if not is_missing(cell)]
    known = [text for text in texts if is_unit(text) or _FORMAT_WORDS.fullmatch(text)]
    if not known or any(text.replace(" ", "").isdigit() for text in texts if text not in known):
        return layout
    note = f"{layout.sheet.file}, row {line}: taken as a row of units."
    return layout.with_rows(layout.header, layout.data_rows[1:]).with_note(note)._replace(units=cells)


def without_footnote_marks(layout: Layout, positions: Collection[int]) -> Layout:
    """In these columns of a status table, "2.41a" is 2.41, and "TBD" is a value that is still to come."""
    rows, marked_lines = [], set()
    for line, cells in layout.data_rows:
        plain = list(cells)
        for position, cell in enumerate(cells):
            if position not in positions or not isinstance(cell, str) or is_remark(cells):
                continue
            if marked := _MARKED_NUMBER.fullmatch(cell):
                plain[position] = marked[1]
                marked_lines.add(line)
            elif words(cell) == "tbd":
                plain[position] = None
        rows.append(SheetRow(line, plain))
    layout = layout.with_rows(layout.header, rows)
    if not marked_lines:
        return layout
    return layout.with_note(f"{layout.sheet.file}, {rows_in_words(marked_lines)}: a footnote's mark is passed over.")


def split_year_notes(file: str, cells: Iterable[Any], column: Column) -> list[str]:
    """How years such as 2023/24 were read, by the example of the first. The cells must have been parsed already."""
    example = next(filter(is_split_year, cells), None)
    if example is None:
        return []
    if column.crab_years:
        rule = "this stock's limits and MMB are named by the first year"
    else:
        rule = "a winter belongs to the year of its February"
    return [f"{file}: {quoted(example)} is read as {parse_year(example, column.crab_years)}, since {rule}."]


def _position(layout: Layout, pattern: str) -> int | None:
    return next((position for position, cell in enumerate(layout.header) if re.fullmatch(pattern, words(cell))), None)


def _with_column(layout: Layout, name: str, values: list[Any]) -> Layout:
    """Rows of one cell, or of too many, are left to be noted or refused as they are."""
    rows = []
    for row, value in zip(layout.data_rows, values, strict=True):
        if len(row.cells) == 1:
            rows.append(row)
        else:
            padding = [None] * (len(layout.header) - len(row.cells))
            rows.append(SheetRow(row.line, [*row.cells, *padding, value]))
    return layout.with_rows([*layout.header, name], rows)


def _without_column(layout: Layout, position: int) -> Layout:
    def without(cells: Cells) -> Cells:
        return cells if len(cells) == 1 else [*cells[:position], *cells[position + 1 :]]

    rows = [SheetRow(line, without(cells)) for line, cells in layout.sheet.rows]
    return layout._replace(sheet=layout.sheet._replace(rows=rows), units=without(layout.units))


def _date_pair(cell: Any) -> list[Any]:
    """The two ends of a range of dates. Anything else stands for both."""
    match = _DATE_RANGE.fullmatch(cell) if isinstance(cell, str) else None
    return [part for part in match.groups() if part] if match else [cell, cell]


def _with_dates_split(layout: Layout) -> Layout:
    """A column of ranges, such as "7/1 - 8/15", becomes a column of first dates and one of last dates."""
    named = columns_named(layout.header)
    if "abundance_thousands" in named["trawl"]:
        columns = named["trawl"]
        first_name, last_name = "start", "end"
    else:
        columns = named["catch"]
        first_name, last_name = "summer_open", "summer_close"
    position = _position(layout, r"(season (length )?|survey )?dates")
    if position is None or len(columns) < 2 or first_name in columns or last_name in columns:
        return layout
    pairs = [_date_pair(cell_at(row.cells, position)) for row in layout.data_rows]
    layout = _with_column(layout, first_name, [first for first, _ in pairs])
    layout = _with_column(layout, last_name, [last for _, last in pairs])
    return _without_column(layout, position)


def _without_pot_surveys(layout: Layout) -> Layout:
    position = _position(layout, "survey method")
    if position is None:
        return layout
    pot_lines = [row.line for row in layout.data_rows if words(cell_at(row.cells, position)) in ("pot", "pots")]
    if pot_lines:
        lines = ", ".join(map(str, pot_lines))
        layout = layout.with_note(f"{layout.sheet.file}: pot surveys are not read (rows {lines}).")
    rows = [row for row in layout.data_rows if row.line not in pot_lines]
    return _without_column(layout.with_rows(layout.header, rows), position)


def with_source(layout: Layout, source: str) -> Layout:
    """Gives every row of lengths this source. A year printed with nothing beside it had no sample."""
    bare_years = {row.line for row in layout.data_rows if len(row.cells) == 1 and starts_with_digit(row.cells[0])}
    if bare_years:
        note = f"{layout.sheet.file}, {rows_in_words(bare_years)}: a year with nothing beside it is not read."
        layout = layout.with_note(note)
    rows = [row for row in layout.data_rows if row.line not in bare_years]
    return _with_column(layout.with_rows(layout.header, rows), "source", [source] * len(rows))


def _with_survey_as_source(layout: Layout) -> Layout:
    named = columns_named(layout.header)["length_compositions"]
    position = _position(layout, "survey|(survey )?agency")
    if position is None or "source" in named or "new_64" not in named:
        return layout
    surveys = [cell_at(row.cells, position) for row in layout.data_rows]
    sources = [f"{TRAWL_PREFIX}{survey}" if survey else survey for survey in surveys]
    return _without_column(_with_column(layout, "source", sources), position)


def plain_layout(sheet: Sheet) -> Layout:
    layout = _from_header(with_tag_blocks_stacked(sheet))
    for step in (without_units_row, _without_pot_surveys, _with_dates_split, _with_survey_as_source):
        layout = step(layout)
    return layout
