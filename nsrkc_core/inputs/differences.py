"""The rows and cells in which two datasets differ."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.schema import INPUT_TABLES, SHARE_CELLS
from nsrkc_core.inputs.table import Record, Table

WHOLE_ROW = "(whole row)"
ROUNDING = 0.005  # of a proportion printed to two decimals


class CellChange(NamedTuple):
    table: str
    key: str
    column: str
    before: Any
    after: Any


class TableEffect(NamedTuple):
    """The keys of the rows added, changed and removed."""

    table: str
    added: list[str]
    changed: list[str]
    removed: list[str]


def _composition_changes(old: Record, new: Record, cells: Sequence[str]) -> Iterator[tuple[str, Any, Any]]:
    """As the model sees them: a sample size and proportions, whether given as counts, percentages or shares."""
    totals = [sum(row[cell] or 0 for cell in cells) for row in (old, new)]
    sizes = [row["sample_size"] or total for row, total in zip((old, new), totals, strict=True)]
    if round(sizes[0]) != round(sizes[1]):
        yield "sample_size", *sizes
    # Printed shares sum to about 1. Two such rows need no allowance, so that the smallest edit shows.
    rounded = [
        0 < total < 1.5 and all(round(row[cell] or 0, 2) == (row[cell] or 0) for cell in cells)
        for row, total in zip((old, new), totals, strict=True)
    ]
    for cell in cells:
        shares = [(row[cell] or 0) / (total or 1) for row, total in zip((old, new), totals, strict=True)]
        if all(rounded):
            if (old[cell] or 0) != (new[cell] or 0):
                yield cell, old[cell] or 0, new[cell] or 0
        elif any(rounded):
            printed, exact = ((old, new)[rounded.index(True)][cell] or 0), shares[rounded.index(False)]
            if min(abs(printed - exact), abs(shares[0] - shares[1])) > ROUNDING + 1e-9:
                yield cell, round(shares[0], 3), round(shares[1], 3)
        elif abs(shares[0] - shares[1]) > 1e-9:
            yield cell, float(f"{shares[0]:.4g}"), float(f"{shares[1]:.4g}")


def _row_changes(table: str, old: Record, new: Record) -> Iterator[tuple[str, Any, Any]]:
    if table in SHARE_CELLS:
        return _composition_changes(old, new, SHARE_CELLS[table])
    return ((column, old[column], new[column]) for column in new if old[column] != new[column])


def table_changes(before: Table, after: Table) -> Iterator[CellChange]:
    if before.rows == after.rows:
        return
    old, new = (dict(zip(table.keys, table.records(), strict=True)) for table in (before, after))
    for key in {**old, **new}:
        if key not in old or key not in new:
            yield CellChange(
                after.name, key, WHOLE_ROW, *(("absent", "present") if key in new else ("present", "absent"))
            )
            continue
        for change in _row_changes(after.name, old[key], new[key]):
            yield CellChange(after.name, key, *change)


def table_effects(before: Dataset, after: Dataset) -> list[TableEffect]:
    """Only for the tables that differ."""
    effects = []
    for name in INPUT_TABLES:
        if keys := list(dict.fromkeys(change.key for change in table_changes(before[name], after[name]))):
            old, new = set(before[name].keys), set(after[name].keys)
            added, removed = ([key for key in keys if key not in own] for own in (old, new))
            effects.append(TableEffect(name, added, [key for key in keys if key in old and key in new], removed))
    return effects


def dataset_changes(before: Dataset, after: Dataset) -> list[CellChange]:
    changes = [change for name in INPUT_TABLES for change in table_changes(before[name], after[name])]
    for table, key in sorted(before.left_out ^ after.left_out):
        states = ("fitted", "left out") if (table, key) in after.left_out else ("left out", "fitted")
        changes.append(CellChange(table, key, WHOLE_ROW, *states))
    return changes
