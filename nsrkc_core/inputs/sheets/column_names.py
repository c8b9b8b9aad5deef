"""Which column of which table a header cell names, and in what unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from nsrkc_core.dataset.schema import LENGTHS_MM, SHELLS, SPECIFICATIONS, TABLES, Column
from nsrkc_core.inputs.sheets.headers import squashed, words
from nsrkc_core.inputs.sheets.unit_phrases import unit_phrases
from nsrkc_core.inputs.sheets.units import is_unit, named_unit

_LONGEST_HEADER = 80
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT_IN_A_NAME = re.compile(r" (thousands|(million )?lb|crab|yr|mm)$")
_ASIDE = re.compile(
    r"\w?|.*\b(mmb|mating|feb|february|total|catch|retained|males?|proxy|ofl|abc|ghl|tac|msst|b ?msy)\b.*"
)
_ERROR = r"sd|se|(std?|standard) ?(dev|deviation|err|error)"
SPREADS = {
    "cv": r"(cpue |abundance )?(cv|c v|coefficient of variation)",
    "log": rf"(log|ln) ({_ERROR})|({_ERROR}) (of )?(log|ln)( cpue)?",
    "absolute": rf"absolute ({_ERROR})",
    "unclear": rf"(cpue |abundance )?({_ERROR}|sigma)",
}
MMB_NAME = "mmb|mature male biomass"
_ANY_SPREAD = "|".join(SPREADS.values())


def _length_class(length: int) -> str:
    return rf"{length}( {length + 9}| plus)?( ?mm)?"


# Other names for columns, most of them from the assessment's printed tables.
_ALSO_CALLED = {
    "year": r"(model|crab|fishing|fishery) year|yr|season",
    "summer_retained": r"number harvest(ed)?|summer (commercial )?(retained|catch|harvest)",
    "summer_pot_lifts": r"(total |summer )?(pots? )?(pulls|lifts)|summer effort",
    "summer_open": r"(summer |season )?open(s|ed|ing)?( date)?|(summer|season) start( date)?",
    "summer_close": r"(summer |season )?clos(es?|ed|ing)( date)?|(summer|season) end( date)?",
    "summer_midpoint_yr": r"mid ?(day|point) from july( 1)?",
    "winter_commercial_retained": r"(commercial )?no of crab harvested|winter commercial( catch| harvest)?",
    "subsistence_retained": r"(subsistence )?total crab retained",
    "subsistence_total": r"(subsistence )?total crab caught|subsistence caught",
    "survey": r"(survey )?agency",
    "start": r"start date",
    "end": r"end date",
    "abundance_thousands": r"(male |survey )?abundance( estimate)?( (cl )?64 ?mm)?",
    "cpue": r"(st|std|standardi[sz]ed) cpue|cpue index",
    "cv": _ANY_SPREAD,
    "se": _ANY_SPREAD,
    "sample_size": r"samples?|n",
    "weight_lb": r"mean weight",
    "ofl_million_lb": r"(total (male )?(catch )?)?ofl|ofl total( catch)?|overfishing (level|limit)",
    "abc_million_lb": r"(total (male )?(catch )?)?abc|abc total( catch)?|acceptable biological catch",
    "ghl_million_lb": r"tac|ghl tac|tac ghl|guideline harvest( level)?",
    "retained_million_lb": r"(total )?(commercial )?retained( commercial)?( male)? catch|retained mortality",
    "total_catch_million_lb": r"total( male)?( (catch|fishing|fishery))? (catch|mortality)",
    "msst_million_lb": r"minimum stock size threshold",
    "mmb_million_lb": rf"(current |projected )?(biomass )?({MMB_NAME})( mmb)?( (at )?mating| feb(ruary)?( 0?1)?)?",
    "ofl_basis": r"ofl covers",
    "bmsy_million_lb": r"b ?msy( proxy)?",
    "f_ofl": r"fofl",
    "natural_mortality": r"(natural mortality )?m",
    "bmsy_years": r"(years to define|basis for) b ?msy( proxy)?|b msy years",
    **{f"{shell}_{mm}": rf"{shell} ?(shell )?{_length_class(mm)}" for shell in SHELLS for mm in LENGTHS_MM},
    **{f"recapture_{mm}": rf"recap(ture)? (length )?(class )?{_length_class(mm)}" for mm in LENGTHS_MM},
}


class Naming(NamedTuple):
    """A column that a header cell names. It `is_exact` if the cell has the name in the schema, and not another.

    `unit_words` are the unit that the cell states, which may be part of that name.
    """

    column: Column
    is_exact: bool
    unit_words: str = ""


class _Reading(NamedTuple):
    name: str
    unit_words: str


def _footnote_marks(column: Column) -> str:
    """A status table's raised letters come out joined to the name when it is copied, as in "OFLa"."""
    if column.name == "natural_mortality" or column not in TABLES[SPECIFICATIONS].columns:
        return r"( [a-f1-9]){0,2}"
    return r"( ?[a-f1-9]){0,2}"


def _pattern(column: Column) -> re.Pattern[str]:
    full_name = words(column.name)
    without_unit = _UNIT_IN_A_NAME.sub("", full_name)
    other_names = _ALSO_CALLED.get(column.name, full_name)
    return re.compile(rf"({full_name}|{without_unit}|{other_names}){_footnote_marks(column)}")


def _unit_in_name(column: str, name: str) -> str:
    """The unit that ends a column's name in the schema, if `name` has all of that."""
    unit = _UNIT_IN_A_NAME.search(words(column))
    return unit[1] if unit and squashed(name).startswith(squashed(column)) else ""


_PATTERNS = {column.name: _pattern(column) for spec in TABLES.values() for column in spec.columns}
_SQUASHED = {name: squashed(name) for name in _PATTERNS}


def _unit_in_brackets(inside: str) -> str:
    if is_unit(words(inside)):
        return words(inside)
    return next((phrase.unit_words for phrase in unit_phrases(inside)), "")


def _readings(cell: str) -> list[_Reading]:
    """Each way to split a header into a name and a unit, the likeliest first."""
    bracketed_unit = next(filter(None, map(_unit_in_brackets, _BRACKETS.findall(cell))), "")
    outside_brackets = words(_BRACKETS.sub(" ", cell))
    readings = [_Reading(words(cell), ""), _Reading(outside_brackets, bracketed_unit)]
    # The brackets may hold part of the name, as in "Biomass (MMB)", and a footnote's mark may follow the unit.
    without_mark = re.sub(r" [a-f1-9]$", "", words(cell))
    for text in (outside_brackets, words(cell), without_mark):
        parts = text.split()
        for cut in reversed(range(1, len(parts))):
            unit = " ".join(parts[cut:])
            if is_unit(unit):
                readings.append(_Reading(" ".join(parts[:cut]), unit))
    return readings


def _units_by_column(cell: str) -> dict[str, str]:
    """Each column that the cell may name, with the unit in the likeliest reading that names it."""
    units: dict[str, str] = {}
    for reading in _readings(cell):
        for column, pattern in _PATTERNS.items():
            if pattern.fullmatch(reading.name):
                units.setdefault(column, reading.unit_words or _unit_in_name(column, reading.name))
    return units


@lru_cache(maxsize=2048)
def _namings(cell: str) -> dict[str, Naming]:
    exact_name = squashed(words(cell))
    units = _units_by_column(cell)
    by_table = {}
    for table, spec in TABLES.items():
        exact = [column for column in spec.columns if _SQUASHED[column.name] == exact_name]
        candidates = [Naming(column, True, _unit_in_name(column.name, cell)) for column in exact]
        candidates += [Naming(column, False, units[column.name]) for column in spec.columns if column.name in units]
        if candidates:
            # "fleet retained (kg)" names both a count and a weight.
            fitting = (
                naming for naming in candidates if naming.is_exact or named_unit(naming.unit_words, naming.column)
            )
            by_table[table] = next(fitting, candidates[0])
    return by_table


def namings(cell: Any) -> dict[str, Naming]:
    """The column that a header cell names in each table that has one."""
    if isinstance(cell, str) and len(cell) <= _LONGEST_HEADER and any(letter.isalpha() for letter in cell):
        return _namings(cell)
    return {}


def columns_named(cells: Sequence[Any]) -> dict[str, set[str]]:
    """For every table, those of its columns that a header names."""
    named: dict[str, set[str]] = {table: set() for table in TABLES}
    for cell in cells:
        for table, naming in namings(cell).items():
            named[table].add(naming.column.name)
    return named


def table_score(cells: Sequence[Any]) -> float:
    """How much a row looks like a header."""
    return max(map(len, columns_named(cells).values()))


def unknown_in_brackets(cell: str) -> str:
    """What the header of a limit or an MMB has in brackets, if that is no unit that is known, nor a usual aside."""
    insides = [inside for inside in _BRACKETS.findall(cell) if not _unit_in_brackets(inside)]
    return next((inside for inside in insides if not _ASIDE.fullmatch(words(inside))), "")


def spread_kind(cell: str) -> str:
    """One of `SPREADS`, for a cell that names a cv or se column."""
    for reading in _readings(cell):
        for kind, pattern in SPREADS.items():
            if re.fullmatch(pattern, reading.name):
                return kind
    return "unclear"
