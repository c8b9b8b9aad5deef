"""Residuals of the abundance indices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.charts import theme
from app.charts.indices import observed_points, positions
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, points, whiskers, years_axis
from app.review.page.results import AnyModel
from app.ui.blocks import Chart
from app.ui.names import SHORT_NAMES
from nsrkc_core.diagnostics.statistics import normal_quantiles

_WIDEST_HISTOGRAM = 10  # standard deviations; larger residuals go in the end bins


class ResidualSet(NamedTuple):
    """Standardized residuals, and how to draw them."""

    name: str
    colour: str
    symbol: str
    values: np.ndarray


def _overlaid_residuals(term: str, model: AnyModel) -> theme.Trace:
    index = model.index(term)
    name, colour = theme.faint_look(model) if model.faint else (theme.safe(model.short_label), model.colour)
    x = positions(index.years)
    group = theme.legend_group(model.identity)
    trace = points(x, index.log_residuals, name, colour, "line-ew-open", 14, hoverinfo="skip", legendgroup=group)
    trace["marker"]["line"] = {"width": 2}
    return trace


def residuals_over_time(term: str, results: Sequence[AnyModel]) -> Chart:
    index = results[0].index(term)
    traces = [whiskers(positions(index.years), np.zeros(len(index.rows)), index.log_residuals, "", theme.PALE)]
    traces += [_overlaid_residuals(term, result) for result in results[1:]]
    traces += observed_points(index, index.log_residuals, results[0].colour)
    if term != "TSA" and index.rows:
        traces[-1]["name"] = theme.safe(results[0].short_label)
    rmse = "" if index.rmse is None else f"RMSE {index.rmse:.2f}. "
    caption = f"{rmse}Long runs on one side of 0 show a trend that the model misses."
    plot = figure(traces, years_axis(), axis("ln(observed / predicted)"), 260)
    return Chart(f"residuals-{term.lower()}", f"{SHORT_NAMES[term]} residuals", caption, plot)


def quantile_plot(chart_id: str, title: str, residual_sets: Sequence[ResidualSet]) -> Chart:
    traces = [line([-3, 3], [-3, 3], "", theme.PALE, 1.5, hoverinfo="skip")]
    for name, colour, symbol, values in residual_sets:
        ordered = np.sort(values[np.isfinite(values)])
        size = 7 if ordered.size < 100 else 4
        traces.append(points(normal_quantiles(ordered.size), ordered, name, colour, symbol, size))
    plot = figure(traces, axis("Standard normal quantile (sd)"), axis("Residual (sd)"), 260)
    return Chart(chart_id, title, "Points on the line are normal with the assumed spread.", plot)


def _standardized(result: AnyModel) -> list[ResidualSet]:
    trawl = result.index("TSA")
    cpue = result.index("CPUE")
    return [
        ResidualSet(SHORT_NAMES["TSA"], result.colour, "circle", trawl.standardized[trawl.used]),
        ResidualSet(SHORT_NAMES["CPUE"], theme.PALE, "square", cpue.standardized[cpue.used]),
    ]


def index_quantiles(result: AnyModel) -> Chart:
    return quantile_plot("index-qq", "QQ plot of standardized residuals", _standardized(result))


def index_histogram(result: AnyModel) -> Chart:
    residual_sets = _standardized(result)
    largest = [np.ceil(np.abs(residuals.values).max(initial=0)) for residuals in residual_sets]
    reach = min(max(3, *largest), _WIDEST_HISTOGRAM)
    edges = np.arange(-reach, reach + 0.1, 0.5)
    traces = []
    for residuals in residual_sets:
        counts, _ = np.histogram(np.clip(residuals.values, -reach, reach), edges)
        traces.append(bars(edges[:-1] + 0.25, counts, residuals.name, residuals.colour))
    plot = figure(traces, axis("Residual (sd)"), amounts_axis("Observations"), 260, shapes=[level(0, "x")])
    return Chart(
        "index-histogram",
        "Histogram of standardized residuals",
        "A good fit gives a bell around 0, mostly within ±2.",
        plot,
    )
