"""The optimiser's picture of how the objective bends: a positive definite stand-in for its Hessian."""

import numpy as np
from scipy.linalg.blas import dger
from scipy.linalg.lapack import dposv

from nsrkc_core.units import Floats

LEAST_HELD_CURVATURE = 1e-6
LEAST_SCALED_CURVATURE = 1e-10
LEAST_SHARE_KEPT = 0.2  # of the curvature along a step, in one update


def curvature_from_hessian(hessian: Floats, held: np.ndarray) -> Floats:
    """Negative curvature is mirrored, so that a step goes downhill from a saddle too.

    Parameters `held` on a bound are cut loose from the others, whose curvature they would otherwise distort.
    """
    hessian = np.where((held[:, None] | held) & ~np.eye(len(held), dtype=bool), 0.0, hessian)
    hessian[held, held] = np.abs(hessian[held, held]) + LEAST_HELD_CURVATURE
    if _is_positive_definite(hessian):
        return hessian
    scale = np.sqrt(np.maximum(np.abs(np.diag(hessian)), 1.0))
    curvatures, directions = np.linalg.eigh(hessian / np.outer(scale, scale))
    directions *= scale[:, None]
    return np.ascontiguousarray((directions * np.maximum(np.abs(curvatures), LEAST_SCALED_CURVATURE)) @ directions.T)


def _is_positive_definite(matrix: Floats) -> bool:
    _, _, failed = dposv(matrix, np.zeros(len(matrix)), lower=True)
    return not failed


def update_curvature(curvature: Floats, step: Floats, change: Floats, expected_change: Floats) -> None:
    """Learns, in place, from the `change` of the gradient over a step, where it expected another.

    This is BFGS with Powell's safeguard, which keeps the matrix positive definite.
    """
    expected, observed = step @ expected_change, step @ change
    if expected <= 0:
        return
    if observed < LEAST_SHARE_KEPT * expected:
        share = (1 - LEAST_SHARE_KEPT) * expected / (expected - observed)
        change, observed = share * change + (1 - share) * expected_change, LEAST_SHARE_KEPT * expected
    for vector, scale in ((change, 1 / observed), (expected_change, -1 / expected)):
        dger(scale, vector, vector, a=curvature.T, overwrite_a=True)  # transposed, it is in BLAS's order
