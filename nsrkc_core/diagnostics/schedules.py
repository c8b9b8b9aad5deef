"""A model's curves by length, by what they belong to and the years in which they hold."""

from itertools import groupby

from nsrkc_core.dataset.gmacs.wording import fleet_name
from nsrkc_core.estimation.result import Fit
from nsrkc_core.inputs.gmacs.output import GmacsRun

# By process and gear, such as ("selectivity", "summer"), and then by the first year of each curve.
Schedules = dict[tuple[str, str], dict[int, tuple[float, ...]]]
_PROCESSES = ("selectivity", "retention", "molting", "natural mortality")


def _periods(by_year: dict[int, tuple[float, ...]]) -> dict[int, tuple[float, ...]]:
    """Keeps only the first year of each run of years with the same curve."""
    return {next(years): values for values, years in groupby(sorted(by_year), by_year.__getitem__)}


def fit_schedules(fit: Fit) -> Schedules:
    schedules: Schedules = {}
    for curve, values in zip(fit.model.curves, fit.curves.tolist(), strict=False):
        if curve.process not in _PROCESSES:
            continue
        gear = f"{curve.gear}, old shell" if curve.shell == "old" else curve.gear
        by_year = schedules.setdefault((curve.process, gear), {})
        if curve.years is None:
            for year in fit.model.years:
                by_year.setdefault(year, tuple(values))
        else:
            by_year.update(dict.fromkeys(curve.years, tuple(values)))
    return {key: _periods(by_year) for key, by_year in schedules.items()}


def run_schedules(run: GmacsRun) -> Schedules:
    schedules: Schedules = {}
    for process, fleet, year, values in run.curves:
        schedules.setdefault((process, fleet_name(fleet)), {})[year] = values
    return schedules
