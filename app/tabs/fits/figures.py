"""Fits to the length compositions and tag recoveries, and the growth that they imply."""

from collections.abc import Sequence

import numpy as np

from app.charts.compositions import CELL_NAMES, sample_name
from app.charts.theme import axis, figure
from app.review.results import Result
from app.tabs.fits.panels import share_panels
from app.ui.blocks import Chart
from app.ui.names import COMPOSITION_NAMES
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS, composition_residuals
from nsrkc_core.model.kernels import layout
from nsrkc_core.units import Floats


def by_year(group: str, results: Sequence[Result]) -> Chart:
    samples = [composition_residuals(result.fit, group) for result in results]
    titles = {(row.source, row.year): sample_name(row) for row in samples[0].rows}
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
    plot = share_panels(titles, np.array(list(observed.values())).reshape(-1, len(CELL_NAMES)), predicted, 3, 200)
    caption = "Each year counts by its sample size. A gap here is a misfit that recurs year after year."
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


def transition_matrix(result: Result) -> Chart:
    molting = result.fit.curves[layout.MOLTING]
    matrix = molting[:, None] * result.fit.growth + np.diag(1 - molting)
    heatmap = {
        "type": "heatmap",
        "z": matrix.round(4).tolist(),
        "x": LENGTHS_MM,
        "y": LENGTHS_MM,
        "text": [[f"{share:.2f}" if share >= 0.005 else "" for share in row] for row in matrix],
        "texttemplate": "%{text}",
        "textfont": {"size": 13},
        "colorscale": [[0, "#ffffff"], [1, result.colour]],
        "showscale": False,
        "hovertemplate": "%{y} to %{x} mm: %{z}<extra></extra>",
    }
    x, y = (
        axis("Length class a year later (mm)", tickvals=LENGTHS_MM),
        axis("Length class now (mm)", tickvals=LENGTHS_MM, autorange="reversed"),
    )
    return Chart(
        "transitions",
        "Transition matrix",
        "Each row shows where the crab of one length are a year later, by molting and growth.",
        figure([heatmap], x, y, 300),
    )
