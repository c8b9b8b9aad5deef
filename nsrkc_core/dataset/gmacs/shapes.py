"""Every shape of selectivity or retention, each as one row of SHAPES. The model, the files and the menu read that."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.units import Floats

_MIDPOINTS = np.array(LENGTHS_MM) + 4.5
_CLASSES = len(LENGTHS_MM)
_LAST_CLASS = _CLASSES - 1
_FIRST_LEGAL_CLASS = LENGTHS_MM.index(104)
_FULL, _LEAST = 0.999, 0.001  # stand for 1 and 0, which have no logit
LOGIT_OF_95 = math.log(19)
_HALF_WIDTH = math.sqrt(2 * math.log(2))  # how many SDs from its peak a normal curve is at half its height
_LEAST_RISE = 0.01  # in logits per mm


class Outline(NamedTuple):
    """A curve's values with the highest as 1, the class of its peak, and the logistic curve nearest to its rise."""

    values: Floats
    peak: int
    l50: float
    spread: float


class Start(NamedTuple):
    """Where one parameter starts, and its bounds."""

    start: float
    lower: float
    upper: float
    estimated: bool = True


class Shape(NamedTuple):
    words: str
    code: int | None  # GMACS's selectivity type, or None for a shape that GMACS lacks
    form: str  # the name of its constant in model/kernels/layout.py, which this layer cannot import
    parameters: tuple[str, ...] = ()
    values: Callable[..., Floats] = lambda: np.ones(_CLASSES)  # by length class, given those parameters
    starts: Callable[[Outline], Sequence[Start]] | None = None  # in place of another curve; needed to be chosen
    one_at: int | None = None  # the length class in which it is 1, when it is chosen
    class_values: range = range(1)  # how many classes, from the smallest, can have a parameter each after those

    @property
    def has_extras(self) -> bool:
        """Whether the control file must say how many classes have a parameter each."""
        return len(self.class_values) > 1


def _within(start: float, lower: float, upper: float) -> Start:
    """A start that is clear of its bounds, since ADMB cannot leave one."""
    inside = min(max(start, 1.1 * lower), 0.95 * upper)
    return Start(float(f"{inside:.4g}"), lower, upper)


def _dome_values(left_width: float, peak_length: float, right_width: float) -> Floats:
    widths = np.where(peak_length > _MIDPOINTS, left_width, right_width)
    return np.exp(-0.5 * ((_MIDPOINTS - peak_length) / widths) ** 2)


def _dome_starts(old: Outline) -> list[Start]:
    """It peaks where the old curve levels off, and at first falls no faster than that does."""
    old_l95 = old.l50 + LOGIT_OF_95 * old.spread
    peak_length = min(max(old_l95, _MIDPOINTS[1]), _MIDPOINTS[min(old.peak, _LAST_CLASS - 2)])
    last_value = min(max(old.values[-1], _LEAST), 0.8)
    left_width = (peak_length - old.l50) / _HALF_WIDTH
    right_width = (_MIDPOINTS[-1] - peak_length) / math.sqrt(-2 * math.log(last_value))
    return [_within(left_width, 2, 200), _within(peak_length, 64, 144), _within(right_width, 2, 200)]


def _free_starts(old: Outline) -> list[Start]:
    """One class is fully selected, or the curve could trade its height for F or a catchability."""
    is_domed = old.values[-1] < 0.95
    starts = [_within(value, _LEAST, 1) for value in old.values]
    starts[old.peak if is_domed else _FIRST_LEGAL_CLASS] = Start(_FULL, _LEAST, 1, estimated=False)
    return starts


SHAPES = {
    "logistic": Shape(
        words="logistic",
        code=2,
        form="LOGISTIC",
        parameters=("L50", "spread"),
        values=lambda l50, spread: expit((_MIDPOINTS - l50) / spread),
        starts=lambda old: [_within(old.l50, 20, 200), _within(old.spread, 1, 200)],
        one_at=_LAST_CLASS,
    ),
    "logistic_95": Shape(
        words="logistic, by its 50% and 95% lengths",
        code=3,
        form="LOGISTIC_95",
        parameters=("L50", "L95"),
        values=lambda l50, l95: expit(LOGIT_OF_95 * (_MIDPOINTS - l50) / (l95 - l50 if l95 != l50 else 1)),
        starts=lambda old: [_within(old.l50, 20, 200), _within(old.l50 + LOGIT_OF_95 * old.spread, 40, 400)],
        one_at=_LAST_CLASS,
    ),
    "anchored": Shape(
        words="logistic, rising to the last class",
        code=10,
        form="ANCHORED",
        parameters=("slope",),
        values=lambda slope: expit(logit(_FULL) - slope * (_MIDPOINTS[-1] - _MIDPOINTS)),
        starts=lambda old: [_within(logit(_FULL) / max(_MIDPOINTS[-1] - old.l50, 10), 1e-5, 20)],
        one_at=_LAST_CLASS,
    ),
    "dome": Shape(
        words="dome-shaped",
        code=4,
        form="DOME",
        parameters=("left width", "peak length", "right width"),
        values=_dome_values,
        starts=_dome_starts,
    ),
    "declining": Shape(
        words="falling with length",
        code=8,
        form="DECLINING",
        parameters=("L50", "slope"),
        values=lambda l50, slope: expit(slope * (l50 - _MIDPOINTS)),
        class_values=range(_CLASSES + 1),
    ),
    "free": Shape(
        words="free by length class",
        code=0,
        form="DIRECT",
        starts=_free_starts,
        class_values=range(_CLASSES, _CLASSES + 1),
    ),
    "free_then_flat": Shape(
        words="free by length class, then flat", code=1, form="DIRECT", class_values=range(1, _CLASSES + 1)
    ),
    "flat": Shape(words="1 at all lengths", code=5, form="DIRECT"),  # 6 in some layouts: see control/gear.py
}
CHOSEN_SHAPES = tuple(name for name, shape in SHAPES.items() if shape.starts)


def outline(shape: Shape, parameters: Sequence[float]) -> Outline:
    """Of a curve whose parameters have these values."""
    count = len(shape.parameters)
    values, class_values = shape.values(*parameters[:count]), parameters[count:]
    if class_values and not shape.parameters:  # the last of them holds for all larger crab
        values[:] = class_values[-1]
    values[: len(class_values)] = class_values
    values = values / max(values.max(), 1e-300)
    peak = int(values.argmax())
    rise = np.clip(values[: max(peak, 2)], _LEAST, _FULL)
    slope, intercept = np.polyfit(_MIDPOINTS[: len(rise)], logit(rise), 1, w=np.sqrt(rise * (1 - rise)))
    if slope < _LEAST_RISE:  # it is level, or falls from the first class, so any rise is among smaller crab
        return Outline(values, peak, l50=_MIDPOINTS[0] - 20, spread=10)
    return Outline(values, peak, l50=-intercept / slope, spread=1 / slope)
