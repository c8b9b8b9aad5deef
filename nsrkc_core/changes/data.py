"""How the data of two models differ: in brief, and row by row of what is fitted."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from nsrkc_core.changes.record import Aspect, Fact, ModelChange, Subject, change_to, changes_between
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import table_effects
from nsrkc_core.dataset.gmacs.wording import capital, fleet_name, in_a_sentence, series_name
from nsrkc_core.dataset.schema import LENGTHS_MM, SPECIFICATIONS, TABLES
from nsrkc_core.dataset.sharing import LENGTHS, pooled_sources, same_but_for_rounding, with_shells_pooled
from nsrkc_core.errors import counted, listed
from nsrkc_core.model.model import Model
from nsrkc_core.model.observations import Index, pooled
from nsrkc_core.units import Floats

_AS_TYPED = 1e-3  # the relative difference that rounding in a file can make
_MOST_ROWS_NAMED = 12


def _shells(pooled_in: Hashable) -> Fact:
    """`pooled_in` is the sources whose shell conditions are pooled, or whether all are."""
    subject = Subject("data", LENGTHS, "shell conditions")
    if pooled_in:
        words = "shell conditions pooled"
        return Fact(subject, Aspect.SHAPE, pooled_in, "Lengths", words, words, "shells pooled")
    return Fact(subject, Aspect.SHAPE, pooled_in, "Lengths", "by shell condition", "lengths by shell condition")


def _last_year(data: Dataset) -> Fact:
    year = data.last_year
    return Fact(Subject("data", "catch", "last year"), Aspect.ROWS, year, "Data end in", str(year), f"data to {year}")


def data_changes(before: Dataset, after: Dataset) -> list[ModelChange]:
    """In brief. Later years speak for every table, and pooling for the lengths that it alone changes."""
    was_pooled, is_pooled = frozenset(pooled_sources(before)), frozenset(pooled_sources(after))
    changes = changes_between([_shells(was_pooled)], [_shells(is_pooled)])
    if before.last_year != after.last_year:
        return [*changes, ModelChange(_last_year(before), _last_year(after))]
    unchanged = {SPECIFICATIONS, "left_out"}
    if changes:
        before = with_shells_pooled(before, was_pooled | is_pooled)
        after = with_shells_pooled(after, was_pooled | is_pooled)
        if same_but_for_rounding(before[LENGTHS], after[LENGTHS]):
            unchanged.add(LENGTHS)
    tables = tuple(effect.table for effect in table_effects(before, after) if effect.table not in unchanged)
    if tables:
        titles = [in_a_sentence(TABLES[table].title) for table in tables]
        phrase = f"other {titles[0]}" if len(tables) == 1 else "other data"
        words = f"other {listed(titles)}"
        changes.append(
            change_to(Fact(Subject("data", "tables"), Aspect.ROWS, tables, "Data", words, phrase, "other data"))
        )
    return changes


def stated_indices(model: Model) -> Iterator[tuple[Index, float]]:
    """The rows that a data file would hold, each with its CV before any lambda."""
    data, options = model.data, model.options
    cv_of_row = {(table, row["key"]): row["cv"] for table in ("trawl", "cpue") for row in data.records(table)}
    cv_of_term = {"DIS": options.discard_cv, "WCPUE": options.winter_cpue_cv}
    factors = dict(data.gmacs.cv_factors) if data.gmacs else {}
    for row in model.indices:
        if not row.used:
            continue
        if row.term not in cv_of_term:
            yield row, cv_of_row[row.table, row.key]
        elif options.weight(row.term):
            yield row, cv_of_term[row.term] * factors.get(f"{row.year} {row.series}", 1)


class _Series(NamedTuple):
    """Rows of one kind. Differences under `tolerance` are rounding."""

    table: str
    label: str
    tolerance: float = 1e-6


_CATCH = _Series("catch", "Catch")
_SEASONS = _Series("catch", "Season dates")
_TAGS = _Series("tag_recoveries", "Tag recoveries", 1e-3)


def _index_series(index: Index) -> _Series:
    if index.term == "DIS":
        return _Series(index.table, "Summer discards")
    name = capital(series_name(index.series))
    return _Series(index.table, f"{name} abundance" if index.term == "TSA" else name)


def _fitted_rows(model: Model, pool_shells: bool) -> dict[tuple[_Series, str], Floats]:
    rows = {}
    for year, inputs in zip(model.years, model.inputs.years, strict=True):
        rows[_CATCH, str(year)] = np.array([inputs[f"{fleet}_catch"] for fleet in ("summer", "winter", "subsistence")])
        rows[_SEASONS, str(year)] = np.array(inputs["seasons"])
    for index, cv in stated_indices(model):
        rows[_index_series(index), str(index.year)] = np.array([index.observed, cv, index.timing.time])
    for sample in model.compositions:
        if sample.used:
            series = _Series(LENGTHS, f"Lengths of the {fleet_name(sample.source)}")
            rows[series, str(sample.year)] = pooled(sample.observed) if pool_shells else sample.observed
    for group in model.tags:
        if group.used:
            rows[_TAGS, f"{LENGTHS_MM[group.release]} mm after {counted(group.years, 'year')}"] = group.observed
    return rows


def fitted_row_changes(before: Model, after: Model) -> Iterator[ModelChange]:
    """For each series, the rows that were added, removed and changed."""
    was_pooled = all(sample.pooled for sample in before.compositions)
    is_pooled = all(sample.pooled for sample in after.compositions)
    if was_pooled != is_pooled:
        yield change_to(_shells(is_pooled))
    old, new = _fitted_rows(before, was_pooled or is_pooled), _fitted_rows(after, was_pooled or is_pooled)
    keys_by_fate = defaultdict(list)
    for row in old | new:
        series, key = row
        if row in old and row in new:
            if not np.allclose(old[row], new[row], rtol=_AS_TYPED, atol=series.tolerance):
                keys_by_fate[series, "changed"].append(key)
        elif series != _SEASONS:  # which come and go with the catch
            keys_by_fate[series, "added" if row in new else "removed"].append(key)
    for (series, fate), keys in keys_by_fate.items():
        subject, words = Subject("data", series.table, series.label), f"{listed(keys, _MOST_ROWS_NAMED)} {fate}"
        yield change_to(Fact(subject, Aspect.ROWS, tuple(keys), series.label, words, part=fate))
