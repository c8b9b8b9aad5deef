"""Retrospective peels, Mohn's rho and hindcast skill."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

from nsrkc_core.dataset.schema import FEWEST_YEARS
from nsrkc_core.diagnostics.runs import Run, require_converged, require_count, searched
from nsrkc_core.errors import counted, listed
from nsrkc_core.estimation.fitting import hold, refit
from nsrkc_core.estimation.health import Finding
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess, assess_stock
from nsrkc_core.harvest.rule import HarvestRule, OflRule, rule_for
from nsrkc_core.model.model import varied_model
from nsrkc_core.progress import Progress, tracked_parts, with_first_part

MAX_PEELS = 30
RHO_GUIDELINE = (-0.15, 0.20)
GUIDELINE_IN_WORDS = f"the guideline of {RHO_GUIDELINE[0]} to {RHO_GUIDELINE[1]:.2f}"
FEWEST_PEELS_JUDGED = 5


class Forecast(NamedTuple):
    """An index one year past a peel's data, and the observation before it in the same series."""

    series: str
    year: int
    observed: float
    predicted: float
    previous: float


@dataclass(frozen=True)
class Peel:
    """`ofl_in_hindsight` is its own rule and curves, applied to the full fit's numbers up to its projected year."""

    last_year: int
    run: Run
    mmb_by_year: dict[int, float] = field(repr=False)
    ofl_in_hindsight: dict[OflRule, float] = field(repr=False)
    recruits_by_year: dict[int, float] = field(repr=False)


class Hindsight(NamedTuple):
    ofl: float
    in_hindsight: float

    @property
    def buffer_needed(self) -> float:
        """The least that would have kept the ABC within the OFL in hindsight."""
        return 1 - self.in_hindsight / self.ofl if self.ofl > self.in_hindsight else 0.0


class PeelErrors(NamedTuple):
    """In MMB. Errors of opposite sign cancel in rho, but not in `mean_absolute_error`."""

    rho: float
    mean_absolute_error: float

    @classmethod
    def of(cls, errors: Collection[float]) -> "PeelErrors":
        return cls(fmean(errors), fmean(map(abs, errors)))


@dataclass(frozen=True)
class Retrospective:
    """`mohns_rho` is None if no peel converged. The `full_` values are of the fit to all years."""

    mohns_rho: float | None
    mase: dict[str, float]
    peels: list[Peel] = field(repr=False)
    forecasts: list[Forecast] = field(repr=False)
    full_mmb_by_year: dict[int, float] = field(repr=False)
    full_ofl: dict[OflRule, float] = field(repr=False)
    full_recruits_by_year: dict[int, float] = field(repr=False)
    lowest: "Retrospective | None" = field(default=None, repr=False)

    def at_lowest(self) -> "Retrospective":
        """With the full fit and every peel at the lowest minimum found."""
        return self.lowest or self

    @property
    def failed(self) -> int:
        return sum(not peel.run.converged for peel in self.peels)

    @property
    def errors(self) -> dict[int, float]:
        """The relative error of each converged peel, by its last year."""
        converged = [peel for peel in self.peels if peel.run.converged]
        return {peel.last_year: relative_error(self.full_mmb_by_year, peel.mmb_by_year) for peel in converged}

    @property
    def rho_by_peels(self) -> dict[int, float]:
        """The rho that a run of each number of peels would give."""
        errors = self.errors
        return running_rhos([errors.get(peel.last_year) for peel in self.peels])

    @property
    def hindsight(self) -> dict[int, dict[OflRule, Hindsight]]:
        """By the year of each converged peel's OFL, earliest first."""
        by_year = {}
        for peel in reversed(self.peels):
            if peel.run.converged:
                by_rule = {rule: Hindsight(ofl, peel.ofl_in_hindsight[rule]) for rule, ofl in peel.run.ofl.items()}
                by_year[peel.last_year + 1] = by_rule
        return by_year

    def buffers_needed(self, rule: OflRule) -> dict[int, float]:
        """By the year of the OFL."""
        return {year: by_rule[rule].buffer_needed for year, by_rule in self.hindsight.items()}

    def buffer_in_hindsight(self, rule: OflRule) -> float | None:
        """The least that would have been enough in every year. None if no peel converged."""
        return max(self.buffers_needed(rule).values(), default=None)

    def years_over(self, rule: OflRule, buffer: float) -> list[int]:
        """Those in which this buffer would have left the ABC over the OFL in hindsight."""
        return [year for year, needed in self.buffers_needed(rule).items() if needed > buffer]

    def episodes_over(self, rule: OflRule, buffer: float) -> list[list[int]]:
        """Those years in unbroken runs. The peels of a run share their data, and so repeat one error."""
        episodes: list[list[int]] = []
        for year in self.years_over(rule, buffer):
            if episodes and episodes[-1][-1] == year - 1:
                episodes[-1].append(year)
            else:
                episodes.append([year])
        return episodes

    @property
    def overestimates(self) -> int:
        return sum(error > 0 for error in self.errors.values())

    @property
    def leaning_p_value(self) -> float:
        """The exact two-sided sign test of the errors."""
        count = len(self.errors)
        fewer = min(self.overestimates, count - self.overestimates)
        return min(1.0, 2 * sum(math.comb(count, heads) for heads in range(fewer + 1)) / 2**count)


def running_rhos(errors: Sequence[float | None]) -> dict[int, float]:
    """Mohn's rho by the number of peels, from each peel's error, which is None if it did not converge."""
    so_far = []
    rhos = {}
    for count, error in enumerate(errors, 1):
        if error is not None:
            so_far.append(error)
        if so_far:
            rhos[count] = fmean(so_far)
    return rhos


def within_guideline(rho: float) -> bool:
    return RHO_GUIDELINE[0] <= rho <= RHO_GUIDELINE[1]


def judged_rhos(rho_by_peels: Mapping[int, float]) -> dict[int, float]:
    """Every one from five peels up, so that nothing hangs on where one stops."""
    fewest = min(FEWEST_PEELS_JUDGED, max(rho_by_peels, default=0))
    return {count: rho for count, rho in rho_by_peels.items() if count >= fewest}


def outside_guideline(rho_by_peels: Mapping[int, float]) -> dict[int, float]:
    """The rhos that make a pattern."""
    return {count: rho for count, rho in judged_rhos(rho_by_peels).items() if not within_guideline(rho)}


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
        of_series = [forecast for forecast in forecasts if forecast.series == series]
        error = sum(abs(math.log(forecast.observed / forecast.predicted)) for forecast in of_series)
        naive_error = sum(abs(math.log(forecast.observed / forecast.previous)) for forecast in of_series)
        if naive_error:
            scores[series] = error / naive_error
    return scores


def one_year_on(peel: Fit) -> Fit:
    """The peel's own projection, carried through the next year's catches without seeing its observations."""
    last_year = peel.model.years[-1]
    model = varied_model(peel.model.data, peel.model.options.replace(last_year=last_year + 1))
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


def _peeled(fit: Fit, peels: int, progress: Progress | None) -> Iterator[tuple[Fit, Progress | None]]:
    for removed, peel_progress in tracked_parts(range(1, peels + 1), progress):
        yield refit(fit, last_year=fit.model.years[-1] - removed), peel_progress


def peel_errors(fit: Fit, rule: HarvestRule | None, peels: int, progress: Progress | None) -> list[float | None]:
    """As `retrospective` gives them, without the cost of the forecasts. None for a peel that did not converge."""
    full = assess(fit, rule).mmb_by_year
    return [
        relative_error(full, assess(peel, rule).mmb_by_year) if peel.converged else None
        for peel, _ in _peeled(fit, peels, progress)
    ]


def _peel(run: Run, peel: Fit, full: Fit, rule: HarvestRule | None) -> Peel:
    status = assess(peel, rule)
    years = peel.model.years
    revised = assess_stock(status.stock._replace(february=full.february[: len(years) + 1]), status.rule)
    return Peel(years[-1], run, status.mmb_by_year, revised.ofl, dict(zip(years, peel.recruits.tolist(), strict=True)))


def _compare(full: Fit, peels: Sequence[tuple[Run, Fit]], rule: HarvestRule | None) -> Retrospective:
    status = assess(full, rule)
    results = [_peel(run, peel, full, rule) for run, peel in peels]
    forecasts: list[Forecast] = []
    for _, peel in peels:
        if peel.converged:
            forecasts += _forecasts(peel)
    rho = mohns_rho(status.mmb_by_year, [peel.mmb_by_year for peel in results if peel.run.converged])
    recruits = dict(zip(full.model.years, full.recruits.tolist(), strict=True))
    return Retrospective(rho, hindcast_mase(forecasts), results, forecasts, status.mmb_by_year, status.ofl, recruits)


def retrospective(
    fit: Fit,
    rule: HarvestRule | None = None,
    *,
    peels: int = 10,
    search: bool = False,
    progress: Progress | None = None,
) -> Retrospective:
    """Refits with 1 to `peels` years of data removed. With `search`, every fit is searched for lower minima."""
    require_converged(fit)
    require_count("peels", peels, 1, most_peels(fit, rule_for(fit, rule)))
    full_progress, peels_progress = with_first_part(progress, peels) if search else (None, progress)
    full = searched(fit, rule, search, full_progress)
    as_fitted, at_lowest = [], []
    for peel, peel_progress in _peeled(fit, peels, peels_progress):
        run, lowest = searched(peel, rule, search, peel_progress)
        as_fitted.append((run, peel))
        at_lowest.append((run.at_lowest(), lowest))
    result = _compare(fit, as_fitted, rule)
    if full.run.lower or any(peel.run.lower for peel in result.peels):
        return replace(result, lowest=_compare(full.lowest, at_lowest, rule))
    return result


def _rho_sentence(rho: float, peels: int, outside: Mapping[int, float]) -> str:
    opening = f"Mohn's rho is {rho:.3f} over {counted(peels, 'peel')}"
    if not within_guideline(rho):
        return f"{opening}, outside {GUIDELINE_IN_WORDS}."
    if not outside:
        return f"{opening}, within {GUIDELINE_IN_WORDS}."
    worst = max(outside.values(), key=abs)
    return f"{opening}, but outside {GUIDELINE_IN_WORDS} over {listed(outside)} peels (reaching {worst:.3f})."


def _lean(overestimates: int, peels: int) -> str:
    """As "7 of 10 overestimate MMB"."""
    underestimates = peels - overestimates
    leaning = max(overestimates, underestimates)
    verb = "overestimate" if overestimates > underestimates else "underestimate"
    return f"1 of {peels} {verb}s MMB" if leaning == 1 else f"{leaning} of {peels} {verb} MMB"


def retrospective_finding(result: Retrospective) -> Finding:
    """A pass needs every peel converged, and rho within the guideline however many peels are taken.

    Peels share their data, so a correct model's often all lean one way. The lean is told, but raises no concern.
    """
    if result.mohns_rho is None:
        return Finding("Retrospective", "concern", "No peel converged, so there is no Mohn's rho.")
    converged = len(result.errors)
    outside = outside_guideline(result.rho_by_peels)
    lean = _lean(result.overestimates, converged)
    failed = f"; {result.failed} more did not converge" if result.failed else ""
    message = f"{_rho_sentence(result.mohns_rho, converged, outside)} {lean}{failed}."
    return Finding("Retrospective", "concern" if outside or result.failed else "pass", message)
