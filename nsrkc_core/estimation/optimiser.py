"""Bounded minimisation by a damped quasi-Newton method that restarts from the Hessian.

Each step goes to the bottom of a quadratic bowl that matches the objective's gradient and curvature. Damping
steepens the bowl, and so shortens the step. It falls while the objective drops as the bowl promised, and rises when
it does not.

SciPy's bounded methods take no starting Hessian, and L-BFGS-B needs ten times the evaluations on this model.
"""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.bounds import BoundedFunction, bounded_step, projected
from nsrkc_core.estimation.curvature import curvature_from_hessian, promised_drop, update_curvature
from nsrkc_core.units import Floats

TARGET_GRADIENT = 1e-6
MAX_STEPS = 600  # in one attempt
ATTEMPTS = 3
STEPS_PER_HESSIAN = 20
NEAR_THE_END = 0.3  # a gradient
ROUNDING = 1e-13  # relative noise of the objective

FIRST_DAMPING = 100.0  # short first steps keep the search in the basin where it starts
LEAST_DAMPING_AFTER_REJECTION = 1e-3  # a long run of good steps leaves too little to multiply
HOPELESS_DAMPING = 1e14  # steps this short no longer move the point

# A step's gain is the objective's drop as a share of the promised drop.
GOOD_GAIN = 0.5
POOR_GAIN = 0.2

# What each outcome multiplies the damping by.
AFTER_GOOD_STEP = 0.25
AFTER_POOR_STEP = 2.0
AFTER_REJECTED_STEP = 5.0
AFTER_NO_STEP = 10.0


class _Position(NamedTuple):
    point: Floats
    value: float
    gradient: Floats


def minimise(
    function: BoundedFunction,
    start: Floats,
    damping: float = FIRST_DAMPING,
    target: float = TARGET_GRADIENT,
    curvature: Floats | None = None,
) -> Floats:
    """Always returns its best point; the caller judges convergence.

    The `curvature` of a function much like this one saves the first Hessian, and is changed in place. In a flat valley,
    rounding decides whether an attempt stalls. One that does goes on from there, with a fresh Hessian and damping.
    """
    here = _evaluate(function, np.clip(start, function.lower, function.upper))
    for _ in range(ATTEMPTS):
        before = here
        here = _attempt(function, here, damping, target, curvature)
        is_stuck = here is before and curvature is None
        _, steepest = projected(function, here.point, here.gradient)
        if is_stuck or not steepest > target:
            break
        damping, curvature = FIRST_DAMPING, None
    return here.point


def _attempt(
    function: BoundedFunction, here: _Position, damping: float, target: float, curvature: Floats | None
) -> _Position:
    for steps_tried in range(MAX_STEPS):
        held, steepest = projected(function, here.point, here.gradient)
        if not steepest > target or damping > HOPELESS_DAMPING:  # also where the gradient is not a number
            break
        if _needs_hessian(steps_tried, steepest, curvature):
            hessian = function.hessian(here.point)
            if not np.isfinite(hessian).all():
                break
            curvature = curvature_from_hessian(hessian, held)
        assert curvature is not None
        proposed = bounded_step(function, here.point, here.gradient, held, curvature, damping)
        if proposed is None:
            damping *= AFTER_NO_STEP
            continue

        step, end = proposed
        trial = _evaluate(function, end)
        expected_change = np.empty_like(step)
        gain = _gain(here, trial, promised_drop(curvature, here.gradient, step, expected_change))
        if gain > 0 and np.isfinite(trial.gradient).all():
            update_curvature(curvature, step, trial.gradient - here.gradient, expected_change)
            here, damping = trial, _damping_after_accepting(damping, gain)
        else:
            damping = max(damping * AFTER_REJECTED_STEP, LEAST_DAMPING_AFTER_REJECTION)
    return here


def _needs_hessian(steps_tried: int, steepest: float, curvature: Floats | None) -> bool:
    """A Hessian costs as much as 20 steps, so the second or third is skipped if the end is near."""
    if steps_tried == 0:
        return curvature is None
    is_near_the_end = steepest < NEAR_THE_END and steps_tried <= 2 * STEPS_PER_HESSIAN
    return steps_tried % STEPS_PER_HESSIAN == 0 and not is_near_the_end


def _evaluate(function: BoundedFunction, point: Floats) -> _Position:
    return _Position(point, *function(point))


def _gain(here: _Position, trial: _Position, promised: float) -> float:
    """Noise is added to both drops, so that the last steps, too small to measure, count as good."""
    noise = ROUNDING * max(abs(here.value), 1.0)
    return (here.value - trial.value + noise) / (abs(promised) + noise)


def _damping_after_accepting(damping: float, gain: float) -> float:
    if gain > GOOD_GAIN:
        return damping * AFTER_GOOD_STEP
    if gain > POOR_GAIN:
        return damping
    return damping * AFTER_POOR_STEP
