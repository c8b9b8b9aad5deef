"""The one look of every figure. Figures are dictionaries, since Plotly's objects are slow to build."""

import html
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from app.review.page.results import AnyModel, Identity, Result
from app.state.view import MAX_MODELS
from app.ui.blocks import Chart

Trace = dict[str, Any]

INK, GREY, PALE, GRID = "#1b2430", "#6b7686", "#b4bdc9", "#e6eaef"
POSITIVE, NEGATIVE, ALERT = "#2166ac", "#d6604d", "#b3261e"
# For series that are not models: the same colours never stand for both in one figure.
SERIES_COLOURS = ("#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "star", "hexagon", "triangle-down")
DASHES = ("solid", "dash", "dot", "dashdot", "longdash")
MODEL_DASHES = (
    "8px,3px",
    "2px,2px",
    "12px,3px,2px,3px",
    "5px,5px",
    "16px,4px",
    "10px,3px,4px,3px",
    "8px,3px,2px,3px,2px,3px",
    "4px,2px",
)
RULE_DASHES = {"length_independent": "solid", "length_dependent": "dash"}
HEIGHT = 280
LONGEST_LEGEND_NAME = 32
LEGEND_ROW = 20
_MANY_MODELS = 5
_MOST_LEGEND_ROWS = 2
_KEPT_ENDING = 10  # characters of a name that is cut
# Estimates in pixels, of a legend's entries and of the room for them above a plot.
_SWATCH_WIDTH = 46
_LETTER_WIDTH = 7
_WIDE_CARD_WIDTH = 880
_HALF_CARD_WIDTH = 390
LARGE_TYPE = 18
LENGTH_AXIS = "Carapace length (mm)"

PLOT_CONFIG: Any = {"displayModeBar": False, "showSendToCloud": False, "doubleClick": "autosize"}


def safe(name: str, longest: int = LONGEST_LEGEND_NAME) -> str:
    """Users' text for Plotly, which reads some HTML. A long name keeps its end, where duplicates differ."""
    if len(name) > longest:
        name = f"{name[: longest - _KEPT_ENDING - 1]}…{name[-_KEPT_ENDING:]}"
    return html.escape(name, quote=False)


def translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)


def listed(values: Any) -> list[Any]:
    """JSON values, in which a number that is not finite leaves a gap."""
    if not isinstance(values, np.ndarray):
        values = list(values)
        if not any(isinstance(value, float) for value in values):
            return values
        values = np.array(values, dtype=float)
    if values.dtype.kind != "f":
        return values.tolist()
    if (finite := np.isfinite(values)).all():
        return values.round(6).tolist()
    rounded = values.round(6).astype(object)
    rounded[~finite] = None
    return rounded.tolist()


def _trace(kind: str, x: Any, y: Any, name: str, **more: Any) -> Trace:
    return {"type": kind, "x": listed(x), "y": listed(y), "name": name, "showlegend": bool(name), **more}


def line(x: Any, y: Any, name: str, colour: str, width: float = 2.5, dash: str = "solid", **more: Any) -> Trace:
    style = {"color": colour, "width": width, "dash": dash}
    return _trace("scatter", x, y, name, **{"mode": "lines", "line": style, **more})


def points(x: Any, y: Any, name: str, colour: Any, symbol: Any = "circle", size: Any = 9, **more: Any) -> Trace:
    return _trace(
        "scatter",
        x,
        y,
        name,
        **{"mode": "markers", "marker": {"color": colour, "symbol": symbol, "size": size}, **more},
    )


def bars(x: Any, y: Any, name: str, colour: Any, **more: Any) -> Trace:
    return _trace("bar", x, y, name, **{"marker": {"color": colour}, **more})


def columns(x: Any, heights: Any, name: str, colour: str, base: Any = 0.0, width: float = 0.8, **more: Any) -> Trace:
    """Upright bars as one filled outline, which draws much faster than a shape for each."""
    x, heights = np.asarray(x, dtype=float), np.asarray(heights, dtype=float)
    bottom = np.broadcast_to(base, heights.shape)
    # Each bar is traced up its left side, through the middle of its top and down its right side. Then comes a gap.
    across = x[:, None] + np.array([-1, -1, 0, 1, 1, np.nan]) * width / 2
    up = bottom[:, None] + heights[:, None] * np.array([0, 1, 1, 1, 0, np.nan])
    hover: Trace = {
        "customdata": listed(np.repeat(heights, across.shape[1])),
        "hovertemplate": "%{customdata:,.4~r}",
        "hoveron": "points",
    }
    return line(across.ravel(), up.ravel(), name, colour, 0, fill="toself", fillcolor=colour, **hover, **more)


def band(x: Sequence[Any], low: Any, high: Any, colour: str) -> Trace:
    outline = np.concatenate([high, low[::-1]])
    return line(
        [*x, *x[::-1]], outline, "", colour, 0, fill="toself", fillcolor=translucent(colour, 0.16), hoverinfo="skip"
    )


def whiskers(
    x: Iterable[Any], low: Iterable[float], high: Iterable[float], name: str, colour: str, width: float = 1.5
) -> Trace:
    """Intervals as one broken line, which draws much faster than error bars."""
    across, ends = [], []
    for position, bottom, top in zip(x, low, high, strict=True):
        across += [position, position, position]
        ends += [float(bottom), float(top), None]
    return line(across, ends, name, colour, width, hoverinfo="skip")


def legend_group(identity: Identity) -> str:
    """Shared by all the traces of one model."""
    return f"model {identity}"


def model_line(model: AnyModel, x: Any, y: Any, named: bool = True, **more: Any) -> Trace:
    """A model in its own colour and dashes. The one in view is solid and bold."""
    if isinstance(model, Result) and model.faint:
        return {**faint_line(model, x, y, **more), "showlegend": named}
    rank = 0
    dash = "solid"
    if isinstance(model.identity, int):
        rank = 1 + model.identity
        if not model.in_view:
            dash = MODEL_DASHES[model.identity % len(MODEL_DASHES)]
    trace = line(x, y, safe(model.short_label), model.colour, 3.5 if model.in_view else 2, **{"dash": dash, **more})
    return {**trace, "showlegend": named, "legendgroup": legend_group(model.identity), "legendrank": rank}


def faint_look(baseline: AnyModel) -> tuple[str, str]:
    """Its name in the legend, and its colour."""
    return f"{safe(baseline.short_label)} (baseline)", translucent(baseline.colour, 0.4)


def faint_line(baseline: Result, x: Any, y: Any, **more: Any) -> Trace:
    return line(x, y, *faint_look(baseline), 2, legendgroup=legend_group(baseline.identity), legendrank=1500, **more)


def level(
    value: float, axis: str = "y", text: str = "", colour: str = GREY, dash: str = "dash", side: str = "top"
) -> Trace:
    """A line across the plot at one value of `axis`, for the layout's shapes."""
    across = "x" if axis == "y" else "y"
    shape = {
        "type": "line",
        f"{across}ref": "paper",
        f"{across}0": 0,
        f"{across}1": 1,
        f"{axis}0": value,
        f"{axis}1": value,
    }
    label = {
        "text": text,
        "textposition": "end" if side == "top" else "start",
        "textangle": 0,
        "font": {"color": colour, "size": 13},
    }
    if axis == "x":
        label |= {"xanchor": "left", "yanchor": side}
    shape["line"] = {"color": colour, "width": 1.5, "dash": dash}
    if text:
        shape["label"] = label
    return shape


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 6, "font": {"size": 14}},
        "gridcolor": GRID,
        "linecolor": PALE,
        "zerolinecolor": PALE,
        "ticks": "outside",
        "ticklen": 3,
        "hoverformat": ",.4~r",
        "exponentformat": "none",
        "separatethousands": True,
        **more,
    }


class YearsAxis(dict[str, Any]):
    """An axis of past years, which the viewer may cut to the recent ones.

    Where samples stand in a row, `tick_years` has the year of each tick. Change it in place: a copy is a plain dict.
    """

    tick_years: Sequence[int] = ()


def whole_years_axis(title: str, **more: Any) -> dict[str, Any]:
    return axis(title, tickformat="d", hoverformat="d", showgrid=False, **more)


def years_axis(**more: Any) -> YearsAxis:
    return YearsAxis(whole_years_axis("Year", **more))


def samples_axis(names: Sequence[str], years: Sequence[int], **more: Any) -> YearsAxis:
    """For samples in a row, of which several may be from one year."""
    samples = YearsAxis(axis("Year", tickvals=list(range(len(names))), ticktext=names, **more))
    samples.tick_years = years
    return samples


def amounts_axis(title: str, **more: Any) -> dict[str, Any]:
    return axis(title, rangemode="tozero", **more)


def rows_axis(names: Sequence[str], **more: Any) -> dict[str, Any]:
    """For horizontal bars, the first at the top."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": names}
    return axis("", **ticks, autorange="reversed", automargin=True, showgrid=False, zeroline=False, **more)


def figure(
    traces: Sequence[Trace], x: dict[str, Any], y: dict[str, Any], height: int = HEIGHT, **layout: Any
) -> dict[str, Any]:
    """Traces are drawn in order, so the last is on top."""
    has_legend = any(trace.get("showlegend") for trace in traces)
    legend = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "font": {"size": 13}, "traceorder": "normal"}
    return {
        "data": list(traces),
        "layout": {
            "height": height,
            "font": {"family": "Segoe UI, Helvetica Neue, Arial, sans-serif", "size": 14, "color": INK},
            "margin": {"l": 66, "r": 12, "t": 36 if has_legend else 10, "b": 46},
            "showlegend": has_legend,
            "legend": {**legend, "itemwidth": 30, "maxheight": 400, "bgcolor": "rgba(0,0,0,0)"},
            "hovermode": "closest",
            "hoverlabel": {"namelength": -1},
            "xaxis": x,
            "yaxis": y,
            **layout,
        },
    }


def legend_beside(plot: dict[str, Any]) -> None:
    """For a wide figure with many series."""
    plot["layout"]["legend"].update(orientation="v", x=1.02, y=1, yanchor="top", tracegroupgap=0, maxheight=1000)
    plot["layout"]["margin"]["t"] = 10


def with_large_type(plot: dict[str, Any]) -> dict[str, Any]:
    """For a figure that fills the screen."""
    font = {"size": LARGE_TYPE}
    layout = dict(plot["layout"])
    layout["font"] = {**layout["font"], **font}
    layout["legend"] = {**layout["legend"], "font": font}
    for name in layout.keys() & {"xaxis", "yaxis", "yaxis2"}:
        layout[name] = {**layout[name], "title": {**layout[name]["title"], "font": font}, "automargin": True}
    return {**plot, "layout": layout}


def _legend_names(chart: Chart) -> list[str]:
    return [trace["name"] for trace in chart.figure["data"] if trace.get("showlegend")]


def _legend_rows(chart: Chart) -> int:
    """How many rows the legend would take above the plot."""
    widths = [_SWATCH_WIDTH + _LETTER_WIDTH * len(html.unescape(name)) for name in _legend_names(chart)]
    room = _WIDE_CARD_WIDTH if chart.wide else _HALF_CARD_WIDTH
    if sum(widths) <= room:
        return 1
    entries_in_a_row = max(room // max(widths), 1)
    return math.ceil(len(widths) / entries_in_a_row)


def with_long_legend_beside(chart: Chart) -> Chart:
    """The legend of many models would fill half a card, so the card takes a whole row and the legend a column."""
    layout = chart.figure["layout"]
    groups = {trace.get("legendgroup") for trace in chart.figure["data"]}
    models = [slot for slot in range(MAX_MODELS) if legend_group(slot) in groups]
    if len(models) < _MANY_MODELS or _legend_rows(chart) <= _MOST_LEGEND_ROWS or "yaxis2" in layout:
        return chart
    plot = {**chart.figure, "layout": {**layout, "legend": {**layout["legend"]}, "margin": {**layout["margin"]}}}
    legend_beside(plot)
    return replace(chart, figure=plot, wide=True)


def with_room_for_legend(chart: Chart) -> dict[str, Any]:
    """The chart's figure, taller by the rows that its legend wraps to, so that many models never squeeze the plot."""
    layout = chart.figure["layout"]
    if layout["legend"]["orientation"] == "v":
        entries = len(_legend_names(chart))
        return {**chart.figure, "layout": {**layout, "height": max(layout["height"], 60 + LEGEND_ROW * entries)}}
    extra = LEGEND_ROW * (_legend_rows(chart) - 1)
    if not extra:
        return chart.figure
    margin = {**layout["margin"], "t": layout["margin"]["t"] + extra}
    return {**chart.figure, "layout": {**layout, "height": layout["height"] + extra, "margin": margin}}
