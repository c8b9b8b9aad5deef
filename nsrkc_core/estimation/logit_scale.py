"""The change of scale that frees the sampler from the parameters' bounds.

A parameter x lies a share s of the way from its lower to its upper bound, and the sampler moves z = logit(s):

    x = lower + (upper − lower) s,    s = expit(z),    ds/dz = s (1 − s)

To keep the prior uniform in x, the objective f gives up the log of the Jacobian, less its constant part:

    F(z) = f(x) − Σ ln(s (1 − s)),    dF/dz = df/dx (upper − lower) s (1 − s) + 2 s − 1
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, logit

from nsrkc_core.estimation.bounds import BoundedFunction
from nsrkc_core.units import Floats

LOGIT_LIMIT = 30.0  # the search for the mode needs bounds, and not far beyond these a share rounds to 1
RIDGE_MARGIN = 0.001  # keeps the ratio of two shares finite and above 0
START_MARGIN = 0.01  # a bound is infinitely far away on this scale, so an estimate on one starts inside it
DIFFERENCE_STEP = 1e-6


class Ridge(NamedTuple):
    """Two parameters that rise and fall together up to a bound, along the line s_low = ratio × s_high.

    Separate logits would bend that line into a banana, which the sampler follows badly. So z_low is measured from it:

        s_low = expit(z_low + offset),    offset = logit(ratio × s_high)
        d offset / d z_high = (1 − s_high) / (1 − ratio × s_high)

    The offset does not depend on z_low. It is a shear, which leaves the Jacobian's determinant, and so F, as it is.
    """

    low: int  # the positions of the parameters with the smaller and the larger share
    high: int
    ratio: float

    @classmethod
    def through(cls, shares: Floats, pair: tuple[int, int]) -> Self:
        shares = np.clip(shares, RIDGE_MARGIN, 1 - RIDGE_MARGIN)
        low, high = sorted(pair, key=lambda position: shares[position])
        return cls(low, high, shares[low] / shares[high])

    def offset(self, high_share: Floats) -> Floats:
        return logit(self.ratio * high_share)

    def gradient_through_offset(self, low_gradient: Floats, high_share: Floats) -> Floats:
        """What dF/dz_high gains because z_high moves the lower parameter too."""
        return low_gradient * (1 - high_share) / (1 - self.ratio * high_share)


class OnLogitScale:
    """F(z) for a bounded f(x). Its `start` is close to the x given as `near`, through which any ridge passes."""

    def __init__(self, function: BoundedFunction, near: Floats, ridge: tuple[int, int] | None = None) -> None:
        self._function = function
        self._range = function.upper - function.lower
        self.upper = np.full(len(self._range), LOGIT_LIMIT)
        self.lower = -self.upper
        shares = (near - function.lower) / self._range
        self.start = logit(np.clip(shares, START_MARGIN, 1 - START_MARGIN))
        self._ridge = Ridge.through(shares, ridge) if ridge else None
        if self._ridge:
            self.start[self._ridge.low] = 0.0  # on the ridge

    def _shares(self, point: Floats) -> Floats:
        shares = expit(point)
        if ridge := self._ridge:
            shares[..., ridge.low] = expit(point[..., ridge.low] + ridge.offset(shares[..., ridge.high]))
        return shares

    def original(self, point: Floats) -> Floats:
        """x for z. The last axis runs over parameters."""
        return self._function.lower + self._range * self._shares(point)

    def _by_logits(self, gradient: Floats, shares: Floats) -> Floats:
        gradient = gradient * self._range * shares * (1 - shares) + 2 * shares - 1
        if ridge := self._ridge:
            gradient[..., ridge.high] += ridge.gradient_through_offset(
                gradient[..., ridge.low], shares[..., ridge.high]
            )
        return gradient

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        shares = self._shares(point)
        value, gradient = self._function(self._function.lower + self._range * shares)
        return value - np.log(shares * (1 - shares)).sum(), self._by_logits(gradient, shares)

    def gradients(self, points: Floats) -> Floats:
        shares = self._shares(points)
        return self._by_logits(self._function.gradients(self._function.lower + self._range * shares), shares)

    def hessian(self, point: Floats) -> Floats:
        """Differences of the exact gradient."""
        nudged_gradients = self.gradients(point + DIFFERENCE_STEP * np.eye(len(point)))
        _, gradient = self(point)
        rows = nudged_gradients - gradient
        return (rows + rows.T) / (2 * DIFFERENCE_STEP)
