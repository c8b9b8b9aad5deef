"""GMACS's parameters to vectors by length. A shape gives its slopes with its value, so one adjoint serves them all."""

import math

from nsrkc_core.model.gmacs.kernels.gamma_shares import gamma_shares
from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import (
    ANCHORED,
    CLASSES,
    DECLINING,
    DIRECT,
    DOME,
    GAMMA,
    LOGISTIC,
    LOGISTIC_95,
    SOFTMAX,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.schedules import ANCHOR_LOGIT, LAST

_LOGIT_OF_95 = math.log(19)
_JOIN = 5.0  # per mm: how sharply a dome passes from its left half to its right
_FARTHEST_LOGIT = 600.0


@inline
def _expit(logit: float) -> float:
    return 1 / (1 + math.exp(min(-logit, _FARTHEST_LOGIT)))


@inline
def _logistic(form: int, a: float, b: float, length: float, last_length: float) -> tuple[float, float, float, float]:
    """The value at `length`, and its slopes by `a`, by `b` and by a third parameter, which only a dome has."""
    if form == LOGISTIC:  # a and b are L50 and spread
        logit = (length - a) / b
        by_a, by_b = -1 / b, (a - length) / b**2
    elif form == LOGISTIC_95:  # L50 and L95
        logit = _LOGIT_OF_95 * (length - a) / (b - a)
        by_a, by_b = (logit - _LOGIT_OF_95) / (b - a), -logit / (b - a)
    elif form == ANCHORED:  # slope
        logit = ANCHOR_LOGIT - a * (last_length - length)
        by_a, by_b = length - last_length, 0.0
    elif form == DECLINING:  # L50 and slope
        logit = b * (a - length)
        by_a, by_b = b, a - length
    else:  # molting's L50 and CV
        logit = (a - length) / (a * b)
        by_a, by_b = length / (a * a * b), -logit / b
    value = _expit(logit)
    return value, value * (1 - value) * by_a, value * (1 - value) * by_b, 0.0


@inline
def _dome(left: float, peak: float, right: float, length: float) -> tuple[float, float, float, float]:
    """Two half-normals, each of which gives way to 1 on the other's side of the peak."""
    beyond = length - peak
    join = _expit(_JOIN * beyond)
    rising, falling = math.exp(-0.5 * (beyond / left) ** 2), math.exp(-0.5 * (beyond / right) ** 2)
    left_half, right_half = (1 - join) * rising + join, join * falling + 1 - join
    by_rising, by_falling = right_half * (1 - join) * rising, left_half * join * falling  # by the log of each
    by_join = (right_half * (1 - rising) + left_half * (falling - 1)) * _JOIN * join * (1 - join)
    by_peak = beyond * (by_rising / left**2 + by_falling / right**2) - by_join
    return left_half * right_half, by_rising * beyond**2 / left**3, by_peak, by_falling * beyond**2 / right**3


@inline
def _shape(row: int, inputs: Inputs, state: State) -> None:
    curve = inputs.curves[row]
    natural = state.natural
    last_length = inputs.classes[LAST].midpoint
    a, b = natural[max(curve.reads[0], 0)], natural[max(curve.reads[1], 0)]
    for c in range(CLASSES):
        if curve.direct[c] >= 0:
            with_slopes = natural[curve.direct[c]], 0.0, 0.0, 0.0
        elif curve.form == DIRECT:
            with_slopes = 1.0, 0.0, 0.0, 0.0
        elif curve.form == DOME:
            with_slopes = _dome(a, b, natural[curve.reads[2]], inputs.classes[c].midpoint)
        else:
            with_slopes = _logistic(curve.form, a, b, inputs.classes[c].midpoint, last_length)
        state.curves[row, c], state.slopes[row, 0, c], state.slopes[row, 1, c], state.slopes[row, 2, c] = with_slopes


@inline
def _softmax(row: int, inputs: Inputs, state: State) -> None:
    """Shares that sum to 1, with the `direct` parameters as their logits. The class without one has a logit of 0."""
    direct = inputs.curves[row].direct
    total = 0.0
    for c in range(CLASSES):
        state.curves[row, c] = math.exp(state.natural[direct[c]]) if direct[c] >= 0 else 1.0
        total += state.curves[row, c]
    for c in range(CLASSES):
        state.curves[row, c] /= total


@stage
def curves(inputs: Inputs, state: State) -> None:
    for row in range(len(inputs.curves)):
        curve = inputs.curves[row]
        if curve.form == SOFTMAX:
            _softmax(row, inputs, state)
        elif curve.form == GAMMA:
            gamma_shares(row, inputs, state)
        else:
            _shape(row, inputs, state)
        scale = 1.0
        if curve.one_at >= 0:
            scale /= state.curves[row, curve.one_at]
        if curve.multiplier >= 0:
            scale *= math.exp(state.natural[curve.multiplier])
        state.scales[row] = scale
        for c in range(CLASSES):
            state.curves[row, c] *= scale


@stage
def curves_adjoint(inputs: Inputs, state: State, adjoint: State) -> None:
    """No curve has both a multiplier and a class set to 1."""
    for row in range(len(inputs.curves)):
        curve = inputs.curves[row]
        d_log_scale = 0.0
        for c in range(CLASSES):
            d_log_scale += adjoint.curves[row, c] * state.curves[row, c]
        if curve.multiplier >= 0:
            adjoint.natural[curve.multiplier] += d_log_scale
        if curve.one_at >= 0:
            adjoint.curves[row, curve.one_at] -= d_log_scale
        for c in range(CLASSES):
            d_shape = adjoint.curves[row, c] * state.scales[row]
            direct = curve.direct[c]
            if direct >= 0 and curve.form == SOFTMAX:
                adjoint.natural[direct] += state.curves[row, c] * (d_shape - d_log_scale)
            elif direct >= 0:
                adjoint.natural[direct] += d_shape
            for k in range(3):
                if curve.reads[k] >= 0:
                    adjoint.natural[curve.reads[k]] += d_shape * state.slopes[row, k, c]
