"""The mass of a gamma distribution in each of the first few length classes, rescaled to 1.

It is found by Gauss-Legendre quadrature, since the incomplete gamma function has no closed derivative by its shape.
"""

import math

import numpy as np

from nsrkc_core.model.kernels.compiling import stage
from nsrkc_core.model.kernels.layout import CLASSES, Inputs, State
from nsrkc_core.model.kernels.schedules import HALF_CLASS_MM

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


@stage
def gamma_shares(row: int, inputs: Inputs, state: State) -> None:
    """Fills a row of the curves with the shares, and its slopes with theirs by the mean and by the scale."""
    curve = inputs.curves[row]
    mean, scale = state.natural[curve.reads[0]], state.natural[curve.reads[1]]
    # Measured from about the highest point within the classes, so that nothing overflows or vanishes.
    peak = min(mean, inputs.classes[curve.count - 1].midpoint + HALF_CLASS_MM)
    peak = max(peak, inputs.classes[0].midpoint - HALF_CLASS_MM)
    total = total_by_mean = total_by_scale = 0.0
    for c in range(CLASSES):
        mass = by_mean = by_scale = 0.0
        if c < curve.count:
            for node in range(len(_NODES)):
                length = inputs.classes[c].midpoint + HALF_CLASS_MM * _NODES[node]
                log_ratio = math.log(length / peak)
                exponent = (mean * log_ratio - (length - peak)) / scale
                part = _WEIGHTS[node] * math.exp(exponent - log_ratio)
                mass += part
                by_mean += part * log_ratio
                by_scale -= part * exponent
        state.curves[row, c] = mass
        state.slopes[row, 0, c] = by_mean
        state.slopes[row, 1, c] = by_scale
        total += mass
        total_by_mean += by_mean
        total_by_scale += by_scale
    for c in range(CLASSES):
        state.curves[row, c] /= total
        state.slopes[row, 0, c] = (state.slopes[row, 0, c] - state.curves[row, c] * total_by_mean) / (total * scale)
        state.slopes[row, 1, c] = (state.slopes[row, 1, c] - state.curves[row, c] * total_by_scale) / (total * scale)
