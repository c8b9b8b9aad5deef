"""Functions of bounded parameters, and what the bounds do to a gradient and a step."""

import math
from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv

from nsrkc_core.model.kernels.compiling import entry
from nsrkc_core.units import Floats


class BoundedFunction(Protocol):
    """Calling it gives its value and gradient."""

    lower: Floats
    upper: Floats

    def __call__(self, point: Floats) -> tuple[float, Floats]: ...

    def gradients(self, points: Floats) -> Floats: ...

    def hessian(self, point: Floats) -> Floats: ...


@entry
def _mark_blocked(point: Floats, gradient: Floats, lower: Floats, upper: Floats, held: np.ndarray) -> float:
    largest = 0.0
    for i in range(len(point)):
        if gradient[i] > 0:
            held[i] = point[i] <= lower[i]
        else:
            held[i] = gradient[i] < 0 and point[i] >= upper[i]
        if not held[i] and (abs(gradient[i]) > largest or math.isnan(gradient[i])):
            largest = abs(gradient[i])
    return largest


def projected(function: BoundedFunction, point: Floats, gradient: Floats) -> tuple[np.ndarray, float]:
    """Which parameters the gradient presses against a bound, and the largest gradient of the others."""
    held = np.empty(len(point), dtype=bool)
    return held, _mark_blocked(point, gradient, function.lower, function.upper, held)


@entry
def _set_equations(
    curvature: Floats,
    damping: float,
    gradient: Floats,
    step: Floats,
    held: np.ndarray,
    matrix: Floats,
    downhill: Floats,
) -> None:
    """Fills `matrix` and `downhill`, which solve to the move from `step` to the bottom of the bowl.

    Held parameters are cut loose from the others, and so do not move.
    """
    for i in range(len(step)):
        slope = gradient[i] + damping * step[i]
        for j in range(len(step)):
            slope += curvature[i, j] * step[j]
            matrix[i, j] = 0.0 if held[i] | held[j] else curvature[i, j]
        matrix[i, i] += 1.0 if held[i] else damping
        downhill[i] = 0.0 if held[i] else -slope


@entry
def _advance(
    move: Floats, point: Floats, lower: Floats, upper: Floats, held: np.ndarray, step: Floats, end: Floats
) -> bool:
    """Adds `move` to `step` as far as the first bound in its way, and says whether there was none."""
    share = 1.0
    first_met = -1
    for i in range(len(move)):
        bound = upper[i] if move[i] > 0 else lower[i]
        room = bound - point[i] - step[i]
        if abs(move[i]) * share > abs(room):
            share = room / move[i]
            first_met = i
    for i in range(len(move)):
        step[i] += share * move[i]
        if i == first_met:  # exactly on it, which a sum could miss by rounding
            end[i] = upper[i] if move[i] > 0 else lower[i]
            held[i] = True
        elif not held[i]:
            end[i] = min(max(point[i] + step[i], lower[i]), upper[i])
    return first_met < 0


def bounded_step(
    function: BoundedFunction, point: Floats, gradient: Floats, held: np.ndarray, curvature: Floats, damping: float
) -> tuple[Floats, Floats] | None:
    """The step to the bottom of a quadratic bowl steepened by `damping`, and its end. None if that is not a bowl.

    A parameter is held from the moment that it meets a bound.
    """
    step = np.zeros(len(point))
    end = point.copy()
    held = held.copy()
    matrix, downhill = np.empty_like(curvature), np.empty_like(point)
    while True:
        _set_equations(curvature, damping, gradient, step, held, matrix, downhill)
        # Transposed, the matrix is in the order that LAPACK works in.
        _, move, failed = dposv(matrix.T, downhill, lower=True, overwrite_a=True, overwrite_b=True)
        if failed:
            return None
        if _advance(move, point, function.lower, function.upper, held, step, end):
            return step, end
