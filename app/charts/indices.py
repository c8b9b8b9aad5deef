"""Fits to the abundance indices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, figure, model_line, points, whiskers, years_axis
from app.review.page.results import AnyModel
from app.ui.blocks import Chart
from app.ui.names import series_name
from nsrkc_core.diagnostics.residuals import IndexResiduals
from nsrkc_core.harvest.uncertainty import Z_95

_BY_ROW = ("used", "observed", "predicted", "log_residuals", "input_sd", "total_sd")
_CLICK = "Click a point to leave it out, or to bring it back."
_CLICKABLE_TERMS = ("TSA", "CPUE")
_LARGEST_LOG_REACH = 20  # keeps the interval of a huge CV finite


class _IndexFigure(NamedTuple):
    title: str
    unit: str
    divisor: int  # from the data's unit to the axis's
    caption: str


_FITS = {
    "TSA": _IndexFigure(
        "Trawl survey abundance",
        "Million crab",
        1000,
        "Points are the surveys, with 95% intervals. Lines are the models.",
    ),
    "CPUE": _IndexFigure(
        "Summer standardized CPUE",
        "CPUE (index)",
        1,
        "Thick bars are the data's own 95% intervals. Thin bars add the extra variance that the model estimates.",
    ),
    "DIS": _IndexFigure(
        "Summer discards",
        "Thousand crab",
        1,
        "Points are the observers' estimates, with 95% intervals. Lines are the models.",
    ),
    "WCPUE": _IndexFigure(
        "Winter pot survey CPUE",
        "Crab per pot lift",
        1,
        "While its weight is 0 this index is not fitted, and the line is only scaled to the points.",
    ),
}


def positions(row_years: Sequence[int]) -> np.ndarray:
    """Where rows in order of year stand on the x axis. Those of one year are set apart, to be seen and clicked."""
    years = np.array(row_years, dtype=float)
    for year in {year for year, later in pairwise(row_years) if year == later}:
        shared = years == year
        years[shared] += np.linspace(-0.2, 0.2, shared.sum())
    return years


def _row_numbers(index: IndexResiduals, series: str) -> list[int]:
    return [number for number, row in enumerate(index.rows) if row.series == series]


def _of_series(index: IndexResiduals, series: str | None) -> IndexResiduals:
    if series is None:
        return index
    kept = _row_numbers(index, series)
    rows = [index.rows[number] for number in kept]
    years = [index.years[number] for number in kept]
    arrays = {name: values[kept] for name, values in vars(index).items() if name in _BY_ROW}
    return replace(index, rows=rows, years=years, **arrays)


def observed_points(index: IndexResiduals, values: np.ndarray, colour: str = theme.INK) -> Iterator[theme.Trace]:
    """A trace for each series. A click leaves a point out, unless it is from a run's output, and so of no table."""
    x = positions(index.years)
    all_series = dict.fromkeys(row.series for row in index.rows)
    for series, symbol in zip(all_series, cycle(theme.SYMBOLS)):
        kept = _row_numbers(index, series)
        rows = [index.rows[number] for number in kept]
        used = [index.used[number] for number in kept]
        keys = [theme.safe(row.key) for row in rows]
        yield points(
            x[kept],
            values[kept],
            theme.safe(series_name(series)) if index.rows[0].term == "TSA" else "Observed",
            [colour if is_used else theme.ALERT for is_used in used],
            [symbol if is_used else f"{symbol}-open" for is_used in used],
            10,
            customdata=[[row.table, row.key] for row in rows],
            text=[key if is_used else f"{key} (left out)" for key, is_used in zip(keys, used, strict=True)],
            hovertemplate="%{text}: %{y}<extra></extra>",
            meta={"leavesOut": bool(index.rows[0].table)},
        )


def index_fits(term: str, models: Sequence[AnyModel]) -> Iterator[Chart]:
    """The observations are those of the first model. Each trawl survey has its own figure, the longest first."""
    series = Counter(row.series for row in models[0].index(term).rows)
    if term != "TSA" or not series:
        yield _index_fit(term, None, models, wide=term in ("TSA", "CPUE"))
        return
    for number, (survey, _) in enumerate(series.most_common(), 1):
        chart = _index_fit(term, survey, models, wide=number == 1)
        chart_id = chart.id if number == 1 else f"{chart.id}-{number}"
        yield replace(chart, id=chart_id, title=f"{series_name(survey)} trawl survey abundance")


@lru_cache(maxsize=128)  # under a slider, the other models' lines stay as they were
def _predicted(model: AnyModel, term: str, series: str | None) -> theme.Trace | None:
    index = _of_series(model.index(term), series)
    if not index.rows:
        return None
    mode = "lines+markers" if len(index.rows) == 1 else "lines"
    return model_line(model, positions(index.years), index.predicted / _FITS[term].divisor, hoverinfo="skip", mode=mode)


def _intervals(x: np.ndarray, observed: np.ndarray, log_sd: np.ndarray, colour: str, width: float) -> theme.Trace:
    reach = np.exp(np.minimum(Z_95 * log_sd, _LARGEST_LOG_REACH))
    return whiskers(x, observed / reach, observed * reach, "", colour, width)


def _index_fit(term: str, series: str | None, models: Sequence[AnyModel], wide: bool) -> Chart:
    title, unit, divisor, caption = _FITS[term]
    index = _of_series(models[0].index(term), series)
    x = positions(index.years)
    observed = index.observed / divisor
    traces = [_intervals(x, observed, index.total_sd, theme.PALE, 1.5)]
    if term == "CPUE":
        traces.append(_intervals(x, observed, index.input_sd, theme.GREY, 4))
    for model in reversed(models):
        if predicted := _predicted(model, term, series):
            traces.append(predicted)
    traces += observed_points(index, observed)
    can_click = term in _CLICKABLE_TERMS and any(row.table for row in index.rows)
    plot = figure(traces, years_axis(), amounts_axis(unit), 300 if wide else 260)
    return Chart(f"fit-{term.lower()}", title, caption, plot, wide, hint=_CLICK if can_click else "")
