"""The 95% likelihood interval of a profile."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy  # which loads scipy.interpolate when it is used, and not at every start

from nsrkc_core.units import Floats

RISE_95 = 1.92  # half the 95% point of chi-squared with one degree of freedom
FEWEST_POINTS = 3
_SPLINE_POINTS = 401


@dataclass(frozen=True)
class ProfileInterval:
    """`low` and `high` are the outermost crossings of the level, or None where the profile ends below it.

    `gaps` are the stretches between them that rise above it, and `profiled` is the range of the converged points.
    """

    best: float
    low: float | None
    high: float | None
    gaps: tuple[tuple[float, float], ...] = ()
    profiled: tuple[float, float] | None = None

    def holds(self, value: float) -> bool | None:
        """None for a value beyond an end of the profile that is still below the level."""
        first, last = self.profiled or (self.best, self.best)
        if (self.low is None and value < first) or (self.high is None and value > last):
            return None
        if (self.low is not None and value < self.low) or (self.high is not None and value > self.high):
            return False
        return not any(start < value < end for start, end in self.gaps)


def _bottom(values: Floats, nll: Floats) -> tuple[float, float]:
    """The best value and its −log L, interpolated between the neighbours of the lowest point."""
    lowest = int(nll.argmin())
    if lowest in (0, len(values) - 1):
        return values[lowest], nll[lowest]
    near = slice(max(lowest - 2, 0), lowest + 3)
    # A spline swings wide of a jump between two minima, so it is trusted only in a bowl.
    if (np.diff(np.diff(nll[near]) / np.diff(values[near])) <= 0).any():
        near = slice(lowest - 1, lowest + 2)
    between = np.linspace(values[lowest - 1], values[lowest + 1], _SPLINE_POINTS)
    curve = scipy.interpolate.CubicSpline(values[near], nll[near])(between)
    return between[curve.argmin()], min(curve.min(), nll[lowest])


def likelihood_interval(nll_by_value: Mapping[float, float]) -> ProfileInterval | None:
    if len(nll_by_value) < FEWEST_POINTS:
        return None
    best, lowest = _bottom(*np.array(sorted(nll_by_value.items())).T)
    values, nll = np.array(sorted({**nll_by_value, best: lowest}.items())).T
    # The root of the rise is straight where the profile is a parabola, so it interpolates well.
    excess = np.sqrt(nll - lowest) - np.sqrt(RISE_95)
    outside = excess > 0
    crossings = [
        float(values[i] + (values[i + 1] - values[i]) * excess[i] / (excess[i] - excess[i + 1]))
        for i in np.flatnonzero(outside[:-1] != outside[1:])
    ]
    low = crossings.pop(0) if outside[0] else None
    high = crossings.pop() if outside[-1] else None
    gaps = tuple(zip(crossings[::2], crossings[1::2], strict=True))
    return ProfileInterval(float(best), low, high, gaps, (float(values[0]), float(values[-1])))
