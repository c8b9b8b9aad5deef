"""Residuals of the abundance indices."""

from collections.abc import Iterator, Sequence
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
_TERMS = ("TSA", "CPUE")
_RESIDUAL_AXIS = "ln(observed / predicted)"
_ROW_PIXELS = 64
_LEAST_REACH = 0.1  # of a row's log residuals, so that a perfect fit's row still has a height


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


def _over_time(term: str, model: AnyModel, overlaid: Sequence[AnyModel]) -> Chart:
    index = model.index(term)
    traces = [whiskers(positions(index.years), np.zeros(len(index.rows)), index.log_residuals, "", theme.PALE)]
    traces += [_overlaid_residuals(term, other) for other in overlaid]
    traces += observed_points(index, index.log_residuals, model.colour)
    if term != "TSA" and index.rows:
        traces[-1]["name"] = theme.safe(model.short_label)
    caption = "Long runs on one side of 0 show a trend that the model misses."
    if index.rmse is not None:
        caption += f" The typical residual is {index.rmse:.2f}."
    plot = figure(traces, years_axis(), axis(_RESIDUAL_AXIS), 260)
    return Chart(f"residuals-{term.lower()}", f"{SHORT_NAMES[term]} residuals", caption, plot, wide=True)


def _model_by_model(term: str, models: Sequence[AnyModel]) -> Chart:
    """A row of bars for each model, all on one scale. A point that a model leaves out has no bar."""
    indices = [model.index(term) for model in models]
    sizes = np.abs(np.concatenate([index.log_residuals[index.used] for index in indices]))
    largest = float(sizes[np.isfinite(sizes)].max(initial=0))
    row_height = 2 * max(largest, _LEAST_REACH)
    zeros = [-row * row_height for row in range(len(models))]
    traces = []
    for model, index, zero in zip(models, indices, zeros, strict=True):
        x = positions(index.years)[index.used]
        width = 0.7 if len(set(index.years)) == len(index.years) else 0.35  # two surveys of one year stand abreast
        traces.append(theme.columns(x, index.log_residuals[index.used], "", model.colour, zero, width))
    names = [theme.safe(model.short_label) for model in models]
    names[0] = f"<b>{names[0]}</b>"
    span = [zeros[-1] - row_height / 2, row_height / 2]
    rows = {"tickvals": zeros, "ticktext": names, "range": span}
    y = axis(_RESIDUAL_AXIS, **rows, automargin=True, zeroline=False, gridcolor=theme.PALE)
    plot = figure(traces, years_axis(), y, 60 + _ROW_PIXELS * len(models))
    caption = (
        "A bar points up where more was observed than the model predicts. "
        f"The rows share one scale, on which the longest bar is {largest:.2f}."
    )
    title = f"{SHORT_NAMES[term]} residuals, model by model"
    return Chart(f"residuals-{term.lower()}-by-model", title, caption, plot, wide=True)


def residuals_over_time(models: Sequence[AnyModel]) -> Iterator[Chart]:
    """The first model's residuals. One other model is drawn over them, but more would hide each other."""
    in_view, *others = models
    is_crowded = len(others) > 1
    for term in _TERMS:
        yield _over_time(term, in_view, [] if is_crowded else others)
    if is_crowded:
        yield from (_model_by_model(term, models) for term in _TERMS if in_view.index(term).used.any())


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
    return quantile_plot("index-qq", "Are the residuals normal?", _standardized(result))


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
