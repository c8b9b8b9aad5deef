"""Natural mortality, molting, selectivity and retention by length: models by colour, gears and periods by panel."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.charts import theme
from app.charts.panels import curve_panels
from app.review.page.results import AnyModel
from app.ui.blocks import Chart
from nsrkc_core.diagnostics.schedules import Schedules

# Title, axis and caption. The title is also the process.
Schedule = tuple[str, str, str]
BIOLOGY: tuple[Schedule, ...] = (
    ("Natural mortality", "M (per year)", "A higher M in large crab is how the model explains why few are seen."),
    ("Molting", "Probability per year", "Crab that do not molt become old shell."),
)
GEAR: tuple[Schedule, ...] = (
    ("Selectivity", "Share selected", "At 1, a gear catches that length as well as it catches any."),
    ("Retention", "Share kept", "The share of each commercial fishery's catch that is kept."),
)
_MOST_PERIODS = 4
_TRAWL = "trawl"
Panel = tuple[str, int]  # a gear, and the first year of a period


def _curves_of(schedules: Schedules, process: str, gear: str) -> dict[int, tuple[float, ...]]:
    """A survey without a curve of its own has the trawl's, and old shell has new shell's."""
    shared = _TRAWL if gear.endswith(_TRAWL) else gear.partition(",")[0]
    return schedules.get((process, gear)) or schedules.get((process, shared), {})


def _gears(models: Sequence[AnyModel], process: str) -> list[str]:
    """Those that any model gives a curve of their own. Surveys keep no crab, and subsistence fishers keep any."""

    def is_own(schedules: Schedules, gear: str) -> bool:
        alike = [
            own for (kind, own), curves in schedules.items() if kind == process and curves == schedules[process, gear]
        ]
        if gear.endswith(_TRAWL):
            return gear == _TRAWL or not any(own.endswith(_TRAWL) for own in alike if own != gear)
        return gear in ("", "summer", "winter") or alike == [gear]

    gears: set[str] = set()
    for schedules in (model.schedules for model in models):
        own = [gear for kind, gear in schedules if kind == process]
        gears |= {gear if is_own(schedules, gear) else _TRAWL if gear.endswith(_TRAWL) else "winter" for gear in own}
    kept = (gear for gear in gears if process != "retention" or gear.partition(",")[0] in ("summer", "winter"))
    return sorted(kept, key=lambda gear: (not gear.startswith("summer"), not gear.startswith("winter"), gear))


def _in_force(schedules: Schedules, process: str, panel: Panel) -> tuple[float, ...] | None:
    gear, year = panel
    curves = _curves_of(schedules, process, gear)
    if gear == _TRAWL and not curves:  # an output gives each survey's, of which several are the same
        surveys = [own for (kind, name), own in schedules.items() if kind == process and name.endswith(_TRAWL)]
        curves = max(surveys, key=surveys.count, default={})
    return curves[max((first for first in curves if first <= year), default=min(curves))] if curves else None


def _panels(models: Sequence[AnyModel], process: str) -> dict[Panel, str]:
    """A curve that changes almost every year is shown in its first and its last."""
    titles, gears = {}, _gears(models, process)
    for gear in gears:
        own = [sorted(_curves_of(model.schedules, process, gear)) for model in models]
        first = min((years[0] for years in own if years), default=0)
        starts = [
            first,
            *sorted({year for years in own for year in (years[1:] if len(years) <= _MOST_PERIODS else years[-1:])}),
        ]
        others = "Other trawl surveys" if sum(name.endswith(_TRAWL) for name in gears) > 1 else "Trawl surveys"
        name = others if gear == _TRAWL else gear[:1].upper() + gear[1:]
        yearly = any(len(years) > _MOST_PERIODS for years in own)
        for start, after in zip(starts, [*starts[1:], None], strict=True):
            when = f"in {start}" if yearly else f"{start}-{after - 1}" if after else f"from {start}" * (start != first)
            titles[gear, start] = theme.safe(", ".join(filter(None, [name, when])) or "All years")
    return titles


def schedules(models: Sequence[AnyModel], wanted: Sequence[Schedule] = (*BIOLOGY, *GEAR)) -> Iterator[Chart]:
    for title, unit, caption in wanted:
        process = title.lower()
        if not (titles := _panels(models, process)):
            continue
        curves = [
            (
                model,
                {panel: np.array(found) for panel in titles if (found := _in_force(model.schedules, process, panel))},
            )
            for model in models
        ]
        plot = curve_panels(titles, [(model, own) for model, own in curves if own], unit)
        yield Chart(process.replace(" ", "-"), title, caption, plot, wide=len(titles) > 2)
