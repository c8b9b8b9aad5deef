"""Natural mortality, molting, selectivity and retention by length: models by colour, gears and periods by panel."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.charts import theme
from app.charts.panels import curve_panels
from app.review.page.results import AnyModel
from app.ui.blocks import Chart
from nsrkc_core.diagnostics.schedules import Schedules
from nsrkc_core.units import Floats


class Schedule(NamedTuple):
    """The figure of one process."""

    id: str
    process: str
    title: str
    unit: str
    caption: str


BIOLOGY = (
    Schedule(
        "natural-mortality",
        "natural mortality",
        "Natural mortality",
        "M (per year)",
        "A higher M in large crab is how the model explains why few are seen.",
    ),
    Schedule("molting", "molting", "Molting", "Probability per year", "Crab that do not molt become old shell."),
)
GEAR = (
    Schedule(
        "selectivity",
        "selectivity",
        "Selectivity",
        "Share selected",
        "At 1, a gear catches that length as well as it catches any.",
    ),
    Schedule(
        "retention",
        "retention",
        "Retention",
        "Share kept",
        "The share of each commercial fishery's catch that is kept.",
    ),
)
_MOST_PERIODS = 4
_TRAWL = "trawl"
_COMMERCIAL = ("summer", "winter")
Panel = tuple[str, int]  # a gear, and the first year of a period


def _is_trawl(gear: str) -> bool:
    return gear.endswith(_TRAWL)


def _without_shell(gear: str) -> str:
    return gear.partition(",")[0]


def _curves_of(schedules: Schedules, process: str, gear: str) -> dict[int, tuple[float, ...]]:
    """A survey without a curve of its own has the trawl's, and old shell has new shell's."""
    if curves := schedules.get((process, gear)):
        return curves
    shared = _TRAWL if _is_trawl(gear) else _without_shell(gear)
    return schedules.get((process, shared), {})


def _by_gear(schedules: Schedules, process: str) -> dict[str, dict[int, tuple[float, ...]]]:
    return {gear: curves for (kind, gear), curves in schedules.items() if kind == process}


def _shown_under(schedules: Schedules, process: str, gear: str) -> str:
    """The gear in whose panel this one is drawn: itself, unless its curves only repeat another's."""
    by_gear = _by_gear(schedules, process)
    alike = [other for other, curves in by_gear.items() if other != gear and curves == by_gear[gear]]
    if _is_trawl(gear):
        return _TRAWL if any(map(_is_trawl, alike)) else gear
    return gear if gear in ("", *_COMMERCIAL) or not alike else "winter"


def _gears(models: Sequence[AnyModel], process: str) -> list[str]:
    """The gears to which any model gives a curve of their own: summer's first, and then winter's."""
    gears: set[str] = set()
    for model in models:
        gears |= {_shown_under(model.schedules, process, gear) for gear in _by_gear(model.schedules, process)}
    if process == "retention":  # surveys keep no crab, and subsistence fishers keep any
        gears = {gear for gear in gears if _without_shell(gear) in _COMMERCIAL}
    return sorted(gears, key=lambda gear: (not gear.startswith("summer"), not gear.startswith("winter"), gear))


def _in_force(schedules: Schedules, process: str, panel: Panel) -> tuple[float, ...] | None:
    gear, year = panel
    curves = _curves_of(schedules, process, gear)
    if gear == _TRAWL and not curves:  # an output gives each survey's, of which several are the same
        surveys = [by_year for name, by_year in _by_gear(schedules, process).items() if _is_trawl(name)]
        curves = max(surveys, key=surveys.count, default={})
    if not curves:
        return None
    begun = [first_year for first_year in curves if first_year <= year]
    return curves[max(begun, default=min(curves))]


def _gear_name(gear: str, gears: Sequence[str]) -> str:
    if gear != _TRAWL:
        return gear[:1].upper() + gear[1:]
    has_other_trawls = any(_is_trawl(other) for other in gears if other != _TRAWL)
    return "Other trawl surveys" if has_other_trawls else "Trawl surveys"


def _periods(models: Sequence[AnyModel], process: str, gear: str) -> dict[int, str]:
    """Each period in words, by its first year. A curve that changes most years is shown in its first and last."""
    starts_by_model = [sorted(_curves_of(model.schedules, process, gear)) for model in models]
    first = min((years[0] for years in starts_by_model if years), default=0)
    changes: set[int] = set()
    for years in starts_by_model:
        changes.update(years[1:] if len(years) <= _MOST_PERIODS else years[-1:])
    starts = [first, *sorted(changes)]
    if any(len(years) > _MOST_PERIODS for years in starts_by_model):
        return {start: f"in {start}" for start in starts}
    periods = {start: f"{start}-{following - 1}" for start, following in pairwise(starts)}
    periods[starts[-1]] = f"from {starts[-1]}" if changes else ""
    return periods


def _panels(models: Sequence[AnyModel], process: str) -> dict[Panel, str]:
    """The title of each panel."""
    gears = _gears(models, process)
    titles = {}
    for gear in gears:
        for start, period in _periods(models, process, gear).items():
            words = [part for part in (_gear_name(gear, gears), period) if part]
            titles[gear, start] = theme.safe(", ".join(words)) if words else "All years"
    return titles


def _curves_by_panel(model: AnyModel, process: str, panels: Iterable[Panel]) -> dict[Panel, Floats]:
    curves = {panel: _in_force(model.schedules, process, panel) for panel in panels}
    return {panel: np.array(curve) for panel, curve in curves.items() if curve}


def schedules(models: Sequence[AnyModel], wanted: Sequence[Schedule] = (*BIOLOGY, *GEAR)) -> Iterator[Chart]:
    for schedule in wanted:
        titles = _panels(models, schedule.process)
        if not titles:
            continue
        lines = []
        for model in models:
            if curves := _curves_by_panel(model, schedule.process, titles):
                lines.append((model, curves))
        plot = curve_panels(titles, lines, schedule.unit)
        yield Chart(schedule.id, schedule.title, schedule.caption, plot, wide=len(titles) > 2)
