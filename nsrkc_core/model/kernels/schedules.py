"""Parameters to the growth matrix and to recruitment, in either form."""

import math

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    GMACS,
    Inputs,
    State,
)
from nsrkc_core.units import Floats

LAST = CLASSES - 1
HALF_CLASS_MM = 5.0
ANCHOR_LOGIT = math.log(999)  # an anchored curve rises to 0.999 at the last class
CLASS_MM = 2 * HALF_CLASS_MM
FAR_TAIL = 40.0  # in standard deviations
RECENT_YEARS = 5
_LEAST_SD_MM = 1e-9  # the growth sd's lower bound is 0


@inline
def _class_edges(values: Floats, inputs: Inputs, start: int, end: int) -> tuple[float, float, float]:
    """The edges of class `end` in standard deviations from the mean length after a molt from `start`, and that sd."""
    first = inputs.growth_at
    sd = values[first] + _LEAST_SD_MM
    if inputs.form == GMACS:
        length = inputs.classes[0].midpoint + CLASS_MM * start
        beta, alpha = values[first + 1], values[first + 2]
        mean = length + alpha - beta * length
    else:
        intercept, slope = values[first + 1], values[first + 2]
        mean = inputs.classes[0].midpoint + intercept + slope * (start + 1)
    centre = inputs.classes[end].midpoint - mean
    low, high = (centre - HALF_CLASS_MM) / sd, (centre + HALF_CLASS_MM) / sd
    if inputs.form == GMACS:  # the outermost classes take the tails
        if end == start:
            low = -FAR_TAIL
        if end == LAST:
            high = FAR_TAIL
    return low, high, sd


@stage
def growth(values: Floats, inputs: Inputs, state: State) -> None:
    """G[i, j] for j ≥ i is the mass on class j of a normal whose mean is linear in i, with rows normalised."""
    for i in range(CLASSES):
        total = 0.0
        for j in range(i, CLASSES):
            low, high, _ = _class_edges(values, inputs, i, j)
            if low + high < 0:  # mirrored, because erfc keeps its precision only in the upper tail
                low, high = -high, -low
            state.growth[i, j] = 0.5 * (math.erfc(low / math.sqrt(2)) - math.erfc(high / math.sqrt(2))) + TINY
            total += state.growth[i, j]
        state.growth_mass[i] = total
        for j in range(i, CLASSES):
            state.growth[i, j] /= total


@stage
def growth_adjoint(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    first = inputs.growth_at
    for i in range(LAST):
        mean = 0.0
        for j in range(i, CLASSES):
            mean += adjoint.growth[i, j] * state.growth[i, j]
        for j in range(i, CLASSES):
            low, high, sd = _class_edges(values, inputs, i, j)
            d_mass = (adjoint.growth[i, j] - mean) / (state.growth_mass[i] * sd * math.sqrt(2 * math.pi))
            density_low, density_high = math.exp(-0.5 * low * low), math.exp(-0.5 * high * high)
            gradient[first] += d_mass * (low * density_low - high * density_high)
            d_mean = d_mass * (density_low - density_high)
            if inputs.form == GMACS:
                gradient[first + 1] -= d_mean * (inputs.classes[0].midpoint + CLASS_MM * i)
                gradient[first + 2] += d_mean
            else:
                gradient[first + 1] += d_mean
                gradient[first + 2] += d_mean * (i + 1)


@inline
def _years_with_deviations(inputs: Inputs) -> int:
    return len(inputs.years) if inputs.form == GMACS else len(inputs.years) - 1


@stage
def recruitment(values: Floats, inputs: Inputs, state: State) -> None:
    """exp(log R0 + τ_y). A last year without a deviation takes the mean of the five before it."""
    log_mean_at = inputs.recruitment_at
    estimated_years = _years_with_deviations(inputs)
    for y in range(estimated_years):
        state.recruits[y] = math.exp(values[log_mean_at] + values[log_mean_at + 1 + y])
    for last in range(estimated_years, len(inputs.years)):
        state.recruits[last] = 0.0
        for y in range(last - RECENT_YEARS, last):
            state.recruits[last] += state.recruits[y] / RECENT_YEARS


@stage
def recruitment_adjoint(inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    log_mean_at = inputs.recruitment_at
    estimated_years = _years_with_deviations(inputs)
    for last in range(estimated_years, len(inputs.years)):
        for y in range(last - RECENT_YEARS, last):
            adjoint.recruits[y] += adjoint.recruits[last] / RECENT_YEARS
    for y in range(estimated_years):
        gradient[log_mean_at] += adjoint.recruits[y] * state.recruits[y]
        gradient[log_mean_at + 1 + y] += adjoint.recruits[y] * state.recruits[y]
