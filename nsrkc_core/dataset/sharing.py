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
_SERIES_AT = {"trawl": 1, LENGTHS: 0}  # the column that names a row's survey or source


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
    return (*(round((one or 0) + (other or 0), 9) for one, other in zip(new, old, strict=True)), *[0] * _CLASSES)


def _pooled_row(row: Row) -> Row:
    return (*row[: -2 * _CLASSES], *_pooled_cells(row[-2 * _CLASSES :]))


def with_shells_pooled(data: Dataset, sources: Collection[str]) -> Dataset:
    """The tables hold a sample without shell condition as new shell."""
    detail = data.gmacs or GmacsDetail.empty()
    rows = tuple(_pooled_row(row) if row[0] in sources else row for row in data[LENGTHS].rows)
    repeated = [
        (year, _pooled_cells(counts) if "observer_discard" in sources else counts)
        for year, counts in detail.repeated_discards
    ]
    detail = detail.replace(pooled_sources=sorted({*detail.pooled_sources, *sources}), repeated_discards=repeated)
    return data.with_tables([Table(LENGTHS, rows)], gmacs=detail)


def same_but_for_rounding(one: Table, other: Table) -> bool:
    """Of two tables of lengths. A file gives pooled shares to a few decimals."""
    ours, theirs = ([cell or 0 for row in table.rows for cell in row[2:]] for table in (one, other))
    return one.keys == other.keys and np.allclose(ours, theirs, rtol=1e-3, atol=1e-3)


def _rows(data: Dataset, table: str) -> dict[str, Row]:
    return dict(zip(data[table].keys, data[table].rows, strict=True))


def _merged(was: Row, now: Row, own: Row) -> Row | None:
    """Cell by cell. None if a changed cell was another value here to begin with."""
    if any(old != new and mine not in (old, new) for old, new, mine in zip(was, now, own, strict=True)):
        return None
    return tuple(mine if old == new else new for old, new, mine in zip(was, now, own, strict=True))


def _carry_table(table: str, keys: list[str], before: Dataset, after: Dataset, own: Dataset) -> tuple[Table, list[str]]:
    was, now, rows, refused = _rows(before, table), _rows(after, table), _rows(own, table), []
    at = _SERIES_AT.get(table)
    lacking = set() if at is None else {row[at] for row in was.values()} - {row[at] for row in rows.values()}
    for key in keys:
        old, new = was.get(key), now.get(key)
        if new is None:
            rows.pop(key, None)
            continue
        needs_shells = table == LENGTHS and new[0] in pooled_sources(after) - pooled_sources(own)
        if table == LENGTHS and new[0] in pooled_sources(own):
            old, new = old and _pooled_row(old), _pooled_row(new)
        if (at is not None and new[at] in lacking) or (needs_shells and not any(new[-_CLASSES:])):
            merged = None
        else:
            merged = new if old is None else _merged(old, new, rows[key]) if key in rows else None
        if merged is None:
            refused.append(key)
        else:
            rows[key] = merged
    return Table(table, tuple(sorted(rows.values(), key=lambda row: row[: INPUT_TABLES[table].key_length]))), refused


def _new_detail(before: Dataset, after: Dataset, own: GmacsDetail) -> Iterator[tuple[str, object]]:
    """What a later GMACS data file says of its new rows."""
    for name in ("seasons", "survey_times", "input_sizes", "repeated_discards"):
        known = {row[0] for detail in (own, before.gmacs) if detail for row in getattr(detail, name)}
        if after.gmacs and (new := [row for row in getattr(after.gmacs, name) if row[0] not in known]):
            yield name, (*getattr(own, name), *new)


def carried_over(before: Dataset, after: Dataset, own: Dataset) -> Carried:
    """`own` with what changed from `before` to `after`. Raises InputError if that leaves it invalid, as a gap does."""
    tables, refused = [], list[tuple[str, str]]()
    for table, added, changed, removed in table_effects(before, after):
        if table != SPECIFICATIONS:
            carried, keys = _carry_table(table, [*added, *changed, *removed], before, after, own)
            tables.append(carried)
            refused += [(table, key) for key in keys]
    detail = own.gmacs and own.gmacs.replace(**dict(_new_detail(before, after, own.gmacs)))
    data = own.with_tables(tables, gmacs=detail)
    if pooled := pooled_sources(own):
        has_no_shells = pooled >= set(own[LENGTHS].column("source"))
        data = with_shells_pooled(data, data[LENGTHS].column("source") if has_no_shells else pooled)
    return Carried(data, refused)


def without_later_years(data: Dataset, last_year: int) -> Dataset:
    """Of the tables that a fit reads by year."""
    tables = [
        Table(name, tuple(row for row in data[name].rows if row[data[name].spec.names.index("year")] <= last_year))
        for name in ("catch", "trawl", "cpue", LENGTHS)
    ]
    return data.with_tables(tables)
