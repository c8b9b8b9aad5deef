"""Summer discard mortality in a year without observers: 15 methods that need only effort and retained catch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from statistics import StatisticsError, correlation, fmean, linear_regression
from typing import NamedTuple, cast

from pydantic import Field

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.dataset.table import Record
from nsrkc_core.discards.limits import limits
from nsrkc_core.discards.observed import (
    HANDLING_MORTALITY,
    METHODS,
    Rates,
    divide,
    expand,
    season_discards,
    season_rates,
)
from nsrkc_core.discards.trawl import trawl_discards
from nsrkc_core.errors import InputError
from nsrkc_core.settings import Settings

REGRESSED = ("discard_cpue", "total_cpue", "sampled_cpue")
_FEWEST_SEASONS_TO_REGRESS = 3
_REGRESSION_METHODS = tuple(f"Regression {method}" for method in METHODS if method != "Ratio")
# "Average" takes the observed seasons' mean rates, and "Average lb" their mean discards for each pound kept.
# docs/model.md defines each of METHODS.
UNOBSERVED_METHODS = (
    *_REGRESSION_METHODS,
    *(f"Average {method}" for method in METHODS),
    *(f"Average lb {method}" for method in METHODS),
    "Trawl",
)
_NEED_POT_LIFTS = (*_REGRESSION_METHODS, "Average LNR", "Average Sub")


class Fishery(Settings):
    """A summer season known only from fish tickets. `other_catch_lb` is all catch outside it."""

    year: int = Field(ge=FIRST_YEAR, le=LAST_YEAR)
    fleet_pot_lifts: float = Field(ge=0, le=1e10)
    fleet_retained_crab: float = Field(ge=0, le=1e10)
    fleet_retained_lb: float = Field(ge=0, le=1e10)
    other_catch_lb: float = Field(ge=0, le=1e10)
    abc_lb: float = Field(gt=0, le=1e10)

    @property
    def landed_lb(self) -> float:
        return self.fleet_retained_lb + self.other_catch_lb


class Summer(NamedTuple):
    """What the methods use of a season. Some of them can do without its pot lifts, and most without its crab."""

    year: int
    pot_lifts: float | None
    retained_crab: float | None
    retained_lb: float


class Cause(Enum):
    """Why a method has no result, or an impossible one."""

    NO_POT_LIFTS = "{year} has no pot lifts, so discards cannot be estimated"
    NO_RETAINED_CRAB = "{year} has no retained crab, so discards cannot be estimated"
    POT_LIFTS_UNKNOWN = "the pot lifts of {year} are not known"
    CRAB_UNKNOWN = "the retained crab of {year} are not known"
    NO_TRAWL_SIZES = "the data have no usable trawl sizes for {year}"
    FEW_SEASONS = "the data have too few observer seasons"
    NEGATIVE_DISCARDS = "discards are negative"
    NEGATIVE_CPUE = "the regression gives a negative CPUE"

    @property
    def is_impossible(self) -> bool:
        return self in (Cause.NEGATIVE_DISCARDS, Cause.NEGATIVE_CPUE)

    def words(self, year: int) -> str:
        return self.value.format(year=year)


class Estimate(NamedTuple):
    """One method's discard mortality. It counts only if it has no `cause`."""

    method: str
    mortality_lb: float | None
    cause: Cause | None = None


@dataclass(frozen=True)
class UnobservedDiscards:
    """Where there is no result, or an impossible one, `message` says so."""

    method: str
    mortality_lb: float | None
    total_catch_lb: float | None
    exceeds_abc: bool | None
    message: str = ""


class Regression(NamedTuple):
    """One quantity by weight, regressed on the fleet's retained CPUE."""

    years: list[int]
    fleet_cpue: list[float]
    values: list[float]
    intercept: float
    slope: float
    r_squared: float

    def at(self, fleet_cpue: float) -> float:
        return self.intercept + self.slope * fleet_cpue


def latest_fishery(data: Dataset) -> Fishery:
    if not data["fishery_2022"].rows:
        raise InputError("these data have no season without observers: add a row to table fishery_2022")
    season = data["fishery_2022"].records()[-1]
    abc_million_lb = limits(data, season["year"]).row["abc_million_lb"]
    return Fishery(**{**season, "abc_lb": round(1e6 * abc_million_lb, 3)})


def _seasons(data: Dataset) -> list[Record]:
    return [
        row for row in data.records("observer") if row["used"] and row["fleet_pot_lifts"] and row["fleet_retained_lb"]
    ]


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def regressions(data: Dataset) -> dict[str, Regression]:
    """A quantity is missing where fewer than three seasons, or seasons all alike, support it."""
    lines = {}
    rates = {season["year"]: season_rates(season, "weight") for season in _seasons(data)}
    for name in REGRESSED:
        years = [year for year, rate in rates.items() if getattr(rate, name) is not None]
        if len(years) < _FEWEST_SEASONS_TO_REGRESS:
            continue
        fleet_cpue = cast(list[float], [rates[year].fleet_cpue for year in years])  # these seasons all have pot lifts
        values = [getattr(rates[year], name) for year in years]
        try:
            slope, intercept = linear_regression(fleet_cpue, values)
            r_squared = correlation(fleet_cpue, values) ** 2
        except StatisticsError:
            continue
        lines[name] = Regression(years, fleet_cpue, values, intercept, slope, r_squared)
    return lines


def _regressed_rates(data: Dataset, fleet_cpue: float) -> Rates:
    predicted = {name: line.at(fleet_cpue) for name, line in regressions(data).items()}
    discard_cpue = predicted.get("discard_cpue")
    total_cpue = predicted.get("total_cpue")
    sampled_cpue = predicted.get("sampled_cpue")
    total_ratio = divide(total_cpue, sampled_cpue)
    return Rates(
        discard_cpue=discard_cpue,
        total_cpue=total_cpue,
        sampled_cpue=sampled_cpue,
        fleet_cpue=fleet_cpue,
        unobserved_cpue=None,
        lnr2_ratio=divide(discard_cpue, sampled_cpue),
        sub2_ratio=None if total_ratio is None else total_ratio - 1,
        discard_ratio=None,
    )


def _average_rates(seasons: Sequence[Record]) -> Rates:
    """Each rate's mean over the seasons that have it."""
    by_season = [season_rates(season, "weight") for season in seasons]
    return Rates(*(_mean(getattr(rates, name) for rates in by_season) for name in Rates._fields))


def _discarded_per_lb_kept(season: Record, method: str) -> float | None:
    return divide(season_discards(season, method, "weight").discards, season["fleet_retained_lb"])


def _discarded_lb(data: Dataset, summer: Summer, regressed: Rates | None) -> dict[str, float | None]:
    lifts, retained = summer.pot_lifts, summer.retained_lb
    seasons = _seasons(data)
    average = _average_rates(seasons)
    pounds = {}
    for method in METHODS:
        pounds[f"Regression {method}"] = expand(method, regressed, lifts, retained) if regressed else None
        pounds[f"Average {method}"] = expand(method, average, lifts, retained)
        per_lb = _mean(_discarded_per_lb_kept(season, method) for season in seasons)
        pounds[f"Average lb {method}"] = None if per_lb is None else per_lb * retained
    trawl = trawl_discards(data, summer.year)
    pounds["Trawl"] = trawl.discarded_lb(summer.retained_crab) if trawl and summer.retained_crab else None
    return pounds


def _why_no_result(method: str, summer: Summer) -> Cause:
    if method == "Trawl":
        return Cause.CRAB_UNKNOWN if summer.retained_crab is None else Cause.NO_TRAWL_SIZES
    if method in _NEED_POT_LIFTS and summer.pot_lifts is None:
        return Cause.POT_LIFTS_UNKNOWN
    return Cause.FEW_SEASONS


def mortality_estimates(data: Dataset, summer: Summer, handling_mortality: float) -> list[Estimate]:
    """One for each of the 15 methods, from as much as is known of the season."""
    if 0 in (summer.pot_lifts, summer.retained_crab, summer.retained_lb):
        cause = Cause.NO_POT_LIFTS if summer.pot_lifts == 0 else Cause.NO_RETAINED_CRAB
        return [Estimate(method, None, cause) for method in UNOBSERVED_METHODS]
    regressed = _regressed_rates(data, summer.retained_lb / summer.pot_lifts) if summer.pot_lifts else None
    has_negative_cpue = regressed is not None and (regressed.sampled_cpue or 0) < 0
    pounds = _discarded_lb(data, summer, regressed)

    def estimate(method: str) -> Estimate:
        discarded = pounds[method]
        if discarded is None:
            return Estimate(method, None, _why_no_result(method, summer))
        mortality_lb = handling_mortality * discarded
        if has_negative_cpue and method in ("Regression LNR2", "Regression Sub2"):
            return Estimate(method, mortality_lb, Cause.NEGATIVE_CPUE)
        return Estimate(method, mortality_lb, Cause.NEGATIVE_DISCARDS if discarded < 0 else None)

    return [estimate(method) for method in UNOBSERVED_METHODS]


def _against_the_abc(estimate: Estimate, fishery: Fishery) -> UnobservedDiscards:
    message = ""
    if cause := estimate.cause:
        message = f"impossible: {cause.words(fishery.year)}" if cause.is_impossible else cause.words(fishery.year)
    if estimate.mortality_lb is None:
        return UnobservedDiscards(estimate.method, None, None, None, message)
    total = fishery.landed_lb + estimate.mortality_lb
    return UnobservedDiscards(estimate.method, estimate.mortality_lb, total, total > fishery.abc_lb, message)


def possible_totals(rows: Iterable[UnobservedDiscards]) -> list[float]:
    """In pounds, by the methods whose result is not marked impossible."""
    return [row.total_catch_lb for row in rows if row.total_catch_lb is not None and not row.message]


def discards_without_observers(
    data: Dataset, fishery: Fishery | None = None, *, handling_mortality: float = HANDLING_MORTALITY
) -> list[UnobservedDiscards]:
    """All 15 methods for `fishery`, by default the data's latest season without observers."""
    fishery = fishery or latest_fishery(data)
    summer = Summer(fishery.year, fishery.fleet_pot_lifts, fishery.fleet_retained_crab, fishery.fleet_retained_lb)
    estimates = mortality_estimates(data, summer, handling_mortality)
    return [_against_the_abc(estimate, fishery) for estimate in estimates]
