"""Many small panels on one pair of axes. Plotly draws this in a tenth of the time that it takes over subplots."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from app.charts import theme
from app.review.page.results import AnyModel
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.units import Floats

_HEADROOM = 1.25  # a row's height, as a multiple of the tallest value
_SHELL_COLOURS = {"new shell": theme.PALE, "old shell": "#d9c7a3"}
_MOST_ROOMY_COLUMNS = 3
_CLASSES = len(LENGTHS_MM)
Lines = Sequence[tuple[AnyModel, Mapping[Any, Floats]]]  # each model's values, by panel


class _Grid(NamedTuple):
    """Where the panels lie. `within` are the x positions inside one panel, and `tallest` is the highest value."""

    titles: Mapping[Any, str]
    columns: int
    within: Floats
    tallest: float

    @property
    def rows(self) -> int:
        return max(math.ceil(len(self.titles) / self.columns), 1)

    @property
    def is_roomy(self) -> bool:
        """Whether the panels are wide enough for larger type and more ticks."""
        return self.columns <= _MOST_ROOMY_COLUMNS

    @property
    def width(self) -> float:
        return float(self.within[-1] + 3)

    @property
    def x(self) -> np.ndarray:
        """The x positions, with a row for each panel."""
        column = np.arange(len(self.titles)) % self.columns
        return (column * self.width)[:, None] + self.within

    @property
    def floor(self) -> np.ndarray:
        """The height at which each panel has its zero."""
        row_from_top = np.arange(len(self.titles)) // self.columns
        return (self.rows - 1 - row_from_top) * self.tallest * _HEADROOM


def _with_gaps(values: Floats) -> Floats:
    """A gap after the last length class breaks the line between shells and between panels."""
    return np.pad(values.reshape(-1, _CLASSES).astype(float), ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def _lines(grid: _Grid, lines: Lines) -> list[theme.Trace]:
    across = _with_gaps(grid.x)
    missing = np.full(len(grid.within), np.nan)
    traces = []
    for model, by_panel in reversed(lines):
        heights = np.array([by_panel.get(panel, missing) for panel in grid.titles]).reshape(-1, len(grid.within))
        traces.append(theme.model_line(model, across, _with_gaps(heights + grid.floor[:, None]), hoverinfo="skip"))
    return traces


def _ticked(
    grid: _Grid, title: str, ticks: Sequence[tuple[Any, Any]], span: list[float], **more: Any
) -> dict[str, Any]:
    values, texts = zip(*ticks, strict=True)
    placed = {"tickvals": theme.listed(np.array(values)), "ticktext": texts, "range": span}
    font = {"size": 14 if grid.is_roomy else 12}
    return theme.axis(title, **placed, zeroline=False, tickfont=font, tickangle=0, **more)


def _lengths_axis(grid: _Grid) -> dict[str, Any]:
    stride = 4 if len(grid.within) > _CLASSES and not grid.is_roomy else 2
    ticks = [
        (column * grid.width + grid.within[cell], LENGTHS_MM[cell % _CLASSES])
        for column in range(grid.columns)
        for cell in range(0, len(grid.within), stride)
    ]
    return _ticked(grid, theme.LENGTH_AXIS, ticks, [-1, grid.columns * grid.width - 2], showgrid=False)


def _values_axis(grid: _Grid, unit: str, tick: float) -> dict[str, Any]:
    row_height = grid.tallest * _HEADROOM
    values = np.arange(0, grid.tallest + 1e-9, tick).round(2)
    ticks = [(row * row_height + value, f"{value:g}") for row in range(grid.rows) for value in values]
    return _ticked(grid, unit, ticks, [0, float(grid.rows * row_height)])


def _figure(
    grid: _Grid, traces: list[theme.Trace], unit: str, tick: float, row_pixels: int, top: float
) -> dict[str, Any]:
    """The titles stand at `top` times the tallest value."""
    font = {"size": 16 if grid.is_roomy else 13}
    names = {"mode": "text", "text": list(grid.titles.values()), "textfont": font, "hoverinfo": "skip"}
    middles = grid.x[:, 0] + grid.within[-1] / 2
    traces = [*traces, theme.points(middles, grid.floor + top * grid.tallest, "", theme.INK, **names)]
    x_axis = _lengths_axis(grid)
    y_axis = _values_axis(grid, unit, tick)
    dividers = [
        theme.level(column * grid.width - 1.5, "x", colour=theme.PALE, dash="solid")
        for column in range(1, grid.columns)
    ]
    return theme.figure(traces, x_axis, y_axis, 85 + grid.rows * row_pixels, shapes=dividers)


def _share_tick(tallest: float, row_pixels: int) -> float:
    if tallest < 0.4 and row_pixels > 150:
        return 0.1
    return 0.25 if tallest < 0.75 else 0.5


def _curve_tick(tallest: float) -> float:
    if tallest <= 0.5:
        return 0.1
    return 0.25 if tallest <= 1.5 else math.ceil(tallest / 4)


def share_panels(
    titles: Mapping[Any, str], observed: Floats, predicted: Lines, columns: int, row_pixels: int
) -> dict[str, Any]:
    """One panel for each key of `titles`: observed shares as bars and each model's as a line, shell by shell."""
    shells = observed.shape[1] // _CLASSES
    within = np.concatenate([np.arange(_CLASSES) + shell * (_CLASSES + 1) for shell in range(shells)])
    predicted_peaks = [by_panel[panel].max() for _, by_panel in predicted for panel in titles if panel in by_panel]
    tallest = max([observed.max(initial=0.1), *predicted_peaks])
    grid = _Grid(titles, columns, within, tallest)
    traces = []
    for shell, (name, colour) in zip(range(shells), _SHELL_COLOURS.items(), strict=False):
        cells = slice(shell * _CLASSES, (shell + 1) * _CLASSES)
        label = f"Observed, {name}" if shells > 1 else "Observed"
        base = np.repeat(grid.floor, _CLASSES)
        traces.append(theme.columns(grid.x[:, cells].ravel(), observed[:, cells].ravel(), label, colour, base, 0.85))
    lines = _lines(grid, predicted)
    for trace in lines:
        trace["line"]["width"] *= 0.75
    tick = _share_tick(tallest, row_pixels)
    return _figure(grid, [*traces, *lines], "Share of the sample", tick, row_pixels, top=1.1 if grid.is_roomy else 0.97)


def curve_panels(titles: Mapping[Any, str], curves: Lines, unit: str) -> dict[str, Any]:
    """The scale goes up in steps, so that it stands still under a slider."""
    highest = max(max(values) for _, by_panel in curves for values in by_panel.values())
    quarters = math.ceil(highest * 4 - 0.01)
    tallest = quarters / 4 if quarters else 0.25
    columns = min(len(titles), 3 if len(titles) in (5, 6, 9) else 4)
    grid = _Grid(titles, columns, np.arange(_CLASSES, dtype=float), tallest)
    row_pixels = 215 if grid.rows == 1 else 170
    return _figure(grid, _lines(grid, curves), unit, _curve_tick(tallest), row_pixels, top=1.12)
