"""A table as a file gave it, added to the current one or put in its place."""

import math
from typing import NamedTuple

from nsrkc_core.dataset.parsing import checked
from nsrkc_core.dataset.schema import SHARE_CELLS, SPECIFICATIONS
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.errors import InputError, Problem, listed

_CONVERSION_ERROR = 1e-7  # relative


class UncheckedTable(NamedTuple):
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
        return [column for column in gaps if column != "standing"]  # a new OFL takes a proposal's place
    return gaps


def _same_figures(old: Record, new: Record) -> Record:
    """The old cells that `new` repeats but for the error of converting a unit. A published limit must stay one."""
    numbers = [column for column in new if isinstance(new[column], float) and isinstance(old[column], float)]
    return {
        column: old[column] for column in numbers if math.isclose(new[column], old[column], rel_tol=_CONVERSION_ERROR)
    }


def _filled(current: Table, unchecked: UncheckedTable, empty_cells_too: bool) -> tuple[list[Record], list[str]]:
    """The new rows with the current values in the columns that they lack, and notes."""
    table = unchecked.table
    old = dict(zip(current.keys, current.records(), strict=True))
    records = table.records()
    kept = []
    for key, new in zip(table.keys, records, strict=True):
        if key not in old:
            continue
        if table.name == SPECIFICATIONS:
            new.update(_same_figures(old[key], new))
        for column in _gaps(table.name, old[key], new):
            if column in unchecked.missing:
                new[column] = old[key][column]
            elif empty_cells_too:
                new[column] = old[key][column]
                kept.append(f"{column} of {key}")
    notes = []
    if unchecked.missing:
        missing = ", ".join(unchecked.missing)
        notes.append(f"{table.file} has no {missing}: existing rows keep their values, and new rows have none.")
    if kept:
        notes.append(f"{table.file}: empty cells keep their current values: {listed(kept)}.")
    return records, notes


def _table(unchecked: UncheckedTable, records: list[Record], others: list[Record]) -> Table:
    table = unchecked.table
    rows = tuple(tuple(record.values()) for record in (*records, *others))
    lines_in_file = table.lines or range(1, len(records) + 1)
    lines = (*lines_in_file, *[0] * len(others))  # line 0 is not in the file
    return checked(Table(table.name, rows, table.file, lines))


def added_to(current: Table, unchecked: UncheckedTable) -> tuple[Table, list[str]]:
    """Gives the table, and notes. Adding never erases: an empty cell or a missing column keeps the current value."""
    records, notes = _filled(current, unchecked, empty_cells_too=True)
    keys = set(unchecked.table.keys)
    others = [record for key, record in zip(current.keys, current.records(), strict=True) if key not in keys]
    return _table(unchecked, records, others), notes


def in_place_of(current: Table, unchecked: UncheckedTable) -> tuple[Table, list[str]]:
    """Gives the table, and notes.

    Only the catch and the specifications may lack columns, because their columns are published separately.
    """
    if unchecked.missing and current.name not in ("catch", SPECIFICATIONS):
        raise InputError(unchecked.missing_problems())
    records, notes = _filled(current, unchecked, empty_cells_too=False)
    return _table(unchecked, records, []), notes
