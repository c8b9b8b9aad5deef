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


def _solve(matrix: Floats, damping: float, downhill: Floats, held: np.ndarray) -> Floats | None:
    """For the parameters that are not held. Cutting the others loose is quicker than taking their rows out."""
    damped = matrix.copy()
    damped[held], damped[:, held] = 0, 0
    damped.flat[:: len(damped) + 1] += np.where(held, 1, damping)  # the diagonal
    # Transposed, the matrix is in the order that LAPACK works in.
    _, move, failed = dposv(damped.T, np.where(held, 0, downhill), lower=True, overwrite_a=True, overwrite_b=True)
    return None if failed else move


def bounded_step(
    curvature: Floats, damping: float, gradient: Floats, least: Floats, most: Floats, held: np.ndarray
) -> Floats | None:
    """The step to the bottom of a quadratic bowl, steepened by `damping`, or None if that is not a bowl.

    Each parameter moves between `least` and `most`, and is held from the moment that it meets either.
    """
    step, downhill, held = np.zeros(len(gradient)), -gradient, held.copy()
    while (move := _solve(curvature, damping, downhill, held)) is not None:
        limit = np.where(move > 0, most, least)
        if not (beyond := np.flatnonzero(np.abs(move) > np.abs(limit - step))).size:
            return step + move
        shares_that_fit = (limit - step)[beyond] / move[beyond]
        first_met = beyond[shares_that_fit.argmin()]
        step += shares_that_fit.min() * move
        step[first_met], held[first_met] = limit[first_met], True
        downhill = -(gradient + curvature @ step + damping * step)
    return None


def take_step(point: Floats, step: Floats, lower: Floats, upper: Floats) -> Floats:
    """A step to a bound lands exactly on it, which `point + step` could miss by rounding."""
    return np.where(step <= lower - point, lower, np.where(step >= upper - point, upper, point + step))
