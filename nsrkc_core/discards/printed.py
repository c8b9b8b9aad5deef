"""The discard results printed in January 2023, beside the same quantities computed from the embedded inputs."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.discards import observed, trawl, unobserved
from nsrkc_core.published import published_rows

Cell = tuple[str, int | None, str, str]  # printed table, year, method, quantity
_REGRESSION_NAMES = {"discard_cpue": "cpue_d", "total_cpue": "cpue_t", "sampled_cpue": "cpue_rs"}


class PrintedValue(NamedTuple):
    table: str
    year: int | None
    method: str
    quantity: str
    published: float
    recomputed: float | None
    erratum: str


def _observed_cells(data: Dataset) -> Iterator[tuple[Cell, float | None]]:
    for row in observed.discards_with_observers(data):
        if row.basis == "numbers":
            yield ("4", row.year, row.method, "discards_crab"), row.discards
        table = "5a" if row.basis == "numbers" else "5b"
        yield (table, row.year, row.method, "discard_mortality_lb"), row.mortality_lb


def _unobserved_cells(data: Dataset) -> Iterator[tuple[Cell, float | None]]:
    year = unobserved.latest_fishery(data).year
    for name, line in unobserved.regressions(data).items():
        for quantity in ("intercept", "slope", "r_squared"):
            yield ("7", None, _REGRESSION_NAMES[name], quantity), getattr(line, quantity)
    for row in unobserved.discards_without_observers(data):
        table = "11" if row.method == "Trawl" else "9"
        yield (table, year, row.method, "discard_mortality_lb"), row.mortality_lb
        yield ("12", year, row.method, "total_catch_million_lb"), observed.divide(row.total_catch_lb, 1e6)


def _trawl_cells(data: Dataset) -> Iterator[tuple[Cell, float | None]]:
    seasons = {season["year"]: season for season in data.records("observer")}
    for year in trawl.trawl_years(data):
        survey = trawl.trawl_discards(data, year)
        if survey is None:
            continue
        yield ("11", year, "Trawl", "r_d"), survey.discard_ratio
        yield ("11", year, "Trawl", "w_dis_lb"), survey.mean_weight_lb
        if season := seasons.get(year):
            mortality = observed.HANDLING_MORTALITY * survey.discarded_lb(season["fleet_retained_crab"])
            by_ratio = observed.season_discards(season, "Ratio", "numbers")
            yield ("11", year, "Trawl", "discard_mortality_lb"), mortality
            yield ("11", year, "Observed", "r_d"), observed.season_rates(season, "numbers").discard_ratio
            yield ("11", year, "Observed", "w_dis_lb"), observed.mean_discard_weight(season)
            yield ("11", year, "Observed", "discard_mortality_lb"), by_ratio.mortality_lb


def _erratum(table: str, year: int | None, method: str) -> str:
    if method in ("Regression Sub", "Regression Sub2"):
        return "The printed value omits the 0.2 handling mortality."
    if table in ("4", "5a") and year == 2012:
        return "The printed value uses an older CPUE for the observed vessels, 15.29 for 14.52."
    if table in ("4", "5a") and method == "Sub2":
        return "The printed column repeats LNR."
    if table == "11":
        return "The printed value disagrees with the Ratio method's own table; the cause is unknown."
    return "The printed value rests on 10,127 pot lifts in 2014 and 9,440 in 2017; the inputs have 10,124 and 9,401."


@cache
def printed_values() -> tuple[PrintedValue, ...]:
    data = embedded_dataset()
    recomputed = dict([*_observed_cells(data), *_unobserved_cells(data), *_trawl_cells(data)])
    values = []
    for row in published_rows("discards"):
        year = None if row["year"] is None else int(row["year"])
        cell = (row["table"], year, row["method"], row["quantity"])
        erratum = _erratum(row["table"], year, row["method"]) if row["status"] == "erratum" else ""
        values.append(PrintedValue(*cell, row["printed"], recomputed[cell], erratum))
    return tuple(values)
