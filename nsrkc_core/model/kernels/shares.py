"""The likelihood of shares that sum to 1, such as a length sample's."""

import math
from typing import Any

from nsrkc_core.model.kernels.compiling import inline
from nsrkc_core.model.kernels.layout import CLASSES, Inputs, State
from nsrkc_core.units import Floats


@inline
def log_score(cells: int, observed: Floats, predicted: Floats, kappa: float) -> float:
    score = 0.0
    for cell in range(cells):
        if observed[cell] > 0:
            score += observed[cell] * math.log(predicted[cell] + kappa)
    return score


@inline
def shares_adjoint(cells: int, observed: Floats, predicted: Floats, kappa: float, scale: float, d_seen: Floats) -> None:
    """The derivative of -ΣP·ln(P̂+κ), times `scale`, through the normalising of P̂."""
    mean = 0.0
    for cell in range(cells):
        d_seen[cell] = -scale * observed[cell] / (predicted[cell] + kappa)
        mean += d_seen[cell] * predicted[cell]
    for cell in range(cells):
        d_seen[cell] -= mean


@inline
def predict_shares(sample: Any, total: float, state: State, predicted: Floats) -> None:
    """Turns `state.seen` into shares of its `total`. A pooled sample has them all in the new-shell cells."""
    per_crab = 1 / total
    for cell in range(2 * CLASSES):
        predicted[cell] = state.seen[cell] * per_crab
    if sample.pooled:
        for c in range(CLASSES):
            predicted[c] += predicted[CLASSES + c]
            predicted[CLASSES + c] = 0.0


@inline
def pooling_adjoint(sample: Any, adjoint: State) -> None:
    if sample.pooled:
        for c in range(CLASSES):
            adjoint.seen[CLASSES + c] = adjoint.seen[c]


@inline
def multinomial(
    sample: Any, total: float, inputs: Inputs, state: State, adjoint: State, predicted: Floats, with_value: bool
) -> None:
    """K·ΣP(ln(P+κ) - ln(P̂+κ)), from `state.seen` and its total to `adjoint.seen`. The gradient needs no logarithm."""
    predict_shares(sample, total, state, predicted)
    if with_value:
        score = log_score(2 * CLASSES, sample.observed, predicted, inputs.kappa)
        state.terms[sample.term] += sample.size * (sample.perfect - score)
    shares_adjoint(2 * CLASSES, sample.observed, predicted, inputs.kappa, sample.size / total, adjoint.seen)
    pooling_adjoint(sample, adjoint)
