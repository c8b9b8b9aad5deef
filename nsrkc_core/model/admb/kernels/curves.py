"""Parameters to vectors by length, in the assessment's own form. Its variants differ only here."""

import math

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import (
    ANCHORED,
    CLASSES,
    FALLING,
    FIRST_LARGE_CLASS,
    LEGAL,
    RISING,
    SOFTMAX,
    STEP,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.schedules import ANCHOR_LOGIT, LAST
from nsrkc_core.units import Floats


@inline
def _logit(form: int, slope: float, inflection: float, length: float, last_length: float) -> float:
    """FALLING: -a(L - b). RISING: a(L - b). ANCHORED: rises to 0.999 at the last class."""
    if form == ANCHORED:
        return ANCHOR_LOGIT - slope * (last_length - length)
    return slope * (length - inflection) if form == RISING else slope * (inflection - length)


@stage
def curves(values: Floats, inputs: Inputs, state: State) -> None:
    for row in range(len(inputs.curves)):
        curve = inputs.curves[row]
        form, first = curve.form, curve.first
        if form == STEP:
            for c in range(CLASSES):
                multiplier = values[first + 1] if c >= FIRST_LARGE_CLASS else 1.0
                state.curves[row, c] = values[first] * multiplier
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
            slope = math.exp(values[first])
            inflection = math.exp(values[first + curve.count - 1])  # an anchored curve has none, and ignores this
            for c in range(CLASSES):
                logit = _logit(form, slope, inflection, inputs.classes[c].midpoint, inputs.classes[LAST].midpoint)
                state.curves[row, c] = 1 / (1 + math.exp(-logit))
            if form != FALLING:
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
        elif form == SOFTMAX:
            mean = 0.0
            for c in range(curve.count + 1):
                mean += adjoint.curves[row, c] * state.curves[row, c]
            for c in range(curve.count):
                gradient[first + c] += state.curves[row, c] * (adjoint.curves[row, c] - mean)
        elif form in (FALLING, RISING, ANCHORED):
            slope = math.exp(values[first])
            inflection = math.exp(values[first + curve.count - 1])  # an anchored curve has none, and ignores this
            for c in range(CLASSES):
                logit = _logit(form, slope, inflection, inputs.classes[c].midpoint, inputs.classes[LAST].midpoint)
                d_logit = adjoint.curves[row, c] * state.curves[row, c] * (1 - state.curves[row, c])
                if form == ANCHORED:
                    gradient[first] += d_logit * (logit - ANCHOR_LOGIT)
                else:
                    gradient[first] += d_logit * logit
                    sign = 1.0 if form == FALLING else -1.0
                    gradient[first + 1] += d_logit * slope * inflection * sign
