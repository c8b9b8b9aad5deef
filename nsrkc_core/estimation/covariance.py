"""The covariance of the estimates, coping with bounds and with directions that the data leave flat."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from nsrkc_core.units import Floats

# Curvatures are measured across each parameter's whole range, so 1 means a standard error as wide as the bounds.
FLAT = 1.0
NEGATIVE = -0.5
LOADING_WORTH_NAMING = 0.3


class Covariance(NamedTuple):
    """`factor @ factor.T` is the covariance of the free parameters, or `factor` is None where the Hessian is bad.

    `culprits` marks the parameters along a flat direction or, for a bad Hessian, along the one that curves down.
    """

    factor: Floats | None
    culprits: np.ndarray


def covariance(hessian: Floats, ranges: Floats, on_bound: np.ndarray) -> Covariance:
    """Parameters on a bound are taken as known. A flat direction's standard error is capped at its range."""
    inside = np.flatnonzero(~on_bound)
    factor = np.zeros((len(ranges), len(inside)))
    culprits = np.zeros(len(ranges), dtype=bool)
    scaled = (hessian * np.outer(ranges, ranges))[np.ix_(inside, inside)]
    if not np.isfinite(scaled).all():
        return Covariance(None, culprits)
    if len(inside) == 0:
        return Covariance(factor, culprits)
    # This Cholesky factoring fails if any curvature is under FLAT, and costs less than finding them all.
    _, has_flat_direction = dpotrf(scaled - FLAT * np.eye(len(inside)))
    if not has_flat_direction:
        cholesky, _ = dpotrf(scaled)
        factor[inside], _ = dtrtri(cholesky)  # its inverse
    else:
        curvatures, directions = np.linalg.eigh(scaled)
        curves_down = curvatures[0] < NEGATIVE
        suspects = directions[:, curvatures < (NEGATIVE if curves_down else FLAT)]
        culprits[inside] = np.linalg.norm(suspects, axis=1) > LOADING_WORTH_NAMING
        if curves_down:
            return Covariance(None, culprits)
        factor[inside] = directions / np.sqrt(np.maximum(curvatures, FLAT))
    return Covariance(factor * ranges[:, None], culprits)
