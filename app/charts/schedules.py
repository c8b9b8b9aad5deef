"""Molting, selectivity, retention, natural mortality and growth by length."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, axis, figure, line, model_line
from app.review.results import PIN_COLOURS, Result
from app.ui.blocks import Chart

# Title, axis, caption, and what the label of each curve drawn has in it.
Schedule = tuple[str, str, str, str]
BIOLOGY: tuple[Schedule, ...] = (
    (
        "Natural mortality",
        "M (per year)",
        "A higher M in large crab is how the model explains why few are seen.",
        "natural mortality",
    ),
    ("Molting", "Probability per year", "Crab that do not molt become old shell.", "molting"),
)
GEAR: tuple[Schedule, ...] = (
    (
        "Selectivity",
        "Share selected",
        "At 1, a gear catches that length as well as it catches any.",
        "selectivity",
    ),
    (
        "Summer retention",
        "Share kept",
        "The share of the summer catch that is kept, by period and shell.",
        "summer retention",
    ),
    (
        "Winter commercial retention",
        "Share kept",
        "The share of the winter commercial catch that is kept.",
        "winter retention",
    ),
)


def _curves(result: Result, process: str) -> Iterator[tuple[str, np.ndarray]]:
    """Each with what is left of its label. Summer's comes first, and so is the solid line."""
    pairs = zip(result.fit.model.curves, result.fit.curves, strict=True)
    for curve, values in sorted(pairs, key=lambda pair: not pair[0].label.startswith("summer")):
        if process in curve.label:
            yield theme.safe(" ".join(curve.label.replace(process, "").split())) or "all years", values


def _style(result: Result, dash: str, kinds: int) -> dict[str, Any]:
    """Where dashes must tell a model's curves apart, markers tell the models."""
    if kinds == 1:
        return {}
    if result.faint or result.colour not in PIN_COLOURS:
        return {"dash": dash}
    marker = {"symbol": f"{theme.SYMBOLS[PIN_COLOURS.index(result.colour) % len(theme.SYMBOLS)]}-open", "size": 7}
    return {"dash": dash, "mode": "lines+markers", "marker": marker}


def schedules(results: Sequence[Result], wanted: Sequence[Schedule] = (*BIOLOGY, *GEAR)) -> Iterator[Chart]:
    for title, unit, caption, process in wanted:
        curves = [(result, dict(_curves(result, process))) for result in reversed(results)]
        kinds = list(dict.fromkeys(kind.removesuffix(" new shell") for _, own in curves[::-1] for kind in own))
        dashes = {kind: theme.DASHES[number % len(theme.DASHES)] for number, kind in enumerate(kinds)}
        traces = []
        for result, own in curves:
            for number, (kind, values) in enumerate(own.items()):
                named = number == 0 and len(results) > 1
                traces.append(
                    model_line(
                        result,
                        result.fit.model.midpoints,
                        values,
                        named,
                        **_style(result, dashes[kind.removesuffix(" new shell")], len(kinds)),
                        text=kind,
                    )
                )
        if len(kinds) > 1:
            traces += [line([None], [None], kind, theme.GREY, 2, dash) for kind, dash in dashes.items()]
        plot = figure(traces, axis(theme.LENGTH_AXIS), amounts_axis(unit), 300)
        crowded = process in ("selectivity", "summer retention")
        if crowded:
            theme.legend_beside(plot)
        yield Chart(title.lower().replace(" ", "-"), title, caption, plot, wide=crowded)
