"""The sample sizes that the fit implies against those put in: the assessment's three panels."""

from collections.abc import Iterator

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, columns, figure, level, line, points, years_axis
from app.review.page.results import Result
from app.ui.blocks import Chart
from app.ui.names import COMPOSITION_NAMES
from nsrkc_core.diagnostics.residuals import CompositionResiduals, composition_residuals

_IMPLIED_AXIS = "Implied size (crab)"
_BINS = 10


def _title(group: str, panel: str) -> str:
    return f"{COMPOSITION_NAMES[group]}: {panel}"


def _harmonic_mean(samples: CompositionResiduals) -> float:
    return float(1 / np.mean(1 / samples.implied_sizes))


def _by_year(group: str, samples: CompositionResiduals, colour: str) -> Chart:
    mean = _harmonic_mean(samples)
    traces = [
        line([min(samples.years), max(samples.years)], [mean, mean], "Harmonic mean", theme.NEGATIVE, 2),
        line(samples.years, samples.sizes, "Input, as weighted", theme.GREY, 2, "dash"),
        points(samples.years, samples.implied_sizes, "Implied", colour, size=8),
    ]
    caption = "Points above the dashed line fit better than their input sample size assumes."
    plot = figure(traces, years_axis(), amounts_axis("Sample size (crab)"))
    return Chart(f"sample-sizes-{group}", _title(group, "implied size by year"), caption, plot)


def _histogram(group: str, samples: CompositionResiduals) -> Chart:
    mean = _harmonic_mean(samples)
    counts, edges = np.histogram(samples.implied_sizes, _BINS, (0, samples.implied_sizes.max()))
    bars = columns((edges[:-1] + edges[1:]) / 2, counts, "", theme.PALE, width=0.92 * edges[1])
    y = amounts_axis("Samples", dtick=1 + int(counts.max()) // 6, tickformat="d")
    plot = figure([bars], amounts_axis(_IMPLIED_AXIS), y, shapes=[level(mean, "x", "", theme.NEGATIVE, "solid")])
    caption = f"The line is the harmonic mean, {mean:,.1f}; the mean input is {samples.sizes.mean():,.1f}."
    return Chart(f"implied-spread-{group}", _title(group, "spread of implied size"), caption, plot)


def _against_input(group: str, samples: CompositionResiduals, colour: str) -> Chart:
    """The regression runs through the origin, since the cap often gives every sample the same input size."""
    slope = samples.sizes @ samples.implied_sizes / (samples.sizes @ samples.sizes)
    ends = np.array([0, samples.sizes.max()])
    traces = [
        line(ends, ends, "1:1", theme.GREY, 2),
        line(ends, slope * ends, "Regression", theme.NEGATIVE, 2, "dash"),
        points(samples.sizes, samples.implied_sizes, "", colour, "circle-open", 8),
    ]
    plot = figure(traces, amounts_axis("Input size, as weighted (crab)"), amounts_axis(_IMPLIED_AXIS))
    caption = f"Above 1, the samples fit better than their input size assumes. The slope is {slope:.2f}."
    return Chart(f"implied-against-input-{group}", _title(group, "implied against input size"), caption, plot)


def sample_size_charts(group: str, result: Result) -> Iterator[Chart]:
    samples = composition_residuals(result.fit, group)
    yield _by_year(group, samples, result.colour)
    yield _histogram(group, samples)
    yield _against_input(group, samples, result.colour)
