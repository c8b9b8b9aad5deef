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


@inline
def _class_edges(values: Floats, inputs: Inputs, start: int, end: int) -> tuple[float, float, float]:
    """The edges of class `end` in standard deviations from the mean length after a molt from `start`, and that sd."""
    at = inputs.growth_at
    sd = values[at] + 1e-9
    if inputs.form == GMACS:
        length = inputs.classes[0].midpoint + CLASS_MM * start
        mean = length + values[at + 2] - values[at + 1] * length
    else:
        mean = inputs.classes[0].midpoint + values[at + 1] + values[at + 2] * (start + 1)
    centre = inputs.classes[end].midpoint - mean
    low, high = (centre - HALF_CLASS_MM) / sd, (centre + HALF_CLASS_MM) / sd
    if inputs.form == GMACS:  # the outermost classes take the tails
        low, high = -FAR_TAIL if end == start else low, FAR_TAIL if end == LAST else high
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
    at = inputs.growth_at
    for i in range(LAST):
        mean = 0.0
        for j in range(i, CLASSES):
            mean += adjoint.growth[i, j] * state.growth[i, j]
        for j in range(i, CLASSES):
            low, high, sd = _class_edges(values, inputs, i, j)
            d_mass = (adjoint.growth[i, j] - mean) / (state.growth_mass[i] * sd * math.sqrt(2 * math.pi))
            at_low, at_high = math.exp(-0.5 * low * low), math.exp(-0.5 * high * high)
            gradient[at] += d_mass * (low * at_low - high * at_high)
            d_mean = d_mass * (at_low - at_high)
            if inputs.form == GMACS:
                gradient[at + 1] -= d_mean * (inputs.classes[0].midpoint + CLASS_MM * i)
                gradient[at + 2] += d_mean
            else:
                gradient[at + 1] += d_mean
                gradient[at + 2] += d_mean * (i + 1)


@inline
def _years_with_deviations(inputs: Inputs) -> int:
    return len(inputs.years) if inputs.form == GMACS else len(inputs.years) - 1


@stage
def recruitment(values: Floats, inputs: Inputs, state: State) -> None:
    """exp(log R0 + τ_y). A last year without a deviation takes the mean of the five before it."""
    at, estimated = inputs.recruitment_at, _years_with_deviations(inputs)
    for y in range(estimated):
        state.recruits[y] = math.exp(values[at] + values[at + 1 + y])
    for last in range(estimated, len(inputs.years)):
        state.recruits[last] = 0.0
        for y in range(last - RECENT_YEARS, last):
            state.recruits[last] += state.recruits[y] / RECENT_YEARS


@stage
def recruitment_adjoint(inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    at, estimated = inputs.recruitment_at, _years_with_deviations(inputs)
    for last in range(estimated, len(inputs.years)):
        for y in range(last - RECENT_YEARS, last):
            adjoint.recruits[y] += adjoint.recruits[last] / RECENT_YEARS
    for y in range(estimated):
        gradient[at] += adjoint.recruits[y] * state.recruits[y]
        gradient[at + 1 + y] += adjoint.recruits[y] * state.recruits[y]
