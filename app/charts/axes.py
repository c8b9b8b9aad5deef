"""The span of a figure's axes: shared between figures, held steady, or cut to recent years."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

Figure = dict[str, Any]
Span = tuple[float, float]

RECENT_YEARS = 10
_ALL_YEARS = (-math.inf, math.inf)
_AFTER_THE_PEAK, _DWARFED = 1982, 1.5
_PADDING = 0.06
_CLEARANCE = 0.02  # for a marker at the edge
_GROWTH = 0.15  # an axis grows in strides, so that it does not creep with every move
_MOST_SLACK = 4  # a held axis lets go before the data shrink to a sliver of it
_AXES = ("xaxis", "yaxis", "yaxis2")


def _extremes(figure: Figure, axis: str, years: Span = _ALL_YEARS) -> Iterator[float]:
    letter, name = axis[0], axis.replace("axis", "")
    for trace in figure["data"]:
        if trace.get(f"{letter}axis", letter) == name:
            values = trace.get(letter, ())
            if years != _ALL_YEARS:
                values = [y for x, y in zip(trace["x"], values, strict=False) if x is not None and x >= years[0]]
            numbers = [value for value in values if value is not None]
            if numbers and not isinstance(numbers[0], str):
                yield from (min(numbers), max(numbers))
    if name == letter:
        yield from (shape[f"{letter}0"] for shape in figure["layout"].get("shapes", ()) if f"{letter}ref" not in shape)


def extent(figures: Sequence[Figure], axis: str, years: Span = _ALL_YEARS) -> Span | None:
    values = [value for figure in figures for value in _extremes(figure, axis, years)]
    if values and figures[0]["layout"][axis].get("rangemode") == "tozero":
        values.append(0)
    return (min(values), max(values)) if values else None


def padded(span: Span, share: float = _PADDING) -> Span:
    """An axis that starts at zero still does."""
    low, high = span
    room = share * (high - low or 1)
    return low - room if low else 0, high + room


def recent_years(figures: Sequence[Figure]) -> Span | None:
    """Where the last years lie on the x axis, if it is one of years and has earlier ones too."""
    axis = figures[0]["layout"]["xaxis"]
    if axis["title"]["text"] != "Year" or not (whole := extent(figures, "xaxis")):
        return None
    first = round(whole[1]) - RECENT_YEARS + 1
    if names := axis.get("ticktext"):  # samples in a row, each named by its year
        years = [int(name[:4]) for name in names]
        first = next(at for at, year in zip(axis["tickvals"], years, strict=True) if year > years[-1] - RECENT_YEARS)
    return (first - 0.5, round(whole[1]) + 0.5) if whole[0] < first - 0.5 else None


def below_early_peak(figures: Sequence[Figure]) -> list[Figure] | None:
    """With a y axis that the later years fill. None unless the stock before the fishery's first years dwarfs them."""
    whole, later = extent(figures, "yaxis"), extent(figures, "yaxis", (_AFTER_THE_PEAK, math.inf))
    if not whole or not later or not 0 < later[1] * _DWARFED < whole[1]:
        return None
    span = {"range": [0, later[1] * (1 + _GROWTH)]}
    return [{**own, "layout": {**own["layout"], "yaxis": {**own["layout"]["yaxis"], **span}}} for own in figures]


def _grown(held: Span | None, needed: Span, fresh: Span) -> Span:
    if held is None or held[1] - held[0] > _MOST_SLACK * (fresh[1] - fresh[0]):
        return fresh
    low, high = padded(needed, _GROWTH)
    return held[0] if held[0] <= needed[0] else low, held[1] if held[1] >= needed[1] else high


def steady_spans(figures: Sequence[Figure], held: Mapping[str, Span], years: Span | None) -> dict[str, Span]:
    """One span an axis for all of `figures`: the `held` one, grown to clip nothing. `years` cuts the x axis."""
    spans = {"xaxis": years} if years else {}
    for name in _AXES:
        axis = figures[0]["layout"].get(name)
        if axis is None or name in spans or "tickvals" in axis or "autorange" in axis:
            continue
        if axis["title"]["text"] == "Year":
            continue
        if "range" in axis and not years:
            if (given := (axis["range"][0], axis["range"][1]))[0] < given[1]:
                spans[name] = _grown(held.get(name), given, given)
        elif data := extent(figures, name, years or _ALL_YEARS):
            spans[name] = _grown(held.get(name), padded(data, _CLEARANCE), padded(data))
    return spans


def with_spans(figure: Figure, spans: Mapping[str, Span], cut: bool) -> Figure:
    """Spans go in as bounds on Plotly's automatic range, since a new `range` would end the viewer's zoom."""
    layout = dict(figure["layout"])
    # Only Plotly knows how much room bars and labels need.
    measurable = cut or all(trace["type"] == "scatter" and "text" not in trace["mode"] for trace in figure["data"])
    for name in _AXES:
        if name not in layout:
            continue
        axis = layout[name] = dict(layout[name])
        given = axis.pop("range", None)
        if span := spans.get(name, given):
            low, high = sorted(span)
            exact = measurable or given
            axis["autorangeoptions"] = {"minallowed": low, "maxallowed": high} if exact else {"include": [low, high]}
            axis["autorange"] = True if span[0] < span[1] else "reversed"
    return {**figure, "layout": layout}
