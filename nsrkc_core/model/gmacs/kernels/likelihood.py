"""The GMACS form's indices and length samples. Each is the end of the chain, so its term and adjoint share one pass."""

import math
from typing import Any

from nsrkc_core.model.gmacs.kernels.sightings import see, see_adjoint
from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import CLASSES, DIS, SUMMER_FLEET, Inputs, State
from nsrkc_core.model.kernels.shares import multinomial, pooling_adjoint, predict_shares
from nsrkc_core.units import Floats

ROBUST_VARIANCE = 0.1  # shared among a sample's cells
_OUTLIER = 0.01  # the floor under a cell's likelihood


@stage
def index_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    """½ln v + r²/2v for each index. Discards have the summer F for a catchability, and no extra variance."""
    for row in range(len(inputs.indices)):
        index = inputs.indices[row]
        if index.year < state.since:
            continue
        if index.weight == 0 and not with_value:  # it is predicted only to be drawn
            continue
        total = see(index, state)
        if index.term == DIS:
            scale = state.fishing[index.year, SUMMER_FLEET]
        elif index.catchability >= 0:
            scale = state.natural[index.catchability]
        else:
            scale = 1.0
        out[row] = scale * total
        if index.weight == 0:
            continue
        variance = index.variance
        if index.term != DIS:
            variance += state.natural[index.extra_variance]
        residual = math.log(index.observed / (scale * total))
        if with_value:
            state.terms[index.term] += index.weight * 0.5 * (math.log(variance) + residual**2 / variance)
        d_log_predicted = -index.weight * residual / variance
        if index.term == DIS:
            adjoint.fishing[index.year, SUMMER_FLEET] += d_log_predicted / scale
        else:
            adjoint.natural[index.extra_variance] += index.weight * 0.5 * (1 - residual**2 / variance) / variance
            adjoint.natural[index.catchability] += d_log_predicted / scale
        for cell in range(2 * CLASSES):
            adjoint.seen[cell] = d_log_predicted / total
        see_adjoint(index, state, adjoint)


@inline
def _robust(sample: Any, total: float, state: State, adjoint: State, predicted: Floats, with_value: bool) -> None:
    """-Σln(exp(-K(P̂ - P)²/2v) + 0.01), with v = P(1 - P) + 0.1/cells."""
    predict_shares(sample, total, state, predicted)
    cells = CLASSES if sample.pooled else 2 * CLASSES
    size = sample.robust_size
    weight = sample.size / size
    product = 1.0  # of the cells' likelihoods, so that one logarithm serves them all
    mean = 0.0
    for cell in range(cells):
        observed = sample.observed[cell]
        miss = predicted[cell] - observed
        precision = size / (observed * (1 - observed) + ROBUST_VARIANCE / cells)
        closeness = math.exp(-0.5 * precision * miss**2)
        product *= closeness + _OUTLIER
        adjoint.seen[cell] = weight * precision * miss * closeness / ((closeness + _OUTLIER) * total)
        mean += adjoint.seen[cell] * predicted[cell]
    for cell in range(cells):
        adjoint.seen[cell] -= mean
    pooling_adjoint(sample, adjoint)
    if with_value:
        state.terms[sample.term] += sample.size * sample.perfect - weight * math.log(product)


@stage
def composition_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    for row in range(len(inputs.compositions)):
        sample = inputs.compositions[row]
        if sample.year < state.since:
            continue
        total = see(sample, state)
        if sample.robust_size:
            _robust(sample, total, state, adjoint, out[row], with_value)
        else:
            multinomial(sample, total, inputs, state, adjoint, out[row], with_value)
        see_adjoint(sample, state, adjoint)
