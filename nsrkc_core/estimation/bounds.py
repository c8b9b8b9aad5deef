"""Functions of bounded parameters, and what the bounds do to a gradient and a step."""

from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv

from nsrkc_core.units import Floats


class BoundedFunction(Protocol):
    """Calling it gives its value and gradient."""

    lower: Floats
    upper: Floats

    def __call__(self, point: Floats) -> tuple[float, Floats]: ...

    def gradients(self, points: Floats) -> Floats: ...

    def hessian(self, point: Floats, gradient: Floats) -> Floats: ...


def blocked(point: Floats, gradient: Floats, lower: Floats, upper: Floats) -> np.ndarray:
    """Parameters on a bound that the gradient presses them against."""
    return ((point <= lower) & (gradient > 0)) | ((point >= upper) & (gradient < 0))


def largest_gradient(point: Floats, gradient: Floats, lower: Floats, upper: Floats) -> float:
    """The largest component of the gradient projected on the bounds."""
    return float(np.abs(gradient[~blocked(point, gradient, lower, upper)]).max(initial=0))


def bounded_step(curvature: Floats, gradient: Floats, least: Floats, most: Floats, held: np.ndarray) -> Floats | None:
    """The step to the bottom of a quadratic bowl, or None if `curvature` is not a bowl.

    Each parameter moves between `least` and `most`, and is held from the moment that it meets either.
    """
    step = np.zeros(len(gradient))
    held = held.copy()
    while not held.all():
        free = np.flatnonzero(~held)
        downhill = -(gradient + curvature @ step)[free]
        # Transposed, the matrix is in the order that LAPACK works in.
        _, move, failed = dposv(curvature.take(free, 0).take(free, 1).T, downhill, lower=True, overwrite_a=True)
        if failed:
            return None
        limit = np.where(move > 0, most[free], least[free])
        with np.errstate(divide="ignore", invalid="ignore"):
            share_that_fits = np.where(move != 0, (limit - step[free]) / move, np.inf)
        first_met = share_that_fits.argmin()
        step[free] += min(share_that_fits[first_met], 1.0) * move
        if not share_that_fits[first_met] < 1:
            break
        step[free[first_met]] = limit[first_met]
        held[free[first_met]] = True
    return step


def take_step(point: Floats, step: Floats, lower: Floats, upper: Floats) -> Floats:
    """A step to a bound lands exactly on it, which `point + step` could miss by rounding."""
    return np.where(step <= lower - point, lower, np.where(step >= upper - point, upper, point + step))
