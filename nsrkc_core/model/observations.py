"""The dataset's rows as the observations that one model fits."""

import math
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import fmean
from typing import NamedTuple

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM, RECAPTURE_CELLS, TRAWL_PREFIX
from nsrkc_core.dataset.table import Record
from nsrkc_core.discards.observed import discard_series
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.options import ModelOptions
from nsrkc_core.units import Floats

DAYS_PER_YEAR = 365
_USUAL_TRAWL_DAY = 31.0  # after 1 July, for data with no dated survey
_POT_SOURCES = {
    "winter_pot": ("WLP", layout.WINTER_POT),
    "summer_retained": ("CLP", layout.SUMMER_RETAINED),
    "observer_discard": ("OBS", layout.SUMMER_DISCARDED),
    "observer_total": ("OBS", layout.SUMMER_TOTAL),
    "winter_retained": ("WCLP", layout.WINTER_RETAINED),
}


class Timing(NamedTuple):
    """A survey's middle date in years after 1 July, and the share of the summer catch taken before it."""

    time: float = 0.0
    caught_share: float = 0.0


class Index(NamedTuple):
    """One abundance observation. `table` and `key` name its row in the dataset."""

    term: str
    series: str
    year: int
    observed: float
    cv: float
    table: str
    key: str
    used: bool
    sees: int
    timing: Timing = Timing()
    emphasis: float = 1.0

    @property
    def variance(self) -> float:
        return math.log1p(self.cv**2)


class Composition(NamedTuple):
    """`size` is the input sample size K before the term's weight. A `pooled` sample has no shell condition."""

    term: str
    source: str
    year: int
    observed: Floats
    size: float
    used: bool
    sees: int
    timing: Timing = Timing()
    emphasis: float = 1.0
    pooled: bool = False
    robust: bool = False

    @property
    def robust_size(self) -> float:
        """K for a robust sample. The kernels take 0 to mean a multinomial one."""
        return self.size if self.robust else 0.0


class TagGroup(NamedTuple):
    years: int
    release: int
    observed: Floats
    size: float
    used: bool
    emphasis: float = 1.0


class Observations(NamedTuple):
    indices: tuple[Index, ...]
    compositions: tuple[Composition, ...]
    tags: tuple[TagGroup, ...]


def pooled(shares: Floats) -> Floats:
    """Without shell condition: all in the new-shell cells."""
    return np.pad(shares.reshape(2, -1).sum(axis=0), (0, layout.CLASSES))


def fleet_of(row: Index | Composition) -> str:
    """The fleet that took this observation, by the name that a GMACS configuration has for it."""
    if row.sees == layout.TRAWL:
        return row.source if isinstance(row, Composition) else TRAWL_PREFIX + row.series
    return {layout.WINTER_POT: "winter_pot", layout.WINTER_RETAINED: "winter"}.get(row.sees, "summer")


def _days_after_july_1(day: str) -> int:
    parsed = date.fromisoformat(day)
    return (parsed - date(parsed.year, 7, 1)).days


def middle_day(start: str, end: str) -> float:
    return (_days_after_july_1(start) + _days_after_july_1(end)) / 2


def summer_midpoint(catch: Record) -> float:
    """y_c: from 1 July to the middle of the summer fishery, in years; 0 with no fishery."""
    if not catch["summer_retained"]:
        return 0.0
    if catch["summer_midpoint_yr"] is not None:
        return catch["summer_midpoint_yr"]
    return max(middle_day(catch["summer_open"], catch["summer_close"]) / DAYS_PER_YEAR, 0.0)


def _timing(day: float, catch: Record) -> Timing:
    if catch["summer_open"]:
        opens, closes = _days_after_july_1(catch["summer_open"]), _days_after_july_1(catch["summer_close"])
        share = (day - opens) / max(closes - opens, 1)
    else:  # a season without dates is taken to open on 1 July
        share = day / max(2 * summer_midpoint(catch) * DAYS_PER_YEAR, 1)
    return Timing(day / DAYS_PER_YEAR, min(max(share, 0.0), 1.0))


def _shares(row: Record, cells: Sequence[str]) -> tuple[Floats, float]:
    """The row's proportions and its sample size, which is 0 for an empty row."""
    values = np.array([row[cell] or 0 for cell in cells], dtype=float)
    total = values.sum()
    if not total:
        return values, 0
    return values / total, row["sample_size"] or total


def _indices(data: Dataset, options: ModelOptions, catch: dict[int, Record]) -> Iterator[Index]:
    def rows(table: str, column: str) -> list[Record]:
        return [row for row in data.records(table) if row["year"] in catch and row[column] is not None]

    def index(term: str, series: str, table: str, row: Record, observed: float, cv: float, sees: int) -> Index:
        return Index(term, series, row["year"], observed, cv, table, row["key"], row["used"], sees)

    for row in rows("trawl", "abundance_thousands"):
        survey = index("TSA", row["survey"], "trawl", row, row["abundance_thousands"], row["cv"], layout.TRAWL)
        yield survey._replace(timing=_timing(middle_day(row["start"], row["end"]), catch[row["year"]]))
    table = "cpue" if options.cpue_series == "by_period" else "cpue_single_glm"
    for row in rows(table, "cpue"):
        cv = row["cv"] if table == "cpue" else row["se"] / row["cpue"]
        yield index("CPUE", "CPUE", table, row, row["cpue"], cv, layout.SUMMER_RETAINED)
    if options.discard_series == "table":
        table = "observed_discards"
        discards = rows(table, "discards")
    else:
        table = "observer"
        discards = discard_series(data, options.discard_series, options.discard_older_correction)
    for row in discards:
        if row["year"] in catch and catch[row["year"]]["summer_retained"]:
            yield index("DIS", "DIS", table, row, row["discards"] / 1000, options.discard_cv, layout.SUMMER_DISCARDED)
    for row in rows("winter_pot_cpue", "cpue"):
        yield index("WCPUE", "WCPUE", "winter_pot_cpue", row, row["cpue"], options.winter_cpue_cv, layout.WINTER_POT)


def _compositions(data: Dataset, options: ModelOptions, catch: dict[int, Record]) -> Iterator[Composition]:
    days = {
        (TRAWL_PREFIX + row["survey"], row["year"]): middle_day(row["start"], row["end"])
        for row in data.records("trawl")
    }
    usual_day = fmean(days.values()) if days else _USUAL_TRAWL_DAY
    without_shells = data.gmacs.pooled_sources if data.gmacs else ()
    for row in data.records("length_compositions"):
        source, year = row["source"], row["year"]
        observed, measured = _shares(row, COMPOSITION_CELLS)
        if year not in catch or not measured:
            continue
        is_pooled = source in without_shells and not observed[layout.CLASSES :].any()
        if source in _POT_SOURCES:
            term, sees = _POT_SOURCES[source]
            size = min(options.pot_sample_share * measured, options.pot_sample_cap)
            yield Composition(term, source, year, observed, size, row["used"], sees, pooled=is_pooled)
        else:
            size = min(options.trawl_sample_share * measured, options.trawl_sample_cap)
            timing = _timing(days.get((source, year), usual_day), catch[year])
            yield Composition("TLP", source, year, observed, size, row["used"], layout.TRAWL, timing, pooled=is_pooled)


def _tags(data: Dataset, options: ModelOptions) -> Iterator[TagGroup]:
    for row in data.records("tag_recoveries"):
        observed, recaptured = _shares(row, RECAPTURE_CELLS)
        if recaptured:
            release = LENGTHS_MM.index(row["release_length"])
            size = options.tag_sample_share * recaptured
            yield TagGroup(row["years_at_liberty"], release, observed, size, row["used"])


def observations(data: Dataset, options: ModelOptions, catch_rows: Sequence[Record]) -> Observations:
    """Rows that are left out stay in, unused, so that they are still predicted and drawn."""
    catch = {row["year"]: row for row in catch_rows}
    return Observations(
        tuple(_indices(data, options, catch)), tuple(_compositions(data, options, catch)), tuple(_tags(data, options))
    )
