"""Results as printed in the assessment documents. They are shown for comparison and never feed a fit."""

import csv
from decimal import Decimal
from functools import cache
from typing import Any, Literal, NamedTuple

from nsrkc_core.resources import DATA_FOLDER
from nsrkc_core.units import KG_PER_LB

Standing = Literal["adopted", "reported", "proposed"]  # "reported" is as an assessment's table of past years has it

_TEXT_COLUMNS = {"model", "table"}
_AMOUNTS = ("ofl", "abc", "ghl", "retained", "total_catch", "msst", "mmb", "bmsy")
_ABOUT_THE_ROW = ("year", "source", "standing", "unit")


class Figure(NamedTuple):
    """One cell of the status table. An amount is in million lb, where `decimals` show the digits that were printed.

    `source` is a key of sources.csv. `rounding` is the most by which printing it can have moved an amount.
    """

    value: Any
    decimals: int | None
    source: str
    standing: Standing
    rounding: float = 0.0


def _value(column: str, text: str) -> Any:
    if not text:
        return None
    try:
        return text if column in _TEXT_COLUMNS else float(text)
    except ValueError:
        return text


def _text_rows(table: str) -> list[dict[str, str]]:
    with (DATA_FOLDER / "published" / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def published_rows(table: str) -> tuple[dict[str, Any], ...]:
    return tuple({column: _value(column, text) for column, text in row.items()} for row in _text_rows(table))


def _in_million_lb(text: str, unit: str) -> tuple[float, int, float]:
    """The amount, its decimals and its rounding. Whole pounds end in zeros that are no digits of the figure."""
    printed = (Decimal(text) / 1_000_000).normalize() if unit == "lb" else Decimal(text)
    decimals = -int(printed.as_tuple().exponent)
    million_lb_per_unit = {"lb": 1, "million_lb": 1, "thousand_t": 1 / KG_PER_LB}[unit]
    return float(printed) * million_lb_per_unit, decimals, 0.5 * 10**-decimals * million_lb_per_unit


def _figures_of_row(row: dict[str, Any]) -> dict[str, Figure]:
    figures = {}
    for column, text in row.items():
        if not text or column in _ABOUT_THE_ROW:
            continue
        if column in _AMOUNTS:
            amount, decimals, rounding = _in_million_lb(text, row["unit"])
            figures[f"{column}_million_lb"] = Figure(amount, decimals, row["source"], row["standing"], rounding)
        else:
            figures[column] = Figure(_value(column, text), None, row["source"], row["standing"])
    return figures


@cache
def _figures_by_year(proposed: bool) -> dict[int, dict[str, Figure]]:
    by_year: dict[int, dict[str, Figure]] = {}
    for row in _text_rows("status"):
        if (row["standing"] == "proposed") == proposed:
            by_year.setdefault(int(row["year"]), {}).update(_figures_of_row(row))
    return by_year


def published_years() -> list[int]:
    return list(_figures_by_year(proposed=False))


def published_figures(year: int) -> dict[str, Figure]:
    """That year's status from all its sources, by column of the specifications and `abc_buffer`. No proposal counts."""
    return _figures_by_year(proposed=False).get(year, {})


def proposed_figures(year: int) -> dict[str, Figure]:
    return _figures_by_year(proposed=True)[year]


def source_in_words(source: str) -> str:
    return next(row["description"] for row in published_rows("sources") if row["source"] == source)
