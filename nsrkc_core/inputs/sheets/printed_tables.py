"""The layouts of printed tables, rearranged as one header row over plain columns."""

import re
from itertools import zip_longest
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import is_missing
from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.inputs.sheets.column_names import columns_named, namings, table_score, words
from nsrkc_core.inputs.sheets.grids import HEADER_SEARCH_ROWS, Cells, Sheet, holds_numbers, rows_in_words
from nsrkc_core.inputs.sheets.headers import header_position
from nsrkc_core.inputs.sheets.printed_tags import with_tag_blocks_stacked
from nsrkc_core.inputs.sheets.units import is_unit

_DATE_RANGE = re.compile(r"(.+?)(?:\s+(?:-|to)\s+|\s*[–—]\s*)(.+)|([^-]+)-([^-]+)")
_FORMAT_WORDS = re.compile(r"units?|date|text|name|yyyy( mm dd)?|(mm dd|dd mm) yy(yy)?|unitless|index")


class Layout(NamedTuple):
    """`sheet` starts at its header. `units` are the cells of a units row, and `warnings` name unread data."""

    sheet: Sheet
    units: Cells
    notes: list[str]
    warnings: list[str]

    @property
    def header(self) -> Cells:
        return self.sheet.rows[0][1]

    def with_rows(self, header: Cells, rows: list[tuple[int, Cells]]) -> "Layout":
        return self._replace(sheet=self.sheet._replace(rows=[(self.sheet.rows[0][0], header), *rows]))


def cell_at(cells: Cells, position: int) -> Any:
    return cells[position] if position < len(cells) else None


def two_row_header(upper: Cells, lower: Cells) -> Cells | None:
    """A heading such as "New Shell" spans the cells to its right. None if the lower row is one of data."""
    if lower[0] and (not namings(lower[0]) or holds_numbers(lower)):
        return None
    header, heading = [], ""
    for above, below in zip_longest(upper, lower):
        heading = above or heading
        names = (f"{heading} {below}", f"{str(heading).partition(' ')[0]} {below}", below)
        header.append(next(filter(namings, names), names[0]) if below else above)
    return header


def _from_header(sheet: Sheet) -> Layout:
    rows, at = sheet.rows, header_position(sheet, table_score)
    header, below = rows[at][1], rows[at + 1 :]
    for upper in range(min(len(rows) - 1, HEADER_SEARCH_ROWS)):
        lower = rows[upper + 1][1]
        if (joined := two_row_header(rows[upper][1], lower)) and table_score(joined) > table_score(header):
            at, below = upper, [row for row in rows[upper + 2 :] if row[1] != lower]
            header = joined + [None] * (max(len(cells) for _, cells in rows) - len(joined))
    body = [row for row in below if row[1] != rows[at][1]]
    layout = Layout(sheet._replace(rows=[(rows[at][0], header), *body]), [], [], [])
    if at and any(holds_numbers(cells) for _, cells in rows[:at]):
        where = rows_in_words(line for line, _ in rows[:at])
        layout.warnings.append(f"{sheet.file}, {where}: these numbers are above the header, and are not read.")
    elif at:
        layout.notes.append(
            f"{sheet.file}, {rows_in_words(line for line, _ in rows[:at])}: taken as a title, and not read."
        )
    return layout


def _without_units_row(layout: Layout) -> Layout:
    if len(layout.sheet.rows) < 2:
        return layout
    line, cells = layout.sheet.rows[1]
    texts = [words(cell) for cell in cells if not is_missing(cell)]
    known = [text for text in texts if is_unit(text) or _FORMAT_WORDS.fullmatch(text)]
    if not known or any(text.replace(" ", "").isdigit() for text in texts if text not in known):
        return layout
    note = f"{layout.sheet.file}, row {line}: taken as a row of units."
    return layout.with_rows(layout.header, layout.sheet.rows[2:])._replace(units=cells, notes=[*layout.notes, note])


def _position(layout: Layout, pattern: str) -> int | None:
    return next((at for at, cell in enumerate(layout.header) if re.fullmatch(pattern, words(cell))), None)


def _with_column(layout: Layout, name: str, values: list[Any]) -> Layout:
    """Rows of one cell, or of too many, are left to be noted or refused as they are."""
    width = len(layout.header)
    rows = [
        (line, cells if len(cells) == 1 else [*cells, *[None] * (width - len(cells)), value])
        for (line, cells), value in zip(layout.sheet.rows[1:], values, strict=True)
    ]
    return layout.with_rows([*layout.header, name], rows)


def _used_up(layout: Layout, position: int) -> Layout:
    def without(cells: Cells) -> Cells:
        return cells if len(cells) == 1 else [*cells[:position], *cells[position + 1 :]]

    rows = [(line, without(cells)) for line, cells in layout.sheet.rows]
    return layout._replace(sheet=layout.sheet._replace(rows=rows), units=without(layout.units))


def _date_pair(cell: Any) -> list[Any]:
    found = _DATE_RANGE.fullmatch(cell) if isinstance(cell, str) else None
    return [part for part in found.groups() if part] if found else [cell, cell]


def _with_dates_split(layout: Layout) -> Layout:
    named = columns_named(layout.header)
    table, ends = (
        ("trawl", ("start", "end"))
        if "abundance_thousands" in named["trawl"]
        else ("catch", ("summer_open", "summer_close"))
    )
    at = _position(layout, r"(season (length )?|survey )?dates")
    if at is None or len(named[table]) < 2 or named[table] & set(ends):
        return layout
    pairs = [_date_pair(cell_at(cells, at)) for _, cells in layout.sheet.rows[1:]]
    for side, name in enumerate(ends):
        layout = _with_column(layout, name, [pair[side] for pair in pairs])
    return _used_up(layout, at)


def _without_pot_surveys(layout: Layout) -> Layout:
    if (at := _position(layout, "survey method")) is None:
        return layout
    pots = [line for line, cells in layout.sheet.rows[1:] if words(cell_at(cells, at)) in ("pot", "pots")]
    notes = [f"{layout.sheet.file}: pot surveys are not read (rows {', '.join(map(str, pots))})."] * bool(pots)
    rows = [row for row in layout.sheet.rows[1:] if row[0] not in pots]
    return _used_up(layout.with_rows(layout.header, rows), at)._replace(notes=layout.notes + notes)


def with_source(layout: Layout, source: str) -> Layout:
    """A year printed with nothing beside it had no sample."""
    rows = [row for row in layout.sheet.rows[1:] if len(row[1]) > 1 or not str(row[1][0])[:1].isdigit()]
    if bare := {line for line, _ in layout.sheet.rows[1:]} - {line for line, _ in rows}:
        note = f"{layout.sheet.file}, {rows_in_words(bare)}: a year with nothing beside it is not read."
        layout = layout._replace(notes=[*layout.notes, note])
    return _with_column(layout.with_rows(layout.header, rows), "source", [source] * len(rows))


def _with_survey_as_source(layout: Layout) -> Layout:
    named, at = columns_named(layout.header)["length_compositions"], _position(layout, "survey|(survey )?agency")
    if at is None or "source" in named or "new_64" not in named:
        return layout
    surveys = [cell_at(cells, at) for _, cells in layout.sheet.rows[1:]]
    return _used_up(_with_column(layout, "source", [survey and f"{TRAWL_PREFIX}{survey}" for survey in surveys]), at)


def plain_layout(sheet: Sheet) -> Layout:
    layout = _from_header(with_tag_blocks_stacked(sheet))
    for step in (_without_units_row, _without_pot_surveys, _with_dates_split, _with_survey_as_source):
        layout = step(layout)
    return layout
