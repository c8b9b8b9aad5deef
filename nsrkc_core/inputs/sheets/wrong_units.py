"""New values that look to be in another unit than their column's."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.schema import Column
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.inputs.sheets.units import Unit, is_in_million_lb, scaled, stored_unit, units_of

AGREEING_SHARE = 0.75
FEWEST_FOR_A_SMALL_FACTOR = 3  # one value that halves may just have been revised
_LARGE_FACTOR = 50
# A converted value is like the one that it replaces if it is within this factor of it.
_CLOSE_MATCH = 1.25
_LOOSE_MATCH = 4
_SAME_FIGURE = 1.03  # as when a published limit is printed again in another unit
_SMALL_COUNT = 1000  # under this, a count with decimals is not taken for an estimate
_WHOLE_NUMBER_TOLERANCE = 1e-6
_LARGEST_FACTOR_WITHOUT_A_RANGE = 1e3  # for a column that `_POSSIBLE` does not list
_CATCH_BY_WEIGHT = Unit("pounds, at about 3 lb a crab", 1 / 3, "")
_COMMERCIAL_CATCHES = ("summer_retained", "winter_commercial_retained")


class _Possible(NamedTuple):
    """What this stock can give, alone or divided by another column of the row."""

    low: float
    high: float
    per: str = ""


_POSSIBLE = {
    "abundance_thousands": _Possible(20, 50_000),
    "cv": _Possible(0.001, 2),
    "summer_midpoint_yr": _Possible(0, 0.58),
    "midpoint_mm": _Possible(60, 150),
    "abc_lb": _Possible(10_000, 10_000_000),
    **{f"{name}_million_lb": _Possible(0.01, 10) for name in ("ofl", "abc", "ghl")},
    **{f"{name}_million_lb": _Possible(0, 10) for name in ("retained", "total_catch")},
    **{f"{name}_million_lb": _Possible(0.2, 50) for name in ("msst", "mmb", "bmsy")},
    # A catch may collapse to any size, but then so does the effort.
    "summer_retained": _Possible(0.15, 150, "summer_pot_lifts"),
    "summer_pot_lifts": _Possible(1 / 500, 50, "summer_retained"),
    **dict.fromkeys(("weight_lb", "mean_weight_lb"), _Possible(0.01, 15)),
    **dict.fromkeys(("proportion_legal", "selectivity", "retention"), _Possible(0, 1)),
    **{f"{who}_retained_crab": _Possible(0.15, 150, f"{who}_pot_lifts") for who in ("fleet", "sampled")},
    **{f"{who}_retained_lb": _Possible(2, 4.4, f"{who}_retained_crab") for who in ("fleet", "sampled")},
    "observed_retained_lb": _Possible(2, 4.4, "observed_legal_retained_crab"),
}


class UnitDoubt(NamedTuple):
    """`keys` are the rows in doubt; converting leaves the others alone."""

    column: str
    message: str
    convert_label: str
    factor: float
    keys: frozenset[str]

    def converted(self, table: Table) -> Table:
        return scaled(table, self.column, self.factor, self.keys)


class _Value(NamedTuple):
    key: str
    now: float
    was: float | None
    row: Record


class _Suspect(NamedTuple):
    """A unit, and the values that look to be in it."""

    unit: Unit
    doubted: list[_Value]


def _by_key(table: Table, column: str) -> dict[str, float | None]:
    return dict(zip(table.keys, table.column(column), strict=True))


def _weights_by_size(table: Table) -> dict[int, float]:
    """From the first year that has each size class, as a class weighs much the same in all."""
    weights: dict[int, float] = {}
    for row in table.records():
        weights.setdefault(row["size_class_lower_mm"], row["mean_weight_lb"])
    return weights


def _new_values(before: Dataset, table: Table, column: str) -> list[_Value]:
    current = _by_key(before[table.name], column)
    embedded = _by_key(embedded_dataset()[table.name], column)
    weights = _weights_by_size(before[table.name]) if column == "mean_weight_lb" else {}
    values = []
    for key, row in zip(table.keys, table.records(), strict=True):
        if row[column] and row[column] not in (current.get(key), embedded.get(key)):
            was = current.get(key)
            if was is None and weights:
                was = weights.get(row["size_class_lower_mm"])
            values.append(_Value(key, row[column], was, row))
    return values


def _is_possible(column: Column, value: _Value, factor: float = 1) -> bool:
    number = value.now * factor
    must_be_whole = column.kind == "count" and not column.name.endswith("_lb") and number < _SMALL_COUNT
    if must_be_whole and abs(number - round(number)) > _WHOLE_NUMBER_TOLERANCE:
        return False
    possible = _POSSIBLE.get(column.name)
    if possible is None:
        return True
    divisor = value.row.get(possible.per, 1)
    if not divisor:
        return True
    return possible.low <= number / divisor <= possible.high


def _like_those_replaced(column: Column, values: Sequence[_Value], unit: Unit) -> list[_Value]:
    """All the values, if converting brings most of them back to those that they replace."""
    ratios = [value.now * unit.factor / value.was for value in values if value.was]
    is_large = max(unit.factor, 1 / unit.factor) > _LARGE_FACTOR
    # A count or weight of catch can truly fall a long way, so one value must match closely.
    is_lone_count = column.kind == "count" and len(ratios) <= 1
    slack = _LOOSE_MATCH if is_large and not is_lone_count else _CLOSE_MATCH
    fewest = 1 if is_large else FEWEST_FOR_A_SMALL_FACTOR
    if len(ratios) < fewest and is_in_million_lb(column):
        slack = _SAME_FIGURE
        fewest = 1
    if len(ratios) < fewest:
        return []
    if sum(1 / slack < ratio < slack for ratio in ratios) < AGREEING_SHARE * len(ratios):
        return []
    return [value for value in values if _is_possible(column, value, unit.factor) or not _is_possible(column, value)]


def _impossible(column: Column, values: Sequence[_Value], unit: Unit) -> list[_Value]:
    """The values that this stock cannot give as they stand, and can once converted."""
    if unit is _CATCH_BY_WEIGHT or (unit.factor > _LARGEST_FACTOR_WITHOUT_A_RANGE and column.name not in _POSSIBLE):
        return []
    return [value for value in values if not _is_possible(column, value) and _is_possible(column, value, unit.factor)]


def _span(numbers: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{number:,.10g}" for number in (min(numbers), max(numbers))))


def _column_doubt(before: Dataset, table: Table, column: Column) -> UnitDoubt | None:
    units = [unit for unit in units_of(column) if unit.factor != 1]
    if column.name in _COMMERCIAL_CATCHES:
        units.append(_CATCH_BY_WEIGHT)
    if not units:
        return None
    values = _new_values(before, table, column.name)
    if not values:
        return None
    usual = median([number for number in embedded_dataset()[table.name].column(column.name) if number])

    def misfit(suspect: _Suspect) -> tuple[int, float]:
        """Least for the unit that explains most values, and then for the one that brings them closest."""
        ratios = [value.now * suspect.unit.factor / (value.was or usual) for value in suspect.doubted]
        return -len(ratios), median(abs(math.log(ratio)) for ratio in ratios)

    for evidence in (_like_those_replaced, _impossible):
        candidates = [_Suspect(unit, evidence(column, values, unit)) for unit in units]
        if suspects := [suspect for suspect in candidates if suspect.doubted]:
            likeliest = min(suspects, key=misfit)
            return _doubt(table, column, likeliest.unit, likeliest.doubted)
    return None


def _doubt(table: Table, column: Column, unit: Unit, doubted: Sequence[_Value]) -> UnitDoubt:
    stored = stored_unit(column).name
    rows = f"row {doubted[0].key}" if len(doubted) == 1 else f"{len(doubted)} rows"
    message = (
        f"In table {table.name}, {column.name} is {_span([value.now for value in doubted])} in {rows}, "
        f"which looks like {unit.name}, not {stored}."
    )
    if replaced := [value.was for value in doubted if value.was]:
        message += f" The current data have {_span(replaced)}."
    keys = frozenset(value.key for value in doubted)
    return UnitDoubt(column.name, message, f"Convert from {unit.name}", unit.factor, keys)


def unit_doubts(before: Dataset, table: Table) -> list[UnitDoubt]:
    """Only values that differ from those of `before` are doubted."""
    doubts = []
    for column in table.spec.columns:
        if doubt := _column_doubt(before, table, column):
            doubts.append(doubt)
            table = doubt.converted(table)  # or a column measured against this one would be doubted too
    return doubts
