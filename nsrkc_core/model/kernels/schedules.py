"""Parameters to vectors by length, the growth matrix and recruitment. Model variants differ only here."""

import math

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.gamma_shares import gamma_shares, gamma_shares_adjoint
from nsrkc_core.model.kernels.layout import (
    ANCHORED,
    CLASSES,
    FALLING,
    GAMMA,
    GMACS,
    LEGAL,
    RISING,
    SOFTMAX,
    STEP,
    Inputs,
    State,
)
from nsrkc_core.units import Floats

LAST = CLASSES - 1
FIRST_LARGE_CLASS = 6
HALF_CLASS_MM = 5.0
ANCHOR = 0.999
ANCHOR_LOGIT = -math.log(1 / ANCHOR - 1)
FAR_TAIL = 40.0  # in standard deviations
RECENT_YEARS = 5


@inline
def _logit(form: int, slope: float, inflection: float, length: float, last_length: float) -> float:
    """FALLING: -a(L - b). RISING: a(L - b). ANCHORED: rises to 0.999 at the last class."""
    if form == ANCHORED:
        return ANCHOR_LOGIT - slope * (last_length - length)
    return slope * (length - inflection) if form == RISING else slope * (inflection - length)


@inline
def _ceiling(form: int, inputs: Inputs) -> float:
    """What a logistic curve rises to. GMACS scales an anchored one so that its last class is 1."""
    return 1 / ANCHOR if form == ANCHORED and inputs.form == GMACS else 1.0


@stage
def curves(values: Floats, inputs: Inputs, state: State) -> None:
    for row in range(len(inputs.curves)):
        curve = inputs.curves[row]
        form, first = curve.form, curve.first
        if form == STEP:
            for c in range(CLASSES):
                state.curves[row, c] = values[first] * (values[first + 1] if c >= FIRST_LARGE_CLASS else 1.0)
        elif form == GAMMA:
            gamma_shares(row, values, inputs, state)
        elif form == LEGAL:
            for c in range(CLASSES):
                state.curves[row, c] = inputs.classes[c].legal
        elif form == SOFTMAX:
            total = 1.0
            for c in range(curve.count):
                state.curves[row, c] = math.exp(values[first + c])
                total += state.curves[row, c]
            state.curves[row, curve.count] = 1.0
            for c in range(curve.count + 1):
                state.curves[row, c] /= total
        elif form in (FALLING, RISING, ANCHORED):
            slope, inflection = math.exp(values[first]), math.exp(values[first + curve.count - 1])
            for c in range(CLASSES):
                logit = _logit(form, slope, inflection, inputs.classes[c].midpoint, inputs.classes[LAST].midpoint)
                state.curves[row, c] = _ceiling(form, inputs) / (1 + math.exp(-logit))
            if form != FALLING and inputs.form != GMACS:
                state.curves[row, LAST] = 1.0
        for c in range(CLASSES):
            if curve.direct[c] >= 0:
                state.curves[row, c] = values[curve.direct[c]]


@stage
def curves_adjoint(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for row in range(len(inputs.curves)):
        curve = inputs.curves[row]
        form, first = curve.form, curve.first
        for c in range(CLASSES):
            if curve.direct[c] >= 0:
                gradient[curve.direct[c]] += adjoint.curves[row, c]
                adjoint.curves[row, c] = 0.0
        if form == STEP:
            for c in range(FIRST_LARGE_CLASS):
                gradient[first] += adjoint.curves[row, c]
            for c in range(FIRST_LARGE_CLASS, CLASSES):
                gradient[first] += adjoint.curves[row, c] * values[first + 1]
                gradient[first + 1] += adjoint.curves[row, c] * values[first]
        elif form == GAMMA:
            gamma_shares_adjoint(row, values, inputs, state, adjoint, gradient)
        elif form == SOFTMAX:
            mean = 0.0
            for c in range(curve.count + 1):
                mean += adjoint.curves[row, c] * state.curves[row, c]
            for c in range(curve.count):
                gradient[first + c] += state.curves[row, c] * (adjoint.curves[row, c] - mean)
        elif form in (FALLING, RISING, ANCHORED):
            slope, inflection = math.exp(values[first]), math.exp(values[first + curve.count - 1])
            for c in range(CLASSES):
                logit = _logit(form, slope, inflection, inputs.classes[c].midpoint, inputs.classes[LAST].midpoint)
                d_logit = (
                    adjoint.curves[row, c] * state.curves[row, c] * (1 - state.curves[row, c] / _ceiling(form, inputs))
                )
                if form == ANCHORED:
                    gradient[first] += d_logit * (logit - ANCHOR_LOGIT)
                else:
                    gradient[first] += d_logit * logit
                    gradient[first + 1] += d_logit * slope * inflection * (1.0 if form == FALLING else -1.0)


@inline
def _class_edges(values: Floats, inputs: Inputs, start: int, end: int) -> tuple[float, float, float]:
    """The edges of class `end` in standard deviations from the mean length after a molt from `start`, and that sd."""
    at = inputs.growth_at
    sd = values[at] + 1e-9
    mean = inputs.classes[0].midpoint + values[at + 1] + values[at + 2] * (start + 1)
    centre = inputs.classes[end].midpoint - mean
    low, high = (centre - HALF_CLASS_MM) / sd, (centre + HALF_CLASS_MM) / sd
    if inputs.form == GMACS:  # the outermost classes take the tails
        low, high = -FAR_TAIL if end == start else low, FAR_TAIL if end == LAST else high
    return low, high, sd


@stage
def growth(values: Floats, inputs: Inputs, state: State) -> None:
    """G[i, j] for j ≥ i is the mass of Normal(L_1 + β1 + β2·i, sd) on class j, with rows normalised."""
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
            gradient[at + 1] += d_mass * (at_low - at_high)
            gradient[at + 2] += d_mass * (at_low - at_high) * (i + 1)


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
