"""A dataset as the GMACS form sees it.

Where the data came from GMACS files, their detail refines the tables. An edit to the tables always wins over it.
"""

import math
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.detail import WEIGHTS_2023_LB
from nsrkc_core.dataset.gmacs.parts import CPUE
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.model.gmacs.kernels.likelihood import ROBUST_VARIANCE
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import DAYS_PER_YEAR, Composition, Index, Observations, TagGroup, Timing, pooled
from nsrkc_core.model.options import ModelOptions

TRAWL_SAMPLE_SIZE, POT_SAMPLE_SIZE = 40, 20
COMPOSITION_KAPPA, TAG_KAPPA = 1e-8, 1e-5
_SAME_DAY = 1.5  # the import rounds shares of the year to dates


class Seasons(NamedTuple):
    """The shares of a year's M before, during and after the summer fishery."""

    before: float
    during: float
    after: float


_JULY_AND_AUGUST = Seasons(150 / DAYS_PER_YEAR, 62 / DAYS_PER_YEAR, 153 / DAYS_PER_YEAR)


def with_gmacs_detail(data: Dataset) -> Dataset:
    """With the file's own weights and repeated discard lengths put into the tables."""
    if (detail := data.gmacs) is None:
        return data
    classes, lengths = data["length_classes"], data["length_compositions"]
    tables = []
    if detail.weights_lb and tuple(classes.column("weight_lb")) == WEIGHTS_2023_LB:
        rows = zip(classes.rows, detail.weights_lb, strict=True)
        tables.append(Table(classes.name, tuple((*row[:2], weight, row[3]) for row, weight in rows)))
    fitted = set(lengths.keys) - {key for table, key in data.left_out if table == lengths.name}
    repeated = [
        ("observer_discard", year, sum(counts), *counts)
        for year, counts in detail.repeated_discards
        if f"observer_total {year}" in fitted and f"observer_discard {year}" not in lengths.keys
    ]
    tables.append(Table(lengths.name, tuple(sorted((*lengths.rows, *repeated), key=lambda row: row[:2]))))
    return data.with_tables(tables)


def _day(iso_date: str) -> int:
    """Days after 1 February."""
    day = date.fromisoformat(iso_date)
    return (day - date(day.year, 2, 1)).days


def _own_seasons(catch: Record, given: Seasons | None) -> Seasons | None:
    if not catch["summer_open"]:
        return given
    opens = _day(catch["summer_open"])
    days = (opens, max(_day(catch["summer_close"]) - opens, 1))
    if given and all(abs(share * DAYS_PER_YEAR - own) < _SAME_DAY for share, own in zip(given, days, strict=False)):
        return given
    return Seasons(days[0] / DAYS_PER_YEAR, days[1] / DAYS_PER_YEAR, 1 - sum(days) / DAYS_PER_YEAR)


def seasons_by_year(data: Dataset) -> dict[int, Seasons]:
    """A year without dates takes the previous year's, and the first years take the next."""
    given = {year: Seasons(*shares) for year, *shares in data.gmacs.seasons} if data.gmacs else {}
    own = {row["year"]: _own_seasons(row, given.get(row["year"])) for row in data.records("catch")}
    latest, filled = next(filter(None, own.values()), _JULY_AND_AUGUST), {}
    for year, seasons in own.items():
        latest = filled[year] = seasons or latest
    return filled


def _survey_times(data: Dataset, seasons: Mapping[int, Seasons]) -> dict[str, float]:
    """In lengths of the summer season after its opening."""
    given, times = dict(data.gmacs.survey_times) if data.gmacs else {}, {}
    for row in (row for row in data.records("trawl") if row["year"] in seasons):
        opens, length = (share * DAYS_PER_YEAR for share in seasons[row["year"]][:2])
        time = max((_day(row["start"]) + _day(row["end"])) / 2 - opens, 0) / max(length, 1)
        agrees = abs(given.get(row["key"], math.inf) - time) * max(length, 1) < _SAME_DAY
        times[row["key"]] = given[row["key"]] if agrees else time
    return times


def gmacs_observations(
    data: Dataset,
    observed: Observations,
    seasons: Mapping[int, Seasons],
    configuration: Configuration,
    options: ModelOptions,
) -> Observations:
    """The same rows with GMACS's timing and weights."""
    times, sizes = _survey_times(data, seasons), dict(data.gmacs.input_sizes) if data.gmacs else {}
    cpue_times, shell_less = (dict(data.gmacs.survey_times), data.gmacs.pooled_sources) if data.gmacs else ({}, ())
    cv_factors = dict(data.gmacs.cv_factors) if data.gmacs else {}
    samplings = {own.source: own for own in configuration.samplings}

    def index(row: Index) -> Index:
        key = f"{row.year} {row.series}"
        if key in cv_factors:
            row = row._replace(cv=row.cv * cv_factors[key])
        if row.term == "DIS":
            return row._replace(timing=Timing(layout.ALL_SEASON))
        time = times[row.key] if row.term == "TSA" else cpue_times.get(key, 0.5 if row.series == CPUE else 0.0)
        for own in configuration.index_weights:
            if own.covers(row.series, row.year):
                cv = math.sqrt(math.expm1(min(row.variance / own.precision, 100)))
                return row._replace(timing=Timing(time), cv=cv, emphasis=own.emphasis)
        return row._replace(timing=Timing(time))

    def composition(row: Composition) -> Composition:
        size = sizes.get(f"{row.source} {row.year}", TRAWL_SAMPLE_SIZE if row.term == "TLP" else POT_SAMPLE_SIZE)
        all_season = row.sees not in (layout.TRAWL, layout.WINTER_POT)
        if own := samplings.get(row.source):
            size, all_season = size * own.size_multiplier, own.all_season
            row = row._replace(emphasis=own.emphasis, robust=own.robust)
        is_added_since = row.source in shell_less and configuration.from_files
        if not row.pooled and (options.pool_shells or is_added_since):
            row = row._replace(observed=pooled(row.observed), pooled=True)
        return row._replace(size=size, timing=Timing(layout.ALL_SEASON if all_season else 0.0))

    emphasis = configuration.tagging.emphasis
    return Observations(
        tuple(map(index, observed.indices)),
        tuple(row for row in map(composition, observed.compositions) if row.size),
        tuple(group._replace(size=group.size / options.tag_sample_share, emphasis=emphasis) for group in observed.tags),
    )


def sample_constant(row: Composition | TagGroup) -> float:
    """What GMACS adds to a sample's term, per unit of its size K. A multinomial's is ΣlnΓ(K·P) - lnΓ(K)."""
    if isinstance(row, TagGroup):
        return 0.0
    if row.robust:
        shares = row.observed[: layout.CLASSES] if row.pooled else row.observed
        return float(np.log((shares * (1 - shares) + ROBUST_VARIANCE / len(shares)) / row.size).sum()) / (2 * row.size)
    return float(gammaln(row.size * row.observed[row.observed > 0]).sum() - gammaln(row.size)) / row.size
