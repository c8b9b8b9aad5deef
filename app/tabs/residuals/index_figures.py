"""Residuals of the abundance indices."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.charts import theme
from app.charts.indices import observed_points, positions
from app.charts.theme import amounts_axis, axis, bars, figure, level, line, points, whiskers, years_axis
from app.review.page.results import AnyModel
from app.ui.blocks import Chart
from app.ui.names import SHORT_NAMES
from nsrkc_core.diagnostics.statistics import normal_quantiles


def residuals_over_time(term: str, results: Sequence[AnyModel]) -> Chart:
    index = results[0].index(term)
    traces = [whiskers(positions(index.years), np.zeros(len(index.rows)), index.log_residuals, "", theme.PALE)]
    for result in results[1:]:
        own = result.index(term)
        look = theme.faint_look(result) if result.faint else (theme.safe(result.short_label), result.colour)
        traces.append(
            points(
                positions(own.years),
                own.log_residuals,
                *look,
                "line-ew-open",
                14,
                hoverinfo="skip",
                legendgroup=theme.legend_group(result.identity),
            )
        )
        traces[-1]["marker"]["line"] = {"width": 2}
    traces += observed_points(index, index.log_residuals, results[0].colour)
    if term != "TSA" and index.rows:
        traces[-1]["name"] = theme.safe(results[0].short_label)
    rmse = "" if index.rmse is None else f"RMSE {index.rmse:.2f}. "
    caption = f"{rmse}Long runs on one side of 0 show a trend that the model misses."
    plot = figure(traces, years_axis(), axis("ln(observed / predicted)"), 260)
    return Chart(f"residuals-{term.lower()}", f"{SHORT_NAMES[term]} residuals", caption, plot)


def quantile_plot(chart_id: str, title: str, samples: Sequence[tuple[str, str, str, np.ndarray]]) -> Chart:
    """Each sample is (name, colour, symbol, standardized residuals)."""
    traces = [line([-3, 3], [-3, 3], "", theme.PALE, 1.5, hoverinfo="skip")]
    for name, colour, symbol, given in samples:
        values = given[np.isfinite(given)]
        traces.append(
            points(
                normal_quantiles(values.size),
                np.sort(values, axis=None),
                name,
                colour,
                symbol,
                7 if values.size < 100 else 4,
            )
        )
    plot = figure(traces, axis("Standard normal quantile (sd)"), axis("Residual (sd)"), 260)
    return Chart(chart_id, title, "Points on the line are normal with the assumed spread.", plot)


def _standardized(result: AnyModel) -> Iterator[tuple[str, str, str, np.ndarray]]:
    for term, colour, symbol in (("TSA", result.colour, "circle"), ("CPUE", theme.PALE, "square")):
        index = result.index(term)
        yield SHORT_NAMES[term], colour, symbol, index.standardized[index.used]


def index_quantiles(result: AnyModel) -> Chart:
    return quantile_plot("index-qq", "QQ plot of standardized residuals", list(_standardized(result)))


def index_histogram(result: AnyModel) -> Chart:
    samples = list(_standardized(result))
    reach = min(max(3, *(np.ceil(np.abs(values).max(initial=0)) for *_, values in samples)), 10)
    edges = np.arange(-reach, reach + 0.1, 0.5)
    traces = [
        bars(edges[:-1] + 0.25, np.histogram(np.clip(values, -reach, reach), edges)[0], name, colour)
        for name, colour, _, values in samples
    ]
    plot = figure(traces, axis("Residual (sd)"), amounts_axis("Observations"), 260, shapes=[level(0, "x")])
    return Chart(
        "index-histogram",
        "Histogram of standardized residuals",
        "A good fit gives a bell around 0, mostly within ±2.",
        plot,
    )
