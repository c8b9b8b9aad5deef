"""Each shape of selectivity: its form in the kernels, and where it starts when it takes another curve's place."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from nsrkc_core.dataset.gmacs.parts import SHAPE_PARAMETERS, Curve, Parameter, Shape
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.model.kernels import layout
from nsrkc_core.units import Floats

_MIDPOINTS = np.array(LENGTHS_MM) + 4.5
_LAST, _LEGAL = len(LENGTHS_MM) - 1, LENGTHS_MM.index(104)
_FULL, _LEAST = 0.999, 0.001
_LOGIT_OF_95, _HALF_WIDTH = math.log(19), math.sqrt(2 * math.log(2))  # the second in SDs of a normal curve


class Outline(NamedTuple):
    """A curve's values with the highest as 1, the class of its peak, and the logistic curve nearest to its rise."""

    values: Floats
    peak: int
    l50: float
    spread: float


class ShapeRule(NamedTuple):
    """`values` takes the shape's own parameters. One with a `start` can be chosen, and is then 1 in class `one_at`."""

    form: int
    values: Callable[..., Floats] = lambda: np.ones(len(LENGTHS_MM))
    start: Callable[[Outline], Sequence[Parameter]] | None = None
    one_at: int | None = None


def _within(start: float, lower: float, upper: float) -> Parameter:
    """Clear of its bounds, which ADMB cannot leave."""
    return Parameter(start=float(f"{min(max(start, 1.1 * lower), 0.95 * upper):.4g}"), lower=lower, upper=upper)


def _dome_start(old: Outline) -> list[Parameter]:
    """It peaks where the old curve levels off, and at first falls no faster than that does."""
    peak = min(max(old.l50 + _LOGIT_OF_95 * old.spread, _MIDPOINTS[1]), _MIDPOINTS[min(old.peak, _LAST - 2)])
    fall = math.sqrt(-2 * math.log(min(max(old.values[-1], _LEAST), 0.8)))
    left, right = (peak - old.l50) / _HALF_WIDTH, (_MIDPOINTS[-1] - peak) / fall
    return [_within(left, 2, 200), _within(peak, 64, 144), _within(right, 2, 200)]


def _free_start(old: Outline) -> list[Parameter]:
    """One class is fully selected, or the curve could trade its height for F or a catchability."""
    full = old.peak if old.values[-1] < 0.95 else _LEGAL
    fixed = Parameter(start=_FULL, lower=_LEAST, upper=1, estimated=False)
    return [fixed if at == full else _within(value, _LEAST, 1) for at, value in enumerate(old.values)]


SHAPES: dict[Shape, ShapeRule] = {
    "logistic": ShapeRule(
        layout.LOGISTIC,
        lambda l50, spread: expit((_MIDPOINTS - l50) / spread),
        lambda old: [_within(old.l50, 20, 200), _within(old.spread, 1, 200)],
        _LAST,
    ),
    "logistic_95": ShapeRule(
        layout.LOGISTIC_95,
        lambda l50, l95: expit(_LOGIT_OF_95 * (_MIDPOINTS - l50) / ((l95 - l50) or 1)),
        lambda old: [_within(old.l50, 20, 200), _within(old.l50 + _LOGIT_OF_95 * old.spread, 40, 400)],
        _LAST,
    ),
    "anchored": ShapeRule(
        layout.ANCHORED,
        lambda slope: expit(logit(_FULL) - slope * (_MIDPOINTS[-1] - _MIDPOINTS)),
        lambda old: [_within(logit(_FULL) / max(_MIDPOINTS[-1] - old.l50, 10), 1e-5, 20)],
        _LAST,
    ),
    "dome": ShapeRule(
        layout.DOME,
        lambda left, peak, right: np.exp(-0.5 * ((_MIDPOINTS - peak) / np.where(peak > _MIDPOINTS, left, right)) ** 2),
        _dome_start,
    ),
    "declining": ShapeRule(layout.DECLINING, lambda l50, slope: expit(slope * (l50 - _MIDPOINTS))),
    "free": ShapeRule(layout.DIRECT, start=_free_start),
    "free_then_flat": ShapeRule(layout.DIRECT),
    "flat": ShapeRule(layout.DIRECT),
}
CHOSEN_SHAPES = tuple(shape for shape, rule in SHAPES.items() if rule.start)


def outline(curve: Curve) -> Outline:
    """At its starting values, in its first period."""
    starts, count = [own.base.start for own in curve.parameters], len(SHAPE_PARAMETERS[curve.shape])
    values, by_class = SHAPES[curve.shape].values(*starts[:count]), starts[count:]
    if curve.shape == "free_then_flat":
        values[:] = by_class[-1]
    values[: len(by_class)] = by_class
    values = values / max(values.max(), 1e-300)
    peak = int(values.argmax())
    rise = np.clip(values[: max(peak, 2)], _LEAST, _FULL)
    slope, intercept = np.polyfit(_MIDPOINTS[: len(rise)], logit(rise), 1, w=np.sqrt(rise * (1 - rise)))
    if slope < 0.01:  # it is level, or falls from the first class
        return Outline(values, peak, _MIDPOINTS[0] - 20, 10)
    return Outline(values, peak, -intercept / slope, 1 / slope)
