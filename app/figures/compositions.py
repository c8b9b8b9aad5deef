"""Fits to the length compositions and tag recoveries, and their residuals."""

from collections.abc import Sequence

import numpy as np

from app.blocks import Chart
from app.fields import COMPOSITION_NAMES
from app.figures import theme
from app.figures.indices import quantile_plot, series_name
from app.figures.panels import share_panels
from app.figures.theme import amounts_axis, axis, figure, level, line, model_line, points, whiskers, years_axis
from app.results import Result
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS, CompositionResiduals, composition_residuals
from nsrkc_core.harvest.uncertainty import Z_95
from nsrkc_core.inputs.schema import LENGTHS_MM, SHELLS, TRAWL_PREFIX
from nsrkc_core.model.observations import Composition
from nsrkc_core.units import Floats

_CELL_NAMES = [f"{shell} {length}" for shell in SHELLS for length in LENGTHS_MM]
_BUBBLE_PIXELS = 13  # across a residual of 1
_RESIDUAL_NAMES = {"pearson": "Pearson", "osa": "One-step-ahead"}


def _sample_name(row: Composition) -> str:
    survey = series_name(row.source.removeprefix(TRAWL_PREFIX)) if row.source.startswith(TRAWL_PREFIX) else ""
    return theme.safe(f"{row.year} {survey}".strip())


def by_year(group: str, results: Sequence[Result]) -> Chart:
    samples = [composition_residuals(result.fit, group) for result in results]
    titles = {(row.source, row.year): _sample_name(row) for row in samples[0].rows}
    predicted = [
        (result, {(row.source, row.year): shares for row, shares in zip(own.rows, own.predicted, strict=True)})
        for result, own in zip(results, samples, strict=True)
    ]
    few = len(titles) <= 8
    plot = share_panels(titles, samples[0].observed, predicted, 4 if few else 6, 170 if few else 100)
    caption = "Bars are observed and lines predicted; each panel has new shell on the left and old shell on the right."
    return Chart(
        f"by-year-{group}", f"{COMPOSITION_NAMES[group]}: length composition by year", caption, plot, wide=True
    )


def aggregated(results: Sequence[Result]) -> Chart:
    def pooled(result: Result, part: str) -> dict[str, Floats]:
        samples = {group: composition_residuals(result.fit, group) for group in COMPOSITION_GROUPS}
        return {group: own.sizes @ getattr(own, part) / own.sizes.sum() for group, own in samples.items() if own.rows}

    observed = pooled(results[0], "observed")
    titles = {group: COMPOSITION_NAMES[group] for group in observed}
    predicted = [(result, pooled(result, "predicted")) for result in results]
    plot = share_panels(titles, np.array(list(observed.values())).reshape(-1, len(_CELL_NAMES)), predicted, 3, 200)
    caption = "All years pooled by input sample size. A gap here is a misfit that recurs year after year."
    return Chart("aggregated", "Length compositions, all years together", caption, plot, wide=True)


def tag_recoveries(results: Sequence[Result]) -> Chart:
    groups = [group for group in results[0].fit.model.tags if group.used]
    titles = {(group.years, group.release): f"{LENGTHS_MM[group.release]} mm, {group.years} yr" for group in groups}
    predicted = [
        (
            r,
            {
                (group.years, group.release): shares
                for group, shares in zip(r.fit.model.tags, r.fit.predicted_tags, strict=True)
            },
        )
        for r in results
    ]
    plot = share_panels(
        titles, np.array([group.observed for group in groups]).reshape(-1, len(LENGTHS_MM)), predicted, 8, 135
    )
    plot["layout"]["xaxis"]["title"]["text"] = "Carapace length at recapture (mm)"
    for part in ("tickvals", "ticktext"):
        plot["layout"]["xaxis"][part] = plot["layout"]["xaxis"][part][::2]
    caption = "Each panel is one length at release and time at liberty. Bars are recaptures and lines predictions."
    return Chart("tags", "Tag recoveries (TAG)", caption, plot, wide=True)


def _residuals(samples: CompositionResiduals, kind: str) -> Floats:
    return samples.pearson if kind == "pearson" else samples.one_step_ahead()


def _cell_axis(title: str) -> dict[str, object]:
    return axis(
        title, tickvals=list(range(len(_CELL_NAMES))), ticktext=_CELL_NAMES, zeroline=False, tickfont={"size": 13}
    )


def bubbles(group: str, result: Result, kind: str) -> Chart:
    samples = composition_residuals(result.fit, group)
    values = _residuals(samples, kind)
    sample, cell = np.meshgrid(*map(np.arange, values.shape), indexing="ij")
    traces = []
    for name, colour, own in (
        ("More than predicted", theme.POSITIVE, values > 0),
        ("Fewer than predicted", theme.NEGATIVE, values < 0),
    ):
        sizes = theme.listed(np.minimum(_BUBBLE_PIXELS * np.sqrt(np.abs(values[own])), 40).round(1))
        hover = {
            "customdata": theme.listed(values[own].round(2)),
            "hovertemplate": "%{x}, %{y} mm: %{customdata}<extra></extra>",
        }
        traces.append(
            points(
                sample[own],
                cell[own],
                name,
                colour,
                "circle" if colour == theme.POSITIVE else "circle-open",
                sizes,
                **hover,
            )
        )
    names = [_sample_name(row) for row in samples.rows]
    x = axis(
        "Year",
        tickvals=list(range(len(names))),
        ticktext=names,
        tickangle=-60,
        showgrid=False,
        zeroline=False,
        automargin=True,
        tickfont={"size": 13},
    )
    plot = figure(traces, x, {**_cell_axis("Shell and length (mm)"), "range": [-1, len(_CELL_NAMES)]}, 440)
    plot["layout"]["margin"]["l"] = 86
    plot["layout"]["legend"]["itemsizing"] = "constant"
    caption = (
        f"Area is the residual; the largest is {np.nanmax(np.abs(values), initial=0):.1f}. "
        "Rows or diagonals of one colour are misfits. Cells that the model rules out are blank."
    )
    return Chart(
        f"bubbles-{group}", f"{COMPOSITION_NAMES[group]}: {_RESIDUAL_NAMES[kind]} residuals", caption, plot, wide=True
    )


def residuals_by_length(group: str, results: Sequence[Result], kind: str) -> Chart:
    traces: list[theme.Trace] = []
    for result in reversed(results):
        values = _residuals(composition_residuals(result.fit, group), kind)
        if not len(values):
            continue
        cells = np.flatnonzero(np.isfinite(values).any(axis=0))
        values = values[:, cells]
        if result is results[0]:
            low, lower, upper, high = np.nanquantile(values, [0, 0.25, 0.75, 1], axis=0)
            traces[:0] = [whiskers(cells, low, high, "", theme.PALE), whiskers(cells, lower, upper, "", theme.PALE, 12)]
        traces.append(model_line(result, cells, np.nanmean(values, axis=0)))
    plot = figure(
        traces,
        {**_cell_axis("Shell and length (mm)"), "tickangle": -60, "automargin": True},
        axis("Residual (sd)"),
        320,
        shapes=[level(0)],
    )
    caption = "Lines are means over years; bars are the quartiles and the range."
    return Chart(f"by-length-{group}", f"{_RESIDUAL_NAMES[kind]} residuals by length", caption, plot)


def osa_quantiles(group: str, result: Result) -> Chart:
    values = composition_residuals(result.fit, group).one_step_ahead()
    chart = quantile_plot(
        f"osa-qq-{group}", "QQ plot of one-step-ahead residuals", [("", result.colour, "circle", values)]
    )
    chart.figure["layout"]["height"] = 320
    return chart


def mean_length(group: str, results: Sequence[Result]) -> Chart:
    samples = composition_residuals(results[0].fit, group)
    observed, _, error = samples.mean_lengths
    traces = [whiskers(samples.years, observed - Z_95 * error, observed + Z_95 * error, "", theme.PALE)]
    for result in reversed(results):
        own = composition_residuals(result.fit, group)
        traces.append(model_line(result, own.years, own.mean_lengths[1]))
    traces.append(points(samples.years, observed, "Observed", theme.INK, size=8))
    caption = "With the right weights, lines pass through 95% of the bars."
    return Chart(
        f"mean-length-{group}", "Mean length", caption, figure(traces, years_axis(), axis("Mean carapace length (mm)"))
    )


def sample_sizes(group: str, result: Result) -> Chart:
    samples = composition_residuals(result.fit, group)
    traces = [
        points(samples.years, samples.implied_sizes, "Implied by the fit", result.colour, size=8),
        line(samples.years, samples.sizes, "Input, as weighted", theme.GREY, 2, "dash"),
    ]
    caption = "Points above the line fit better than their input size assumes."
    return Chart(
        f"sample-sizes-{group}",
        "Implied and input sample size",
        caption,
        figure(traces, years_axis(), amounts_axis("Sample size (crab)")),
    )
