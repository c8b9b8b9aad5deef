"""Fits to the abundance indices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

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
# Title, axis, divisor to that axis's unit, and caption.
_FITS = {
    "TSA": (
        "Trawl survey abundance (TSA)",
        "Million crab",
        1000,
        "Points are the surveys, with 95% intervals. Lines are the models.",
    ),
    "CPUE": (
        "Summer standardized CPUE",
        "CPUE (index)",
        1,
        "Thick bars are the data's own 95% intervals. Thin bars add the extra variance that the model estimates.",
    ),
    "DIS": (
        "Summer discards (DIS)",
        "Thousand crab",
        1,
        "Points are the observers' estimates, with 95% intervals. Lines are the models.",
    ),
    "WCPUE": (
        "Winter pot survey CPUE",
        "Crab per pot lift",
        1,
        "While its weight is 0 this index is not fitted, and the line is only scaled to the points.",
    ),
}


def positions(of_rows: Sequence[int]) -> np.ndarray:
    """From the years of rows in order of year and survey. Those of one year are set apart, to be seen and clicked."""
    years = np.array(of_rows, dtype=float)
    for year in {year for year, later in pairwise(of_rows) if year == later}:
        shared = years == year
        years[shared] += np.linspace(-0.2, 0.2, shared.sum())
    return years


def _of_series(index: IndexResiduals, series: str | None) -> IndexResiduals:
    if series is None:
        return index
    at = [at for at, row in enumerate(index.rows) if row.series == series]
    arrays = {name: value[at] for name, value in vars(index).items() if name in _BY_ROW}
    return replace(index, rows=[index.rows[own] for own in at], years=[index.years[own] for own in at], **arrays)


def observed_points(index: IndexResiduals, values: np.ndarray, colour: str = theme.INK) -> Iterator[theme.Trace]:
    """A click leaves one out, unless it is from a run's output, and so of no table."""
    x, series = positions(index.years), list(dict.fromkeys(row.series for row in index.rows))
    for number, name in enumerate(series):
        own = [at for at, row in enumerate(index.rows) if row.series == name]
        symbol = theme.SYMBOLS[number % len(theme.SYMBOLS)]
        yield points(
            x[own],
            values[own],
            theme.safe(series_name(name)) if index.rows[0].term == "TSA" else "Observed",
            [colour if index.used[at] else theme.ALERT for at in own],
            [symbol if index.used[at] else f"{symbol}-open" for at in own],
            10,
            customdata=[[index.rows[at].table, index.rows[at].key] for at in own],
            text=[theme.safe(index.rows[at].key) + ("" if index.used[at] else " (left out)") for at in own],
            hovertemplate="%{text}: %{y}<extra></extra>",
            meta={"leavesOut": bool(index.rows[0].table)},
        )


def index_fits(term: str, models: Sequence[AnyModel]) -> Iterator[Chart]:
    """The observations are those of the first model. Each trawl survey has its own figure, the longest first."""
    series = Counter(row.series for row in models[0].index(term).rows)
    if term != "TSA" or not series:
        yield _index_fit(term, None, models, term in ("TSA", "CPUE"))
        return
    for at, (name, _) in enumerate(series.most_common()):
        chart = _index_fit(term, name, models, at == 0)
        yield replace(
            chart, id=chart.id + f"-{at + 1}" * bool(at), title=f"{series_name(name)} trawl survey abundance (TSA)"
        )


@lru_cache(maxsize=128)  # under a slider, the other models' lines stay as they were
def _predicted(model: AnyModel, term: str, series: str | None) -> theme.Trace | None:
    if not (own := _of_series(model.index(term), series)).rows:
        return None
    mode = "lines+markers" if len(own.rows) == 1 else "lines"
    return model_line(model, positions(own.years), own.predicted / _FITS[term][2], hoverinfo="skip", mode=mode)


def _index_fit(term: str, series: str | None, models: Sequence[AnyModel], wide: bool) -> Chart:
    title, unit, divisor, caption = _FITS[term]
    index = _of_series(models[0].index(term), series)
    x, observed = positions(index.years), index.observed / divisor
    traces = []
    for spread, colour, width in ((index.total_sd, theme.PALE, 1.5), (index.input_sd, theme.GREY, 4))[
        : 1 + (term == "CPUE")
    ]:
        reach = np.exp(np.minimum(Z_95 * spread, 20))
        traces.append(whiskers(x, observed / reach, observed * reach, "", colour, width))
    traces += filter(None, (_predicted(model, term, series) for model in reversed(models)))
    traces += observed_points(index, observed)
    can_click = term in ("TSA", "CPUE") and any(row.table for row in index.rows)
    plot = figure(traces, years_axis(), amounts_axis(unit), 300 if wide else 260)
    return Chart(f"fit-{term.lower()}", title, caption, plot, wide, _CLICK * can_click)
