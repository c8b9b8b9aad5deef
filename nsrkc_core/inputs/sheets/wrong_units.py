"""New values that look to be in another unit than their column's."""

import math
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.schema import Column
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.inputs.sheets.units import Unit, own_unit, scaled, units_of

AGREEING_SHARE = 0.75
FEWEST_FOR_A_SMALL_FACTOR = 3  # one value that halves may just have been revised
_LARGE_FACTOR = 50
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


def _new_values(before: Dataset, table: Table, column: str) -> list[_Value]:
    old, known = (
        dict(zip(data[table.name].keys, data[table.name].column(column), strict=True))
        for data in (before, embedded_dataset())
    )
    values = []
    for key, row in zip(table.keys, table.records(), strict=True):
        if row[column] and row[column] not in (old.get(key), known.get(key)):
            was = old.get(key)
            if was is None and column == "mean_weight_lb":  # a size class weighs much the same every year
                was = next((old[other] for other in old if other.split()[-1] == key.split()[-1]), None)
            values.append(_Value(key, row[column], was, row))
    return values


def _is_possible(column: Column, value: _Value, factor: float = 1) -> bool:
    number = value.now * factor
    if (
        column.kind == "count"
        and not column.name.endswith("_lb")
        and number < 1000
        and abs(number - round(number)) > 1e-6
    ):
        return False
    if (possible := _POSSIBLE.get(column.name)) is None or not (per := value.row.get(possible.per, 1)):
        return True
    return possible.low <= number / per <= possible.high


def _like_those_replaced(column: Column, values: Sequence[_Value], unit: Unit) -> list[_Value]:
    """All the values, if converting brings most of them back to those that they replace."""
    ratios = [value.now * unit.factor / value.was for value in values if value.was]
    is_large = max(unit.factor, 1 / unit.factor) > _LARGE_FACTOR
    # A count or weight of catch can truly fall a long way, so one value must match closely.
    slack = 4 if is_large and (column.kind != "count" or len(ratios) > 1) else 1.25
    if len(ratios) < (1 if is_large else FEWEST_FOR_A_SMALL_FACTOR):
        return []
    if sum(1 / slack < ratio < slack for ratio in ratios) < AGREEING_SHARE * len(ratios):
        return []
    return [value for value in values if _is_possible(column, value, unit.factor) or not _is_possible(column, value)]


def _impossible(column: Column, values: Sequence[_Value], unit: Unit) -> list[_Value]:
    """The values that this stock cannot give as they stand, and can once converted."""
    if unit is _CATCH_BY_WEIGHT or (unit.factor > 1e3 and column.name not in _POSSIBLE):
        return []
    return [value for value in values if not _is_possible(column, value) and _is_possible(column, value, unit.factor)]


def _span(numbers: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{number:,.10g}" for number in (min(numbers), max(numbers))))


def _column_doubt(before: Dataset, table: Table, column: Column) -> UnitDoubt | None:
    units = [unit for unit in units_of(column) if unit.factor != 1]
    units += [_CATCH_BY_WEIGHT] * (column.name in _COMMERCIAL_CATCHES)
    if not units or not (values := _new_values(before, table, column.name)):
        return None
    usual = median([number for number in embedded_dataset()[table.name].column(column.name) if number])

    def misfit(suspect: tuple[Unit, list[_Value]]) -> tuple[int, float]:
        unit, doubted = suspect
        return -len(doubted), median(abs(math.log(one.now * unit.factor / (one.was or usual))) for one in doubted)

    for evidence in (_like_those_replaced, _impossible):
        if suspects := [(unit, doubted) for unit in units if (doubted := evidence(column, values, unit))]:
            return _doubt(table, column, *min(suspects, key=misfit))
    return None


def _doubt(table: Table, column: Column, unit: Unit, doubted: Sequence[_Value]) -> UnitDoubt:
    own = own_unit(column).name
    rows = f"row {doubted[0].key}" if len(doubted) == 1 else f"{len(doubted)} rows"
    message = (
        f"In table {table.name}, {column.name} is {_span([value.now for value in doubted])} in {rows}, "
        f"which looks like {unit.name}, not {own}."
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
