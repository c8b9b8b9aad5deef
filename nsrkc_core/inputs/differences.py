"""The cells in which two datasets differ."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.schema import INPUT_TABLES
from nsrkc_core.inputs.table import Table

WHOLE_ROW = "(whole row)"


class CellChange(NamedTuple):
    table: str
    key: str
    column: str
    before: Any
    after: Any


def table_changes(before: Table, after: Table) -> Iterator[CellChange]:
    if before.rows == after.rows:
        return
    old, new = (dict(zip(table.keys, table.rows, strict=True)) for table in (before, after))
    for key in {**old, **new}:
        if key not in old or key not in new:
            yield CellChange(
                after.name, key, WHOLE_ROW, *(("absent", "present") if key in new else ("present", "absent"))
            )
            continue
        for column, was, now in zip(after.spec.names, old[key], new[key], strict=True):
            if was != now:
                yield CellChange(after.name, key, column, was, now)


def dataset_changes(before: Dataset, after: Dataset) -> list[CellChange]:
    changes = [change for name in INPUT_TABLES for change in table_changes(before[name], after[name])]
    for table, key in sorted(before.left_out ^ after.left_out):
        states = ("fitted", "left out") if (table, key) in after.left_out else ("left out", "fitted")
        changes.append(CellChange(table, key, WHOLE_ROW, *states))
    return changes
