"""Retrospective peels, Mohn's rho and hindcast skill."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from nsrkc_core.diagnostics.runs import Run, require_converged, require_count, summarise
from nsrkc_core.estimation.fitting import hold, refit
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.inputs.schema import FEWEST_YEARS
from nsrkc_core.model.model import Model
from nsrkc_core.progress import Progress, tracked

MAX_PEELS = 30
RHO_GUIDELINE = (-0.15, 0.20)


class Forecast(NamedTuple):
    """An index one year past a peel's data, and the observation before it in the same series."""

    series: str
    year: int
    observed: float
    predicted: float
    previous: float


@dataclass(frozen=True)
class Peel:
    last_year: int
    run: Run
    mmb_by_year: dict[int, float] = field(repr=False)


@dataclass(frozen=True)
class Retrospective:
    """`mohns_rho` is None if no peel converged."""

    mohns_rho: float | None
    mase: dict[str, float]
    peels: list[Peel] = field(repr=False)
    forecasts: list[Forecast] = field(repr=False)

    @property
    def failed(self) -> int:
        return sum(not peel.run.converged for peel in self.peels)

    @property
    def within_guideline(self) -> bool:
        return self.mohns_rho is not None and RHO_GUIDELINE[0] <= self.mohns_rho <= RHO_GUIDELINE[1]


def relative_error(full: Mapping[int, float], peel: Mapping[int, float]) -> float:
    """At the peel's projected year, which is one after its last year of data."""
    year = max(peel)
    return (peel[year] - full[year]) / full[year]


def mohns_rho(full: Mapping[int, float], peels: Sequence[Mapping[int, float]]) -> float | None:
    return fmean(relative_error(full, peel) for peel in peels) if peels else None


def hindcast_mase(forecasts: Sequence[Forecast]) -> dict[str, float]:
    """Mean absolute log forecast error over that of the previous observation, by series."""
    scores = {}
    for series in dict.fromkeys(forecast.series for forecast in forecasts):
        own = [forecast for forecast in forecasts if forecast.series == series]
        if naive := sum(abs(math.log(forecast.observed / forecast.previous)) for forecast in own):
            scores[series] = sum(abs(math.log(forecast.observed / forecast.predicted)) for forecast in own) / naive
    return scores


def one_year_on(peel: Fit) -> Fit:
    """The peel's own projection, carried through the next year's catches without seeing its observations."""
    last_year = peel.model.years[-1]
    model = Model(peel.model.data, peel.model.options.replace(last_year=last_year + 1), drop_unknown_fixed=True)
    deviation = math.log(peel.recruits[-1]) - peel.estimates["log_mean_recruitment"]
    return hold(model, {**peel.estimates, f"recruitment_deviation_{last_year}": deviation})


def _forecasts(peel: Fit) -> Iterator[Forecast]:
    ahead = one_year_on(peel)
    known = {parameter.name for parameter in peel.model.parameters if parameter.role != "uninformed"}
    previous: dict[str, float] = {}
    rows = zip(ahead.model.indices, ahead.model.inputs.indices["catchability"], ahead.predicted_indices, strict=True)
    for index, catchability, predicted in rows:
        if index.term not in ("TSA", "CPUE") or not index.used:
            continue
        scaled = catchability < 0 or ahead.model.parameters[catchability].name in known
        if index.year == ahead.model.years[-1] and index.series in previous and scaled:
            yield Forecast(index.series, index.year, index.observed, float(predicted), previous[index.series])
        previous[index.series] = index.observed


def most_peels(fit: Fit, rule: HarvestRule) -> int:
    years = fit.model.years
    return min(MAX_PEELS, len(years) - FEWEST_YEARS, years[-1] + 1 - rule.bmsy_first_year)


def retrospective(
    fit: Fit, rule: HarvestRule | None = None, *, peels: int = 10, progress: Progress | None = None
) -> Retrospective:
    """Refits with 1 to `peels` years of data removed."""
    require_converged(fit)
    require_count("peels", peels, 1, most_peels(fit, rule or HarvestRule()))
    results, forecasts = [], list[Forecast]()
    for removed in tracked(range(1, peels + 1), progress):
        peel = refit(fit, last_year=fit.model.years[-1] - removed)
        results.append(Peel(peel.model.years[-1], summarise(peel, rule), assess(peel, rule).mmb_by_year))
        if peel.converged:
            forecasts += _forecasts(peel)
    rho = mohns_rho(assess(fit, rule).mmb_by_year, [peel.mmb_by_year for peel in results if peel.run.converged])
    return Retrospective(rho, hindcast_mase(forecasts), results, forecasts)
