"""The distributions of the OFL and of stock status."""

from collections.abc import Mapping

import numpy as np

from app.charts import theme
from app.charts.theme import axis, figure, level, line
from app.review.page.results import Result
from app.ui.blocks import Chart
from app.ui.units import Units
from nsrkc_core.harvest.rule import MSST_SHARE, OFL_RULES
from nsrkc_core.units import Floats

_BINS = 30
_SHOWN_QUANTILES = (0.001, 0.998)
_SMOOTHING = (0.25, 0.5, 0.25)


def _density(draws: Floats) -> tuple[Floats, Floats]:
    """The middles and heights of a smoothed histogram, whose peak is 1."""
    low, high = np.quantile(draws, _SHOWN_QUANTILES)
    heights, edges = np.histogram(draws, _BINS, (low, max(high, low + 1e-9)))
    smooth = np.convolve(heights, _SMOOTHING, "same")
    return (edges[1:] + edges[:-1]) / 2, smooth / max(smooth.max(), 1)


def _colour(source: str, sources: Mapping[str, object], result: Result) -> str:
    """The Hessian's curve fades once there is MCMC's too."""
    return theme.PALE if source == "Hessian" and len(sources) > 1 else result.colour


def ofl_distribution(sources: Mapping[str, Mapping[str, Floats]], result: Result, units: Units) -> Chart:
    """`sources` maps "Hessian" and "MCMC" to their draws."""
    traces, shapes = [], []
    for rule, short in zip(OFL_RULES, ("Indep.", "Dep."), strict=True):
        dash = theme.RULE_DASHES[rule]
        for source, draws in sources.items():
            ofl, density = _density(units.biomass(draws[f"ofl_{rule}"]))
            traces.append(line(ofl, density, f"{short}, {source}", _colour(source, sources, result), dash=dash))
        shapes.append(level(units.biomass(result.status.abc[rule]), "x", "ABC", theme.ALERT, dash))
    plot = figure(traces, axis(f"OFL ({units.label})"), axis("Relative probability", range=[0, 1.15]), shapes=shapes)
    return Chart(
        "ofl-distribution",
        "Distribution of the OFL",
        "P* is the share of a curve left of the ABC drawn in the same line style.",
        plot,
    )


def status_distribution(sources: Mapping[str, Mapping[str, Floats]], result: Result) -> Chart:
    traces = [
        line(*_density(draws["ratio"]), source, _colour(source, sources, result)) for source, draws in sources.items()
    ]
    shapes = [level(MSST_SHARE, "x", "MSST", theme.ALERT, "dot"), level(1, "x", "B<sub>MSY</sub>")]
    plot = figure(traces, axis("MMB / B<sub>MSY</sub>"), axis("Relative probability", range=[0, 1.15]), shapes=shapes)
    return Chart(
        "status-distribution",
        "Distribution of stock status",
        "Left of 1, the stock is under B_MSY. This is the same under both rules.",
        plot,
    )
