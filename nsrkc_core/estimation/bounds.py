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
    for at in range(len(point)):
        held[at] = point[at] <= lower[at] if gradient[at] > 0 else point[at] >= upper[at] and gradient[at] < 0
        if not held[at] and (abs(gradient[at]) > largest or math.isnan(gradient[at])):
            largest = abs(gradient[at])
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
    """For the move from `step` to the bottom of the bowl. Held parameters are cut loose, and so do not move."""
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
    share, first_met = 1.0, -1
    for at in range(len(move)):
        room = (upper[at] if move[at] > 0 else lower[at]) - point[at] - step[at]
        if abs(move[at]) * share > abs(room):
            share, first_met = room / move[at], at
    for at in range(len(move)):
        step[at] += share * move[at]
        if at == first_met:  # exactly on it, which a sum could miss by rounding
            end[at], held[at] = upper[at] if move[at] > 0 else lower[at], True
        elif not held[at]:
            end[at] = min(max(point[at] + step[at], lower[at]), upper[at])
    return first_met < 0


def bounded_step(
    function: BoundedFunction, point: Floats, gradient: Floats, held: np.ndarray, curvature: Floats, damping: float
) -> tuple[Floats, Floats] | None:
    """The step to the bottom of a quadratic bowl steepened by `damping`, and its end. None if that is not a bowl.

    A parameter is held from the moment that it meets a bound.
    """
    step, end, held = np.zeros(len(point)), point.copy(), held.copy()
    matrix, downhill = np.empty_like(curvature), np.empty_like(point)
    while True:
        _set_equations(curvature, damping, gradient, step, held, matrix, downhill)
        # Transposed, the matrix is in the order that LAPACK works in.
        _, move, failed = dposv(matrix.T, downhill, lower=True, overwrite_a=True, overwrite_b=True)
        if failed:
            return None
        if _advance(move, point, function.lower, function.upper, held, step, end):
            return step, end
