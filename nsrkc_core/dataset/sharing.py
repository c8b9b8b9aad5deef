"""One model's change of data, carried over to another model's, which may differ and may have no shell condition."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import table_effects
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.schema import INPUT_TABLES, LENGTHS_MM, SPECIFICATIONS
from nsrkc_core.dataset.table import Row, Table

LENGTHS = "length_compositions"
_CLASSES = len(LENGTHS_MM)
_SOURCE = INPUT_TABLES[LENGTHS].names.index("source")
_SERIES_POSITION = {"trawl": INPUT_TABLES["trawl"].names.index("survey"), LENGTHS: _SOURCE}


class Carried(NamedTuple):
    """`refused` are the (table, row) pairs that could not be taken, since the two models' data differ there."""

    data: Dataset
    refused: list[tuple[str, str]]


def pooled_sources(data: Dataset) -> set[str]:
    return set(data.gmacs.pooled_sources) if data.gmacs else set()


def _pooled_cells(cells: Row) -> Row:
    new, old = cells[:_CLASSES], cells[_CLASSES:]
    if not any(old):
        return cells
    pooled = [round((new_shell or 0) + (old_shell or 0), 9) for new_shell, old_shell in zip(new, old, strict=True)]
    return (*pooled, *[0] * _CLASSES)


def _pooled_row(row: Row) -> Row:
    return (*row[: -2 * _CLASSES], *_pooled_cells(row[-2 * _CLASSES :]))


def with_shells_pooled(data: Dataset, sources: Collection[str]) -> Dataset:
    """The tables hold a sample without shell condition as new shell."""
    detail = data.gmacs or GmacsDetail.empty()
    rows = tuple(_pooled_row(row) if row[_SOURCE] in sources else row for row in data[LENGTHS].rows)
    repeated = [
        (year, _pooled_cells(counts) if "observer_discard" in sources else counts)
        for year, counts in detail.repeated_discards
    ]
    detail = detail.replace(pooled_sources=sorted({*detail.pooled_sources, *sources}), repeated_discards=repeated)
    return data.with_tables([Table(LENGTHS, rows)], gmacs=detail)


def _sizes_and_shares(lengths: Table) -> list[float]:
    return [cell or 0 for row in lengths.rows for cell in row[lengths.spec.key_length :]]


def same_but_for_rounding(first: Table, second: Table) -> bool:
    """Whether two tables of lengths agree to the few decimals to which a file gives pooled shares."""
    if first.keys != second.keys:
        return False
    return np.allclose(_sizes_and_shares(first), _sizes_and_shares(second), rtol=1e-3, atol=1e-3)


def _rows(data: Dataset, table: str) -> dict[str, Row]:
    return dict(zip(data[table].keys, data[table].rows, strict=True))


def _merged(old_row: Row, new_row: Row, target_row: Row) -> Row | None:
    """The target's row with the cells that changed. None if one of them had a third value in the target."""
    cells = []
    for old, new, target in zip(old_row, new_row, target_row, strict=True):
        if old == new:
            cells.append(target)
        elif target in (old, new):
            cells.append(new)
        else:
            return None
    return tuple(cells)


def _series_lacking(table: str, before: Dataset, target: Dataset) -> set[str]:
    """The surveys or sources that the target does without, and so takes no new rows of."""
    if table not in _SERIES_POSITION:
        return set()
    position = _SERIES_POSITION[table]
    return {row[position] for row in before[table].rows} - {row[position] for row in target[table].rows}


def _lacks_shells(row: Row, after: Dataset, target: Dataset) -> bool:
    """Whether a row of lengths has no shell condition, though the target's rows of that source do."""
    has_old_shell = any(row[-_CLASSES:])
    return row[_SOURCE] in pooled_sources(after) - pooled_sources(target) and not has_old_shell


def _carry_table(
    table: str, keys: list[str], before: Dataset, after: Dataset, target: Dataset
) -> tuple[Table, list[str]]:
    """The target's table with the changes to the rows that have these keys, and the keys that it refused."""
    old_rows = _rows(before, table)
    new_rows = _rows(after, table)
    rows = _rows(target, table)
    lacking = _series_lacking(table, before, target)

    def carried_row(key: str) -> Row | None:
        old, new = old_rows.get(key), new_rows[key]
        if lacking and new[_SERIES_POSITION[table]] in lacking:
            return None
        if table == LENGTHS and _lacks_shells(new, after, target):
            return None
        if table == LENGTHS and new[_SOURCE] in pooled_sources(target):
            old = None if old is None else _pooled_row(old)
            new = _pooled_row(new)
        if old is None:
            return new
        return _merged(old, new, rows[key]) if key in rows else None

    refused = []
    for key in keys:
        if key not in new_rows:
            rows.pop(key, None)
        elif row := carried_row(key):
            rows[key] = row
        else:
            refused.append(key)
    key_length = INPUT_TABLES[table].key_length
    return Table(table, tuple(sorted(rows.values(), key=lambda row: row[:key_length]))), refused


def _new_detail(before: Dataset, after: Dataset, target: GmacsDetail) -> Iterator[tuple[str, object]]:
    """What a later GMACS data file says of its new rows."""
    for name in ("seasons", "survey_times", "input_sizes", "repeated_discards"):
        known = {key for detail in (target, before.gmacs) if detail for key, *_ in getattr(detail, name)}
        later_rows = getattr(after.gmacs, name) if after.gmacs else ()
        if new := [row for row in later_rows if row[0] not in known]:
            yield name, (*getattr(target, name), *new)


def carried_over(before: Dataset, after: Dataset, target: Dataset) -> Carried:
    """`target` with what changed from `before` to `after`. Raises InputError if the result is invalid."""
    tables = []
    refused: list[tuple[str, str]] = []
    for table, added, changed, removed in table_effects(before, after):
        if table != SPECIFICATIONS:
            carried, keys = _carry_table(table, [*added, *changed, *removed], before, after, target)
            tables.append(carried)
            refused += [(table, key) for key in keys]
    detail = target.gmacs.replace(**dict(_new_detail(before, after, target.gmacs))) if target.gmacs else None
    data = target.with_tables(tables, gmacs=detail)
    if pooled := pooled_sources(target):
        has_no_shells = pooled >= set(target[LENGTHS].column("source"))
        data = with_shells_pooled(data, data[LENGTHS].column("source") if has_no_shells else pooled)
    return Carried(data, refused)


def without_later_years(data: Dataset, last_year: int) -> Dataset:
    """Cuts only the tables that a fit reads by year."""
    tables = []
    for name in ("catch", "trawl", "cpue", LENGTHS):
        years = data[name].column("year")
        rows = [row for row, year in zip(data[name].rows, years, strict=True) if year <= last_year]
        tables.append(Table(name, tuple(rows)))
    return data.with_tables(tables)
