"""Many small panels on one pair of axes. Plotly draws this in a tenth of the time that it takes over subplots."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from app.charts import theme
from app.review.results import Result
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.units import Floats

ROW_PIXELS = 108
_HEADROOM = 1.25
_CLASSES = len(LENGTHS_MM)


def share_panels(
    titles: Mapping[Any, str],
    observed: Floats,
    predicted: Sequence[tuple[Result, Mapping[Any, Floats]]],
    columns: int,
    row_pixels: int = ROW_PIXELS,
) -> dict[str, Any]:
    """One panel for each key of `titles`: observed shares as bars and each model's as a line, shell by shell."""
    keys: list[Hashable] = list(titles)
    shells, rows = observed.shape[1] // _CLASSES, max(math.ceil(len(keys) / columns), 1)
    within = np.concatenate([np.arange(_CLASSES) + shell * (_CLASSES + 1) for shell in range(shells)])
    width = within[-1] + 3
    tallest = max([observed.max(initial=0.1), *(shares.max() for _, own in predicted for shares in own.values())])
    tick = 0.1 if tallest < 0.4 and row_pixels > 150 else 0.25 if tallest < 0.75 else 0.5
    pitch = tallest * _HEADROOM
    left = np.arange(len(keys)) % columns * width
    floor = (rows - 1 - np.arange(len(keys)) // columns) * pitch
    x = left[:, None] + within

    traces = []
    for shell, (name, colour) in enumerate((("new shell", theme.PALE), ("old shell", "#d9c7a3"))[:shells]):
        cells = slice(shell * _CLASSES, (shell + 1) * _CLASSES)
        label = f"Observed, {name}" if shells > 1 else "Observed"
        base = np.repeat(floor, _CLASSES)
        traces.append(theme.columns(x[:, cells].ravel(), observed[:, cells].ravel(), label, colour, base, 0.85))
    for result, own in reversed(predicted):
        heights = (
            np.array([own.get(key, np.full(len(within), np.nan)) for key in keys]).reshape(x.shape) + floor[:, None]
        )
        across, up = [
            np.pad(part.reshape(-1, _CLASSES).astype(float), ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            for part in (x, heights)
        ]
        traces.append(theme.model_line(result, across, up, hoverinfo="skip"))
        traces[-1]["line"]["width"] *= 0.75
    names = {"mode": "text", "text": list(titles.values()), "textfont": {"size": 13}, "hoverinfo": "skip"}
    traces.append(theme.points(left + within[-1] / 2, floor + 0.97 * tallest, "", theme.INK, **names))

    marked = [at for at in range(len(within)) if at % _CLASSES in ((0, 4) if shells > 1 else (0, 2, 4, 6))]
    x_ticks = [(column * width + within[at], LENGTHS_MM[at % _CLASSES]) for column in range(columns) for at in marked]
    y_ticks = [
        (row * pitch + share, f"{share:g}")
        for row in range(rows)
        for share in np.arange(0, tallest + 1e-9, tick).round(2)
    ]

    def ticked(title: str, ticks: Sequence[tuple[Any, Any]], span: list[float], **more: Any) -> dict[str, Any]:
        values, texts = zip(*ticks, strict=True)
        return theme.axis(
            title,
            tickvals=theme.listed(np.array(values)),
            ticktext=texts,
            range=span,
            zeroline=False,
            tickfont={"size": 12},
            tickangle=0,
            **more,
        )

    x_axis = ticked(theme.LENGTH_AXIS, x_ticks, [-1, float(columns * width - 2)], showgrid=False)
    y_axis = ticked("Share of the sample", y_ticks, [0, float(rows * pitch)])
    dividers = [
        theme.level(float(column * width - 1.5), "x", colour=theme.PALE, dash="solid") for column in range(1, columns)
    ]
    return theme.figure(traces, x_axis, y_axis, 85 + rows * row_pixels, shapes=dividers)
