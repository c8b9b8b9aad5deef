"""The span of a figure's axes: shared between figures, held steady, or cut to recent years."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from app.charts.theme import YearsAxis

Figure = dict[str, Any]
Span = tuple[float, float]

RECENT_YEARS = 10
_FIRST_YEAR_AFTER_THE_PEAK = 1982
_DWARFING = 1.5  # the early peak is cut only if it is this many times the highest later value
_PADDING = 0.06
_CLEARANCE = 0.02  # for a marker at the edge
_GROWTH = 0.15  # an axis grows in strides, so that it does not creep with every move
_MOST_SLACK = 4  # a held axis lets go before the data shrink to a sliver of it
_AXES = ("xaxis", "yaxis", "yaxis2")


def _extremes(figure: Figure, axis: str, from_year: float | None) -> Iterator[float]:
    """The lowest and highest value of each trace on `axis`, and the value of each level line."""
    letter = axis[0]
    reference = axis.replace("axis", "")  # a trace refers to "yaxis2" as "y2"
    for trace in figure["data"]:
        if trace.get(f"{letter}axis", letter) != reference:
            continue
        values = trace.get(letter, ())
        if from_year is not None:
            values = [y for x, y in zip(trace["x"], values, strict=False) if x is not None and x >= from_year]
        numbers = [value for value in values if value is not None]
        if numbers and not isinstance(numbers[0], str):
            yield from (min(numbers), max(numbers))
    if reference == letter:
        yield from (shape[f"{letter}0"] for shape in figure["layout"].get("shapes", ()) if f"{letter}ref" not in shape)


def extent(figures: Sequence[Figure], axis: str, from_year: float | None = None) -> Span | None:
    values = [value for figure in figures for value in _extremes(figure, axis, from_year)]
    if values and figures[0]["layout"][axis].get("rangemode") == "tozero":
        values.append(0)
    return (min(values), max(values)) if values else None


def padded(span: Span, share: float = _PADDING) -> Span:
    """An axis that starts at zero still does."""
    low, high = span
    room = share * (high - low) if high != low else share
    padded_low = low - room if low else 0
    return padded_low, high + room


def recent_years(figures: Sequence[Figure]) -> Span | None:
    """Where the last years lie on the x axis, if it is one of years and has earlier ones too."""
    axis = figures[0]["layout"]["xaxis"]
    if not isinstance(axis, YearsAxis) or not (whole := extent(figures, "xaxis")):
        return None
    start, end = whole
    first = round(end) - RECENT_YEARS + 1
    if years := axis.tick_years:
        ticks = zip(axis["tickvals"], years, strict=True)
        first = next(position for position, year in ticks if year > years[-1] - RECENT_YEARS)
    return (first - 0.5, round(end) + 0.5) if start < first - 0.5 else None


def _with_y_range(figure: Figure, low: float, high: float) -> Figure:
    layout = figure["layout"]
    return {**figure, "layout": {**layout, "yaxis": {**layout["yaxis"], "range": [low, high]}}}


def below_early_peak(figures: Sequence[Figure]) -> list[Figure] | None:
    """The figures with a y axis that the later years fill. None unless the early stock dwarfs those years."""
    whole = extent(figures, "yaxis")
    later = extent(figures, "yaxis", _FIRST_YEAR_AFTER_THE_PEAK)
    if not whole or not later:
        return None
    _, peak = whole
    _, later_peak = later
    if not 0 < later_peak * _DWARFING < peak:
        return None
    return [_with_y_range(figure, 0, later_peak * (1 + _GROWTH)) for figure in figures]


def _grown(held: Span | None, needed: Span, fresh: Span) -> Span:
    """The `held` span, grown to take in the `needed` one. If none is held, or it is far too wide, the `fresh` one."""
    if held is None:
        return fresh
    low, high = held
    fresh_low, fresh_high = fresh
    if high - low > _MOST_SLACK * (fresh_high - fresh_low):
        return fresh
    needed_low, needed_high = needed
    grown_low, grown_high = padded(needed, _GROWTH)
    return (low if low <= needed_low else grown_low), (high if high >= needed_high else grown_high)


def steady_spans(figures: Sequence[Figure], held: Mapping[str, Span], years: Span | None) -> dict[str, Span]:
    """Each axis's span, shared by all `figures`: the `held` one, grown to clip nothing. `years` cuts the x axis."""
    from_year = years[0] if years else None
    spans = {"xaxis": years} if years else {}
    for name in _AXES:
        axis = figures[0]["layout"].get(name)
        if axis is None or name in spans or "tickvals" in axis or "autorange" in axis:
            continue
        if isinstance(axis, YearsAxis):
            continue
        if "range" in axis and not years:
            start, end = axis["range"]
            if start < end:
                spans[name] = _grown(held.get(name), (start, end), (start, end))
        elif data := extent(figures, name, from_year):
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
        fixed_range = axis.pop("range", None)
        if span := spans.get(name, fixed_range):
            low, high = sorted(span)
            exact = measurable or fixed_range
            axis["autorangeoptions"] = {"minallowed": low, "maxallowed": high} if exact else {"include": [low, high]}
            axis["autorange"] = True if span[0] < span[1] else "reversed"
    return {**figure, "layout": layout}
