"""A model's curves by length, by what they belong to and the years in which they hold."""

import re
from collections.abc import Iterator
from itertools import groupby

from nsrkc_core.dataset.gmacs.wording import fleet_name
from nsrkc_core.estimation.result import Fit
from nsrkc_core.inputs.gmacs.output import GmacsRun

# By process and gear, such as ("selectivity", "summer"), and then by the first year of each curve.
Schedules = dict[tuple[str, str], dict[int, tuple[float, ...]]]
_LABEL = re.compile(
    r"(?P<gear>.*?) ?(?P<process>selectivity|retention|molting|natural mortality)"
    r"(?P<when>.*?)( (?P<shell>new|old) shell)?"
)


def _years(when: str, years: range) -> list[int]:
    """From the end of a curve's label, which may name two periods that overlap."""
    held = set(years)
    for word, first, last in re.findall(r"(to|from|in) (\d+)(?:-(\d+))?", when):
        low, high = (
            (0, int(first)) if word == "to" else (int(first), years[-1] if word == "from" else int(last or first))
        )
        held &= set(range(low, high + 1))
    return sorted(held)


def _periods(by_year: dict[int, tuple[float, ...]]) -> dict[int, tuple[float, ...]]:
    return {next(years): values for values, years in groupby(sorted(by_year), by_year.__getitem__)}


def _labelled(fit: Fit) -> Iterator[tuple[str, tuple[str, str], tuple[float, ...]]]:
    for curve, values in zip(fit.model.curves, fit.curves.tolist(), strict=False):
        if found := _LABEL.fullmatch(curve.label):
            gear = found["gear"] + ", old shell" * (found["shell"] == "old")
            yield found["when"], (found["process"], gear), tuple(values)


def fit_schedules(fit: Fit) -> Schedules:
    """A curve whose label names no years holds wherever no other does."""
    by_year: Schedules = {}
    for when, key, values in sorted(_labelled(fit), key=lambda own: len(own[0])):
        by_year.setdefault(key, {}).update(dict.fromkeys(_years(when, fit.model.years), values))
    return {key: _periods(own) for key, own in by_year.items()}


def run_schedules(run: GmacsRun) -> Schedules:
    found: Schedules = {}
    for process, fleet, year, values in run.curves:
        found.setdefault((process, fleet_name(fleet)), {})[year] = values
    return found
