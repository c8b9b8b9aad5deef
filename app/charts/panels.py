"""Many small panels on one pair of axes. Plotly draws this in a tenth of the time that it takes over subplots."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from app.charts import theme
from app.review.page.results import AnyModel
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.units import Floats

_HEADROOM = 1.25
_CLASSES = len(LENGTHS_MM)
Lines = Sequence[tuple[AnyModel, Mapping[Any, Floats]]]  # each model's values, by panel


class _Grid(NamedTuple):
    """`within` are the places of a panel's values along it, and `tallest` the most that any may be."""

    titles: Mapping[Any, str]
    columns: int
    within: Floats
    tallest: float

    @property
    def rows(self) -> int:
        return max(math.ceil(len(self.titles) / self.columns), 1)

    @property
    def width(self) -> float:
        return float(self.within[-1] + 3)

    @property
    def x(self) -> np.ndarray:
        return (np.arange(len(self.titles)) % self.columns * self.width)[:, None] + self.within

    @property
    def floor(self) -> np.ndarray:
        return (self.rows - 1 - np.arange(len(self.titles)) // self.columns) * self.tallest * _HEADROOM


def _lines(grid: _Grid, lines: Lines) -> list[theme.Trace]:
    def broken(values: Floats) -> Floats:
        return np.pad(values.reshape(-1, _CLASSES).astype(float), ((0, 0), (0, 1)), constant_values=np.nan).ravel()

    across, missing, traces = broken(grid.x), np.full(len(grid.within), np.nan), []
    for model, own in reversed(lines):
        heights = np.array([own.get(key, missing) for key in grid.titles]).reshape(-1, len(grid.within))
        traces.append(theme.model_line(model, across, broken(heights + grid.floor[:, None]), hoverinfo="skip"))
    return traces


def _ticked(title: str, ticks: Sequence[tuple[Any, Any]], span: list[float], **more: Any) -> dict[str, Any]:
    values, texts = zip(*ticks, strict=True)
    placed = {"tickvals": theme.listed(np.array(values)), "ticktext": texts, "range": span}
    return theme.axis(title, **placed, zeroline=False, tickfont={"size": 12}, tickangle=0, **more)


def _figure(
    grid: _Grid, traces: list[theme.Trace], unit: str, tick: float, row_pixels: int, top: float
) -> dict[str, Any]:
    """The titles stand at `top` times the tallest value."""
    names = {"mode": "text", "text": list(grid.titles.values()), "textfont": {"size": 13}, "hoverinfo": "skip"}
    middles = grid.x[:, 0] + grid.within[-1] / 2
    traces = [*traces, theme.points(middles, grid.floor + top * grid.tallest, "", theme.INK, **names)]
    marked = [at for at in range(len(grid.within)) if at % (4 if len(grid.within) > _CLASSES else 2) == 0]
    x_ticks = [
        (n * grid.width + grid.within[at], LENGTHS_MM[at % _CLASSES]) for n in range(grid.columns) for at in marked
    ]
    pitch, shares = grid.tallest * _HEADROOM, np.arange(0, grid.tallest + 1e-9, tick).round(2)
    y_ticks = [(row * pitch + share, f"{share:g}") for row in range(grid.rows) for share in shares]
    x_axis = _ticked(theme.LENGTH_AXIS, x_ticks, [-1, grid.columns * grid.width - 2], showgrid=False)
    y_axis = _ticked(unit, y_ticks, [0, float(grid.rows * pitch)])
    dividers = [theme.level(n * grid.width - 1.5, "x", colour=theme.PALE, dash="solid") for n in range(1, grid.columns)]
    return theme.figure(traces, x_axis, y_axis, 85 + grid.rows * row_pixels, shapes=dividers)


def share_panels(
    titles: Mapping[Any, str], observed: Floats, predicted: Lines, columns: int, row_pixels: int
) -> dict[str, Any]:
    """One panel for each key of `titles`: observed shares as bars and each model's as a line, shell by shell."""
    shells = observed.shape[1] // _CLASSES
    within = np.concatenate([np.arange(_CLASSES) + shell * (_CLASSES + 1) for shell in range(shells)])
    tallest = max([observed.max(initial=0.1), *(shares.max() for _, own in predicted for shares in own.values())])
    grid, traces = _Grid(titles, columns, within, tallest), []
    for shell, (name, colour) in enumerate((("new shell", theme.PALE), ("old shell", "#d9c7a3"))[:shells]):
        cells, label = slice(shell * _CLASSES, (shell + 1) * _CLASSES), "Observed" + f", {name}" * (shells > 1)
        base = np.repeat(grid.floor, _CLASSES)
        traces.append(theme.columns(grid.x[:, cells].ravel(), observed[:, cells].ravel(), label, colour, base, 0.85))
    for trace in (lines := _lines(grid, predicted)):
        trace["line"]["width"] *= 0.75
    tick = 0.1 if tallest < 0.4 and row_pixels > 150 else 0.25 if tallest < 0.75 else 0.5
    return _figure(grid, [*traces, *lines], "Share of the sample", tick, row_pixels, 0.97)


def curve_panels(titles: Mapping[Any, str], curves: Lines, unit: str) -> dict[str, Any]:
    """The scale goes up in steps, so that it stands still under a slider."""
    tallest = max(max(values) for _, own in curves for values in own.values())
    tallest = math.ceil(tallest * 4 - 0.01) / 4 or 0.25
    columns = min(len(titles), 3 if len(titles) in (5, 6, 9) else 4)
    grid = _Grid(titles, columns, np.arange(_CLASSES, dtype=float), tallest)
    tick = 0.1 if tallest <= 0.5 else 0.25 if tallest <= 1.5 else math.ceil(tallest / 4)
    return _figure(grid, _lines(grid, curves), unit, tick, 215 if grid.rows == 1 else 170, 1.12)
