"""A dataset as the GMACS form sees it.

Where the data came from GMACS files, their detail refines the tables. An edit to the tables always wins over it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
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
_SAME_DAY = 1.5  # in days: the import rounds shares of the year to dates
_MID_SEASON = 0.5
_HIGHEST_VARIANCE = 100  # of a log index; far more would overflow as a CV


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
        pairs = zip(classes.rows, detail.weights_lb, strict=True)
        rows = tuple((*leading, weight, last) for (*leading, _, last), weight in pairs)
        tables.append(Table(classes.name, rows))
    fitted = set(lengths.keys) - {key for table, key in data.left_out if table == lengths.name}
    repeated = [
        ("observer_discard", year, sum(counts), *counts)
        for year, counts in detail.repeated_discards
        if f"observer_total {year}" in fitted and f"observer_discard {year}" not in lengths.keys
    ]
    by_source_and_year = sorted((*lengths.rows, *repeated), key=lambda row: row[:2])
    tables.append(Table(lengths.name, tuple(by_source_and_year)))
    return data.with_tables(tables)


def _day(iso_date: str) -> int:
    """Days after 1 February."""
    day = date.fromisoformat(iso_date)
    return (day - date(day.year, 2, 1)).days


def _seasons_of(catch: Record, in_file: Seasons | None) -> Seasons | None:
    """From a year's dates. The file's shares are finer, so they are kept while they agree with those."""
    if not catch["summer_open"]:
        return in_file
    days_before = _day(catch["summer_open"])
    days_open = max(_day(catch["summer_close"]) - days_before, 1)
    if (
        in_file
        and abs(in_file.before * DAYS_PER_YEAR - days_before) < _SAME_DAY
        and abs(in_file.during * DAYS_PER_YEAR - days_open) < _SAME_DAY
    ):
        return in_file
    after = 1 - (days_before + days_open) / DAYS_PER_YEAR
    return Seasons(days_before / DAYS_PER_YEAR, days_open / DAYS_PER_YEAR, after)


def seasons_by_year(data: Dataset) -> dict[int, Seasons]:
    """A year without dates takes the previous year's, and the first years take the next."""
    in_file = {year: Seasons(*shares) for year, *shares in data.gmacs.seasons} if data.gmacs else {}
    known = {row["year"]: _seasons_of(row, in_file.get(row["year"])) for row in data.records("catch")}
    latest = next((seasons for seasons in known.values() if seasons), _JULY_AND_AUGUST)
    filled = {}
    for year, seasons in known.items():
        if seasons:
            latest = seasons
        filled[year] = latest
    return filled


def _survey_times(data: Dataset, seasons: Mapping[int, Seasons]) -> dict[str, float]:
    """The middle of each trawl survey, in lengths of the summer season after its opening."""
    in_file = dict(data.gmacs.survey_times) if data.gmacs else {}
    times = {}
    for survey in data.records("trawl"):
        year, key = survey["year"], survey["key"]
        if year not in seasons:
            continue
        opening_day = seasons[year].before * DAYS_PER_YEAR
        days_open = max(seasons[year].during * DAYS_PER_YEAR, 1)
        middle_day = (_day(survey["start"]) + _day(survey["end"])) / 2
        time = max(middle_day - opening_day, 0) / days_open
        agrees = key in in_file and abs(in_file[key] - time) * days_open < _SAME_DAY
        times[key] = in_file[key] if agrees else time
    return times


def _indices(
    rows: Sequence[Index], data: Dataset, seasons: Mapping[int, Seasons], configuration: Configuration
) -> Iterator[Index]:
    survey_times = _survey_times(data, seasons)
    cpue_times = dict(data.gmacs.survey_times) if data.gmacs else {}
    cv_factors = dict(data.gmacs.cv_factors) if data.gmacs else {}
    for row in rows:
        key = f"{row.year} {row.series}"
        if key in cv_factors:
            row = row._replace(cv=row.cv * cv_factors[key])
        if row.term == "DIS":
            yield row._replace(timing=Timing(layout.ALL_SEASON))
            continue
        usual_time = _MID_SEASON if row.series == CPUE else 0.0
        time = survey_times[row.key] if row.term == "TSA" else cpue_times.get(key, usual_time)
        for weight in configuration.index_weights:
            if weight.covers(row.series, row.year):
                variance = min(row.variance / weight.precision, _HIGHEST_VARIANCE)
                row = row._replace(cv=math.sqrt(math.expm1(variance)), emphasis=weight.emphasis)
                break
        yield row._replace(timing=Timing(time))


def _compositions(
    rows: Sequence[Composition], data: Dataset, configuration: Configuration, pool_shells: bool
) -> Iterator[Composition]:
    sizes = dict(data.gmacs.input_sizes) if data.gmacs else {}
    pooled_in_files = data.gmacs.pooled_sources if data.gmacs and configuration.from_files else ()
    samplings = {sampling.source: sampling for sampling in configuration.samplings}
    for row in rows:
        size = sizes.get(f"{row.source} {row.year}", TRAWL_SAMPLE_SIZE if row.term == "TLP" else POT_SAMPLE_SIZE)
        all_season = row.sees not in (layout.TRAWL, layout.WINTER_POT)
        if sampling := samplings.get(row.source):
            size *= sampling.size_multiplier
            all_season = sampling.all_season
            row = row._replace(emphasis=sampling.emphasis, robust=sampling.robust)
        if not row.pooled and (pool_shells or row.source in pooled_in_files):
            row = row._replace(observed=pooled(row.observed), pooled=True)
        if size:
            yield row._replace(size=size, timing=Timing(layout.ALL_SEASON if all_season else 0.0))


def gmacs_observations(
    data: Dataset,
    observed: Observations,
    seasons: Mapping[int, Seasons],
    configuration: Configuration,
    options: ModelOptions,
) -> Observations:
    """The same rows with GMACS's timing and weights."""
    emphasis = configuration.tagging.emphasis
    return Observations(
        tuple(_indices(observed.indices, data, seasons, configuration)),
        tuple(_compositions(observed.compositions, data, configuration, options.pool_shells)),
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
