"""A table as a file gave it, added to the current one or put in its place."""

from typing import NamedTuple

from nsrkc_core.dataset.parsing import checked
from nsrkc_core.dataset.schema import SHARE_CELLS, SPECIFICATIONS
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.errors import InputError, Problem

_MOST_CELLS_NAMED = 6


class Given(NamedTuple):
    """A table whose ranges and row rules are not checked yet, with the columns that its file lacks."""

    table: Table
    missing: tuple[str, ...] = ()
    header_line: int | None = None

    def missing_problems(self) -> list[Problem]:
        return [
            Problem("this column is missing", self.table.file, self.table.name, self.header_line, column)
            for column in self.missing
        ]


def _gaps(table: str, old: Record, new: Record) -> list[str]:
    """The empty cells of `new` that keep their old values."""
    if table in SHARE_CELLS and any(new[cell] for cell in SHARE_CELLS[table]):
        return []  # a composition is one observation, in which an empty cell is 0
    gaps = [column for column in new if new[column] is None and old[column] is not None]
    if table == "catch" and any(new[date] not in (None, old[date]) for date in ("summer_open", "summer_close")):
        return [column for column in gaps if column != "summer_midpoint_yr"]  # it would overrule the new dates
    if table == SPECIFICATIONS and new["ofl_million_lb"] is not None:
        return [column for column in gaps if column != "standing"]  # an OFL that is given takes a proposal's place
    return gaps


def _filled(current: Table, given: Given, empty_cells_too: bool) -> tuple[list[Record], list[str]]:
    table, kept = given.table, []
    old = dict(zip(current.keys, current.records(), strict=True))
    records = table.records()
    for key, new in zip(table.keys, records, strict=True):
        for column in _gaps(table.name, old[key], new) if key in old else ():
            if empty_cells_too or column in given.missing:
                new[column] = old[key][column]
                kept += [] if column in given.missing else [f"{column} of {key}"]
    notes = []
    if given.missing:
        notes.append(
            f"{table.file} has no {', '.join(given.missing)}: existing rows keep their values, and new rows have none."
        )
    if kept:
        more = f" and {len(kept) - _MOST_CELLS_NAMED} more" * (len(kept) > _MOST_CELLS_NAMED)
        notes.append(
            f"{table.file}: empty cells keep their current values: {', '.join(kept[:_MOST_CELLS_NAMED])}{more}."
        )
    return records, notes


def _table(given: Given, records: list[Record], others: list[Record]) -> Table:
    table = given.table
    rows = tuple(tuple(record.values()) for record in (*records, *others))
    lines = (*(table.lines or range(1, len(records) + 1)), *[0] * len(others))
    return checked(Table(table.name, rows, table.file, lines))


def added_to(current: Table, given: Given) -> tuple[Table, list[str]]:
    """With notes. Adding never erases: an empty cell or a missing column keeps the current value."""
    records, notes = _filled(current, given, empty_cells_too=True)
    keys = set(given.table.keys)
    others = [record for key, record in zip(current.keys, current.records(), strict=True) if key not in keys]
    return _table(given, records, others), notes


def in_place_of(current: Table, given: Given) -> tuple[Table, list[str]]:
    """With notes. Only the catch and the specifications may lack columns, as theirs are reported apart."""
    if given.missing and current.name not in ("catch", SPECIFICATIONS):
        raise InputError(given.missing_problems())
    records, notes = _filled(current, given, empty_cells_too=False)
    return _table(given, records, []), notes
