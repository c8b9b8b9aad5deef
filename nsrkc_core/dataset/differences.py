"""The rows and cells in which two datasets differ."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import INPUT_TABLES, SHARE_CELLS
from nsrkc_core.dataset.table import Record, Table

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


class _Composition:
    """As the model sees it: a sample size and shares, whether given as counts, percentages or proportions."""

    def __init__(self, row: Record, cells: Sequence[str]) -> None:
        self.given = [row[cell] or 0 for cell in cells]
        total = sum(self.given)
        self.size = row["sample_size"] or total
        self.shares = [value / (total or 1) for value in self.given]
        self.is_printed = 0 < total < 1.5 and all(round(value, 3) == value for value in self.given)
        self.as_compared = self.given if self.is_printed else self.shares


def _composition_changes(old: _Composition, new: _Composition, cells: Sequence[str]) -> Iterator[tuple[str, Any, Any]]:
    if round(old.size) != round(new.size):
        yield "sample_size", old.size, new.size
    if old.is_printed and new.is_printed:  # rounded alike, so the smallest edit shows
        yield from (change for change in zip(cells, old.given, new.given, strict=True) if change[1] != change[2])
        return
    allowed = 1e-9 + (ROUNDING if old.is_printed or new.is_printed else 0)
    for position, cell in enumerate(cells):
        # Printed proportions need not sum to 1, so they may agree before or after rescaling.
        was, now = old.as_compared[position], new.as_compared[position]
        if min(abs(was - now), abs(old.shares[position] - new.shares[position])) > allowed:
            yield cell, round(was, 4), round(now, 4)


def _row_changes(table: str, old: Record, new: Record) -> Iterator[tuple[str, Any, Any]]:
    if table in SHARE_CELLS:
        cells = SHARE_CELLS[table]
        return _composition_changes(_Composition(old, cells), _Composition(new, cells), cells)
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
            added = [key for key in keys if key not in old]
            removed = [key for key in keys if key not in new]
            effects.append(TableEffect(name, added, [key for key in keys if key in old and key in new], removed))
    return effects


def gmacs_sampling(data: Dataset) -> dict[str, Any] | None:
    """What a GMACS data file holds beyond the tables."""
    names = {"seasons", "survey_times", "cpue_blocks", "input_sizes", "repeated_discards", "pooled_sources"}
    return data.gmacs.model_dump(include={*names, "cv_factors"}) if data.gmacs else None


def dataset_changes(before: Dataset, after: Dataset) -> list[CellChange]:
    changes = [change for name in INPUT_TABLES for change in table_changes(before[name], after[name])]
    if gmacs_sampling(before) != gmacs_sampling(after):
        sources = (f"from {data.name}" if data.gmacs else "none" for data in (before, after))
        changes.append(CellChange("GMACS detail", "seasons, survey times and sample sizes", WHOLE_ROW, *sources))
    if before.gmacs and after.gmacs and before.gmacs.weights_lb and after.gmacs.weights_lb:
        weights = zip(before["length_classes"].keys, before.gmacs.weights_lb, after.gmacs.weights_lb, strict=True)
        changes += [CellChange("control file", key, "weight_lb", old, new) for key, old, new in weights if old != new]
    for table, key in sorted(before.left_out ^ after.left_out):
        states = ("fitted", "left out") if (table, key) in after.left_out else ("left out", "fitted")
        changes.append(CellChange(table, key, WHOLE_ROW, *states))
    return changes
