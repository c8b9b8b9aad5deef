"""Fits to the length compositions and tag recoveries, and the growth that they imply."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.charts.compositions import CELL_NAMES, sample_name
from app.charts.panels import share_panels
from app.charts.theme import axis, figure
from app.review.page.results import AnyModel, Result
from app.tabs.fits.length_years import MOST_LARGE_PANELS, period_name
from app.ui.blocks import Chart
from app.ui.names import COMPOSITION_NAMES
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS, CompositionResiduals
from nsrkc_core.errors import with_and
from nsrkc_core.model.kernels import layout
from nsrkc_core.units import Floats


class _Comparison(NamedTuple):
    models: list[AnyModel]
    is_pooled: bool
    caption: str  # what it says of the shells


def _like_for_like(models: Sequence[AnyModel], groups: Sequence[str], pool: bool) -> _Comparison:
    """A model without shell condition is drawn only over pooled bars."""
    pooled = [model for model in models if any(model.lengths(group).is_pooled for group in groups)]
    if pool or models[0] in pooled:
        return _Comparison(list(models), True, "New and old shell are pooled.")
    caption = "New shell is left and old shell right."
    if pooled:
        names = with_and(model.short_label for model in pooled)
        verb = "has" if len(pooled) == 1 else "have"
        caption += f" To see {names}, which {verb} no shell condition, pool the shells."
    return _Comparison([model for model in models if model not in pooled], False, caption)


def _cells(shares: Floats, pool: bool) -> Floats:
    return shares.reshape(len(shares), 2, -1).sum(axis=1) if pool and len(shares) else shares


def _predicted_by_sample(samples: CompositionResiduals, pool: bool) -> dict[tuple[str, int], Floats]:
    keys = [(row.source, row.year) for row in samples.rows]
    return dict(zip(keys, _cells(samples.predicted, pool), strict=True))


def _panel_layout(panels: int) -> tuple[int, int]:
    """How many columns, and the height of a row in pixels."""
    if panels <= MOST_LARGE_PANELS:
        return 3, 175
    return (4, 170) if panels <= 8 else (6, 100)


def by_year(group: str, models: Sequence[AnyModel], pool: bool = False, years: range | None = None) -> Chart:
    """Without `years`, it has every sample."""
    models, pool, shells = _like_for_like(models, [group], pool)
    samples = models[0].lengths(group)
    shown = [number for number, row in enumerate(samples.rows) if years is None or row.year in years]
    rows = [samples.rows[number] for number in shown]
    titles = {(row.source, row.year): sample_name(row) for row in rows}
    predicted = [(model, _predicted_by_sample(model.lengths(group), pool)) for model in models]
    plot = share_panels(titles, _cells(samples.observed[shown], pool), predicted, *_panel_layout(len(rows)))
    when = "by year" if years is None else f"in {period_name(years)}"
    title = f"{COMPOSITION_NAMES[group]}: length composition {when}"
    caption = f"Bars are observed and lines predicted. {shells}"
    hint = "" if years is None else f"These are {len(rows)} of {len(samples.rows)} samples. Choose other years above."
    return Chart(f"by-year-{group}", title, caption, plot, wide=True, hint=hint)


def aggregated(models: Sequence[AnyModel], pool: bool = False) -> Chart:
    models, pool, shells = _like_for_like(models, COMPOSITION_GROUPS, pool)

    def mean(model: AnyModel, part: str) -> dict[str, Floats]:
        means = {}
        for group in COMPOSITION_GROUPS:
            samples = model.lengths(group)
            if samples.rows:
                means[group] = samples.sizes @ _cells(getattr(samples, part), pool) / samples.sizes.sum()
        return means

    observed = mean(models[0], "observed")
    titles = {group: COMPOSITION_NAMES[group] for group in observed}
    bars = np.array(list(observed.values())).reshape(-1, len(LENGTHS_MM if pool else CELL_NAMES))
    predicted = [(model, mean(model, "predicted")) for model in models]
    plot = share_panels(titles, bars, predicted, columns=3, row_pixels=200)
    caption = f"Each year counts by its sample size. A gap here is a misfit that recurs year after year. {shells}"
    return Chart("aggregated", "Length compositions, all years together", caption, plot, wide=True)


def _predicted_tags(result: Result) -> dict[tuple[int, int], Floats]:
    keys = [(group.years, group.release) for group in result.fit.model.tags]
    return dict(zip(keys, result.fit.predicted_tags, strict=True))


def tag_recoveries(results: Sequence[Result]) -> Chart:
    groups = [group for group in results[0].fit.model.tags if group.used]
    titles = {(group.years, group.release): f"{LENGTHS_MM[group.release]} mm, {group.years} yr" for group in groups}
    observed = np.array([group.observed for group in groups]).reshape(-1, len(LENGTHS_MM))
    predicted = [(result, _predicted_tags(result)) for result in results]
    plot = share_panels(titles, observed, predicted, columns=8, row_pixels=135)
    plot["layout"]["xaxis"]["title"]["text"] = "Carapace length at recapture (mm)"
    for part in ("tickvals", "ticktext"):
        plot["layout"]["xaxis"][part] = plot["layout"]["xaxis"][part][::2]
    caption = "Each panel is one length at release and time at liberty. Bars are recaptures and lines predictions."
    return Chart("tags", "Tag recoveries", caption, plot, wide=True)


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
    x = axis("Length class a year later (mm)", tickvals=LENGTHS_MM)
    y = axis("Length class now (mm)", tickvals=LENGTHS_MM, autorange="reversed")
    return Chart(
        "transitions",
        "Transition matrix",
        "Each row shows where the crab of one length are a year later, by molting and growth.",
        figure([heatmap], x, y, 300),
    )
