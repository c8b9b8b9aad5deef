"""Residuals of the length compositions."""

from collections.abc import Sequence

import numpy as np

from app.charts import theme
from app.charts.compositions import cell_names, sample_name
from app.charts.theme import axis, figure, level, model_line, points, whiskers, years_axis
from app.review.page.results import AnyModel
from app.tabs.residuals.index_figures import ResidualSet, quantile_plot
from app.ui.blocks import Chart
from app.ui.names import COMPOSITION_NAMES
from nsrkc_core.diagnostics.residuals import CompositionResiduals
from nsrkc_core.harvest.uncertainty import Z_95
from nsrkc_core.units import Floats

_BUBBLE_PIXELS = 13  # across a residual of 1
_LARGEST_BUBBLE_PIXELS = 40
_RESIDUAL_NAMES = {"pearson": "Pearson", "osa": "One-step-ahead"}


def _residuals(samples: CompositionResiduals, kind: str) -> Floats:
    """One-step-ahead residuals are drawn with the seed that agrees with the table's SDNR."""
    if kind == "pearson":
        return samples.pearson
    return samples.one_step_ahead(samples.seeded_sdnr.typical_seed if samples.seeded_sdnr else 0)


def _cell_axis(samples: CompositionResiduals) -> dict[str, object]:
    names = cell_names(samples)
    title = "Length (mm), shells pooled" if samples.is_pooled else "Shell and length (mm)"
    ticks = {"tickvals": list(range(len(names))), "ticktext": names, "range": [-1, len(names)]}
    return axis(title, **ticks, zeroline=False, tickfont={"size": 13})


def _bubbles(residuals: Floats, drawn: np.ndarray, name: str, colour: str, symbol: str) -> theme.Trace:
    """`residuals` are by sample and cell, and `drawn` marks those of one sign."""
    sample, cell = np.nonzero(drawn)
    values = residuals[drawn]
    pixels = np.minimum(_BUBBLE_PIXELS * np.sqrt(np.abs(values)), _LARGEST_BUBBLE_PIXELS)
    hover = {
        "customdata": theme.listed(values.round(2)),
        "hovertemplate": "%{x}, %{y} mm: %{customdata}<extra></extra>",
    }
    return points(sample, cell, name, colour, symbol, theme.listed(pixels.round(1)), **hover)


def bubbles(group: str, result: AnyModel, kind: str) -> Chart:
    samples = result.lengths(group)
    values = _residuals(samples, kind)
    traces = [
        _bubbles(values, values > 0, "More than predicted", theme.POSITIVE, "circle"),
        _bubbles(values, values < 0, "Fewer than predicted", theme.NEGATIVE, "circle-open"),
    ]
    x = theme.samples_axis(
        [sample_name(row) for row in samples.rows],
        [row.year for row in samples.rows],
        tickangle=-60,
        showgrid=False,
        zeroline=False,
        automargin=True,
        tickfont={"size": 13},
    )
    plot = figure(traces, x, _cell_axis(samples), 440)
    plot["layout"]["margin"]["l"] = 86
    plot["layout"]["legend"]["itemsizing"] = "constant"
    caption = (
        f"A bubble's area is the size of the residual, and the largest is {np.nanmax(np.abs(values), initial=0):.1f}. "
        "Rows or diagonals of one colour are misfits. Cells that the model rules out are blank."
    )
    chart_id = f"bubbles-{group}-osa" if kind == "osa" else f"bubbles-{group}"
    return Chart(chart_id, f"{COMPOSITION_NAMES[group]}: {_RESIDUAL_NAMES[kind]} residuals", caption, plot, wide=True)


def residuals_by_length(group: str, results: Sequence[AnyModel], kind: str) -> Chart:
    """A model with pooled shells has other cells than one without, so only those like the first are drawn."""
    traces: list[theme.Trace] = []
    first = results[0].lengths(group)
    for result in reversed(results):
        samples = result.lengths(group)
        if not samples.rows or samples.is_pooled != first.is_pooled:
            continue
        values = _residuals(samples, kind)
        if not np.isfinite(values).any():
            continue
        cells = np.flatnonzero(np.isfinite(values).any(axis=0))
        values = values[:, cells]
        if result is results[0]:
            low, lower, upper, high = np.nanquantile(values, [0, 0.25, 0.75, 1], axis=0)
            whole_range = whiskers(cells, low, high, "", theme.PALE)
            quartiles = whiskers(cells, lower, upper, "", theme.PALE, 12)
            traces = [whole_range, quartiles, *traces]
        traces.append(model_line(result, cells, np.nanmean(values, axis=0)))
    plot = figure(
        traces,
        {**_cell_axis(first), "tickangle": -60, "automargin": True},
        axis("Residual (sd)"),
        320,
        shapes=[level(0)],
    )
    caption = "Lines are means over years; bars are the quartiles and the range."
    return Chart(f"by-length-{group}", f"{_RESIDUAL_NAMES[kind]} residuals by length", caption, plot)


def osa_quantiles(group: str, result: AnyModel) -> Chart:
    values = _residuals(result.lengths(group), "osa")
    chart = quantile_plot(
        f"osa-qq-{group}",
        f"{COMPOSITION_NAMES[group]}: are the one-step-ahead residuals normal?",
        [ResidualSet("", result.colour, "circle", values)],
    )
    chart.figure["layout"]["height"] = 320
    return chart


def mean_length(group: str, results: Sequence[AnyModel]) -> Chart:
    samples = results[0].lengths(group)
    observed, _, error = samples.mean_lengths
    traces = [whiskers(samples.years, observed - Z_95 * error, observed + Z_95 * error, "", theme.PALE)]
    for result in reversed(results):
        fitted = result.lengths(group)
        _, predicted, _ = fitted.mean_lengths
        traces.append(model_line(result, fitted.years, predicted))
    traces.append(points(samples.years, observed, "Observed", theme.INK, size=8))
    caption = "With the right weights, lines pass through 95% of the bars."
    return Chart(
        f"mean-length-{group}",
        f"{COMPOSITION_NAMES[group]}: mean length",
        caption,
        figure(traces, years_axis(), axis("Mean carapace length (mm)")),
    )
