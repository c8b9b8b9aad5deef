"""The units in which each column may arrive, and how to convert them."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from nsrkc_core.dataset.schema import Column
from nsrkc_core.dataset.table import Table

LB_PER_KG = 2.20462262


class Percentage(float):
    """A fraction that a workbook shows with a percent sign."""


class Unit(NamedTuple):
    """A value times `factor` is in the column's stored unit. `spelling` is a pattern for lower-case words."""

    name: str
    factor: float
    spelling: str


_THOUSAND = r"(x ?)?(1 ?000 ?s?|000 ?s?|1e3|thousands?|thous)"
_MILLION = r"(x ?)?(1 ?000 ?000|1e6|millions?|mill?|mln)"
_CRAB = r"((numbers?|no) of )?(crabs?|males?)|numbers?|no|n|counts?|individuals"
_LB = r"lbs?|pounds?"
_TONNES = r"t|mt|tonnes?|metric (tons?|tonnes?)"
_KILOTONNES = r"k ?m?t|kilo ?(tons?|tonnes?)|ktonnes?"


def _times(multiple: str, spelling: str) -> str:
    """As in "1000 t", "thousands of tonnes" and "t x 1000"."""
    return rf"{multiple} ?(of )?({spelling})|({spelling}) (in )?{multiple}"


def _multiples(name: str, spelling: str, factor: float = 1) -> tuple[Unit, ...]:
    return (
        Unit(name, factor, spelling),
        Unit(f"thousands of {name}", factor * 1e3, f"{_THOUSAND}|{_times(_THOUSAND, spelling)}"),
        Unit(f"millions of {name}", factor * 1e6, f"{_MILLION}|{_times(_MILLION, spelling)}"),
    )


_KG = Unit("kilograms", LB_PER_KG, r"kgs?|kilos?|kilograms?")
_PERCENT = Unit("percent", 0.01, r"percent|per cent|percentage|pct")
_CRAB_COUNTS = _multiples("crab", _CRAB)
_SURVEY = _multiples("crab", _CRAB, 1e-3)
_LIFTS = _multiples("pot lifts", r"(pot )?(lifts|pulls)|pots|numbers?|no|n|counts?")[:2]  # never in millions
_LANDINGS = (
    Unit("pounds", 1, _LB),
    Unit("thousands of pounds", 1e3, f"{_THOUSAND}|{_times(_THOUSAND, _LB)}|k ?lbs?"),
    Unit("millions of pounds", 1e6, f"{_MILLION}|{_times(_MILLION, _LB)}|mm? ?lbs?"),
    _KG,
    Unit("tonnes", 1e3 * LB_PER_KG, f"{_TONNES}|{_times(_THOUSAND, _KG.spelling)}"),
    Unit(
        "thousands of tonnes",
        1e6 * LB_PER_KG,
        f"{_KILOTONNES}|{_times(_THOUSAND, _TONNES)}|{_times(_MILLION, _KG.spelling)}",
    ),
)
_MILLION_LB = tuple(unit._replace(factor=unit.factor / 1e6) for unit in _LANDINGS)
# A ton may be metric or 2,000 lb. These are known to be units only so that they are refused, and not overlooked.
_TONS = r"((short|long|us) )?tons?"
_UNCLEAR_WEIGHTS = f"{_TONS}|{_times(_THOUSAND, _TONS)}|{_times(_MILLION, f'{_TONNES}|{_TONS}')}"
_WEIGHTS = (Unit("pounds", 1, _LB), _KG, Unit("grams", LB_PER_KG / 1e3, r"g|grams?"))
_SHARES = (Unit("fractions", 1, r"fractions?|proportions?|ratio"), _PERCENT)
_YEARS = (Unit("years", 1, r"y|yr|years?"), Unit("days", 1 / 365, r"d|days?"))
_LENGTHS = (Unit("millimetres", 1, r"mm( cl)?|millimet(re|er)s"), Unit("centimetres", 10, r"cm|centimet(re|er)s"))
_BY_NAME = {
    "abundance_thousands": _SURVEY,
    "summer_midpoint_yr": _YEARS,
    "midpoint_mm": _LENGTHS,
    **dict.fromkeys(("weight_lb", "mean_weight_lb"), _WEIGHTS),
    **dict.fromkeys(("cv", "proportion_legal", "selectivity", "retention"), _SHARES),
}
_ANY_UNIT = "|".join(unit.spelling for units in (*_BY_NAME.values(), _LIFTS, _MILLION_LB) for unit in units)
_IS_UNIT = re.compile(f"(in )?({_ANY_UNIT}|{_UNCLEAR_WEIGHTS})")
_IS_WEIGHT = re.compile("|".join([*(unit.spelling for unit in _LANDINGS), _UNCLEAR_WEIGHTS]))
_IS_MULTIPLE = re.compile(f"{_THOUSAND}|{_MILLION}")
_HAS_MULTIPLE = re.compile(f"{_times(_THOUSAND, '.+')}|{_times(_MILLION, '.+')}")


def units_of(column: Column) -> tuple[Unit, ...]:
    if column.name in _BY_NAME:
        return _BY_NAME[column.name]
    if is_in_million_lb(column):
        return _MILLION_LB
    if column.kind != "count" or column.name == "sample_size":
        return ()
    if column.name.endswith("_lb"):
        return _LANDINGS
    return _LIFTS if column.name.endswith("pot_lifts") else _CRAB_COUNTS


def stored_unit(column: Column) -> Unit:
    return next(unit for unit in units_of(column) if unit.factor == 1)


def is_unit(words: str) -> bool:
    return _IS_UNIT.fullmatch(words) is not None


def is_bare_multiple(words: str) -> bool:
    """Such as "thousands", which does not say of what."""
    return _IS_MULTIPLE.fullmatch(words) is not None


def is_weight_or_multiple(words: str) -> bool:
    """Whether a unit is one such as "lb" or "1000 crab", which has no other meaning in a sentence."""
    return not is_bare_multiple(words) and bool(_IS_WEIGHT.fullmatch(words) or _HAS_MULTIPLE.fullmatch(words))


def holds_amounts(column: Column) -> bool:
    """Whether it holds weights or counts, to which a unit that is stated for a whole table applies."""
    return units_of(column) in (_MILLION_LB, _LANDINGS, _WEIGHTS, _CRAB_COUNTS, _SURVEY, _LIFTS)


def is_in_million_lb(column: Column) -> bool:
    return column.name.endswith("_million_lb")


def named_unit(words: str, column: Column) -> Unit | None:
    return next((unit for unit in units_of(column) if re.fullmatch(rf"(in )?({unit.spelling})", words)), None)


def tidy(number: float) -> float:
    """Rounds away the error that multiplying leaves, and gives a whole number as an int."""
    number = float(f"{number:.12g}")
    return int(number) if number.is_integer() else number


def scaled(table: Table, column: str, factor: float, keys: Collection[str]) -> Table:
    """Multiplies one column, in the rows that have these keys."""
    position = table.spec.names.index(column)
    rows = (
        (*row[:position], tidy(row[position] * factor), *row[position + 1 :]) if key in keys and row[position] else row
        for key, row in zip(table.keys, table.rows, strict=True)
    )
    return replace(table, rows=tuple(rows))
