"""The optimiser's picture of how the objective bends: a positive definite stand-in for its Hessian."""

import numpy as np
from scipy.linalg.lapack import dposv

from nsrkc_core.model.kernels.compiling import entry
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


@entry
def promised_drop(curvature: Floats, gradient: Floats, step: Floats, expected_change: Floats) -> float:
    """How far the bowl falls over a step. Also fills in the change of the gradient that it expects."""
    drop = 0.0
    for i in range(len(step)):
        change = 0.0
        for j in range(len(step)):
            change += curvature[i, j] * step[j]
        expected_change[i] = change
        drop -= (gradient[i] + 0.5 * change) * step[i]
    return drop


@entry
def update_curvature(curvature: Floats, step: Floats, change: Floats, expected_change: Floats) -> None:
    """Learns, in place, from the `change` of the gradient over a step, where it expected another.

    This is BFGS with Powell's safeguard, which keeps the matrix positive definite.
    """
    expected = observed = 0.0
    for i in range(len(step)):
        expected += step[i] * expected_change[i]
        observed += step[i] * change[i]
    if expected <= 0:
        return
    if observed < LEAST_SHARE_KEPT * expected:
        share = (1 - LEAST_SHARE_KEPT) * expected / (expected - observed)
        observed = LEAST_SHARE_KEPT * expected
        for i in range(len(step)):
            change[i] = share * change[i] + (1 - share) * expected_change[i]
    for i in range(len(step)):
        gained, lost = change[i] / observed, expected_change[i] / expected
        for j in range(len(step)):
            curvature[i, j] += gained * change[j] - lost * expected_change[j]
