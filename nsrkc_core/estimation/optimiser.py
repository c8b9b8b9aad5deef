"""Bounded minimisation by a damped quasi-Newton method that restarts from the Hessian.

SciPy's bounded methods take no starting Hessian, and L-BFGS-B needs ten times the evaluations on this model.
"""

from typing import Protocol

import numpy as np
from scipy.linalg.lapack import dposv

from nsrkc_core.units import Floats

TARGET_GRADIENT = 1e-6
MAX_STEPS = 600
STEPS_PER_HESSIAN = 20
FIRST_DAMPING = 100.0  # short first steps keep the search in the basin where it starts
ROUNDING = 1e-13  # relative noise of the objective


class BoundedFunction(Protocol):
    lower: Floats
    upper: Floats

    def __call__(self, point: Floats) -> tuple[float, Floats]: ...

    def hessian(self, point: Floats, gradient: Floats) -> Floats: ...


def blocked(point: Floats, gradient: Floats, lower: Floats, upper: Floats) -> np.ndarray:
    """Parameters on a bound that the gradient presses them against."""
    return ((point <= lower) & (gradient > 0)) | ((point >= upper) & (gradient < 0))


def largest_gradient(point: Floats, gradient: Floats, lower: Floats, upper: Floats) -> float:
    """The largest component of the gradient projected on the bounds."""
    return float(np.abs(gradient[~blocked(point, gradient, lower, upper)]).max(initial=0))


def _positive_definite(hessian: Floats, held: np.ndarray) -> Floats:
    """Negative curvature is mirrored, so that a step goes downhill from a saddle too."""
    hessian = np.where((held[:, None] | held) & ~np.eye(len(held), dtype=bool), 0.0, hessian)
    hessian[held, held] = np.abs(hessian[held, held]) + 1e-6
    if dposv(hessian, np.zeros(len(hessian)))[2] == 0:
        return hessian
    scale = np.sqrt(np.maximum(np.abs(np.diag(hessian)), 1.0))
    curvatures, directions = np.linalg.eigh(hessian / np.outer(scale, scale))
    directions *= scale[:, None]
    return (directions * np.maximum(np.abs(curvatures), 1e-10)) @ directions.T


def _bounded_step(matrix: Floats, gradient: Floats, least: Floats, most: Floats, held: np.ndarray) -> Floats | None:
    """Minimises the quadratic model, pinning each parameter at the first bound that it meets on the way."""
    step = np.zeros(len(gradient))
    held = held.copy()
    while not held.all():
        free = np.flatnonzero(~held)
        _, move, failed = dposv(matrix.take(free, 0).take(free, 1), -(gradient + matrix @ step)[free], overwrite_a=True)
        if failed:
            return None
        limit = np.where(move > 0, most[free], least[free])
        with np.errstate(divide="ignore", invalid="ignore"):
            room = np.where(move != 0, (limit - step[free]) / move, np.inf)
        first = room.argmin()
        step[free] += min(room[first], 1.0) * move
        if not room[first] < 1:
            break
        step[free[first]] = limit[first]
        held[free[first]] = True
    return step


def _update_curvature(curvature: Floats, step: Floats, change: Floats) -> None:
    """BFGS with Powell's damping, which keeps the matrix positive definite."""
    expected = curvature @ step
    along, observed = step @ expected, step @ change
    if along <= 0:
        return
    if observed < 0.2 * along:
        share = 0.8 * along / (along - observed)
        change, observed = share * change + (1 - share) * expected, 0.2 * along
    curvature += np.stack([change / observed, -expected / along], axis=1) @ np.stack([change, expected])


def minimise(function: BoundedFunction, start: Floats) -> Floats:
    """Always returns its best point, within MAX_STEPS; the caller judges convergence."""
    lower, upper = function.lower, function.upper
    point = np.clip(start, lower, upper)
    value, gradient = function(point)
    damping, age = FIRST_DAMPING, STEPS_PER_HESSIAN
    for _ in range(MAX_STEPS):
        if not largest_gradient(point, gradient, lower, upper) > TARGET_GRADIENT or damping > 1e14:
            break
        held = blocked(point, gradient, lower, upper)
        if age >= STEPS_PER_HESSIAN:
            hessian = function.hessian(point, gradient)
            if not np.isfinite(hessian).all():
                break
            curvature, age = _positive_definite(hessian, held), 0
        age += 1
        damped = curvature.copy()
        damped.flat[:: len(point) + 1] += damping
        step = _bounded_step(damped, gradient, lower - point, upper - point, held)
        if step is None:
            damping *= 10
            continue
        trial = np.where(step <= lower - point, lower, np.where(step >= upper - point, upper, point + step))
        trial_value, trial_gradient = function(trial)
        promised = -(gradient @ step + 0.5 * step @ curvature @ step)
        noise = ROUNDING * max(abs(value), 1.0)
        gain = (value - trial_value + noise) / (promised + noise)
        if not (gain > 0 and np.isfinite(trial_gradient).all()):
            damping = max(damping * 5, 1e-3)
            continue
        damping *= 0.25 if gain > 0.5 else 1.0 if gain > 0.2 else 2.0
        _update_curvature(curvature, step, trial_gradient - gradient)
        point, value, gradient = trial, trial_value, trial_gradient
    return point
