"""The mass of a gamma distribution in each of the first three length classes, rescaled to 1.

It is found by Gauss-Legendre quadrature, since the incomplete gamma function has no closed derivative by its shape.
"""

import math

import numpy as np

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import Inputs, State
from nsrkc_core.units import Floats

GAMMA_CLASSES = 3
SMALLEST_SCALE = 0.01  # below this the distribution is too narrow for the quadrature
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
_HALF_CLASS_MM = 5.0


@inline
def _node(c: int, node: int, mean: float, scale: float, inputs: Inputs) -> tuple[float, float, float]:
    """Its mass, and the derivatives of the mass's log by the mean and by the log of the scale."""
    # Measured from about the highest point within the classes, so that nothing overflows or vanishes.
    peak = min(mean, inputs.classes[GAMMA_CLASSES - 1].midpoint + _HALF_CLASS_MM)
    length = inputs.classes[c].midpoint + _HALF_CLASS_MM * _NODES[node]
    log_ratio = math.log(length / peak)
    exponent = (mean * log_ratio - (length - peak)) / scale
    return _WEIGHTS[node] * math.exp(exponent - log_ratio), log_ratio / scale, -exponent


@stage
def gamma_shares(row: int, values: Floats, inputs: Inputs, state: State) -> None:
    first, total = inputs.curves[row].first, 0.0
    mean, scale = values[first], math.exp(values[first + 1])
    for c in range(GAMMA_CLASSES):
        state.curves[row, c] = 0.0
        for node in range(len(_NODES)):
            state.curves[row, c] += _node(c, node, mean, scale, inputs)[0]
        total += state.curves[row, c]
    for c in range(GAMMA_CLASSES):
        state.curves[row, c] /= total


@stage
def gamma_shares_adjoint(
    row: int, values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats
) -> None:
    first, average = inputs.curves[row].first, 0.0
    mean, scale = values[first], math.exp(values[first + 1])
    for c in range(GAMMA_CLASSES):
        average += adjoint.curves[row, c] * state.curves[row, c]
    total = d_mean = d_log_scale = 0.0
    for c in range(GAMMA_CLASSES):
        for node in range(len(_NODES)):
            mass, by_mean, by_log_scale = _node(c, node, mean, scale, inputs)
            total += mass
            d_mean += (adjoint.curves[row, c] - average) * mass * by_mean
            d_log_scale += (adjoint.curves[row, c] - average) * mass * by_log_scale
    gradient[first] += d_mean / total
    gradient[first + 1] += d_log_scale / total
