"""Tests on a series of residuals."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, chdtri, ndtr, ndtri

from nsrkc_core.units import Floats

SIGNIFICANCE = 0.05
_SMALLEST_TAIL = 1e-12


class Sdnr(NamedTuple):
    """The sd of standardized residuals, and the range that holds it 95% of the time if they are standard normal."""

    value: float
    low: float
    high: float

    @property
    def passes(self) -> bool:
        return self.low <= self.value <= self.high


def sdnr(residuals: Floats) -> Sdnr | None:
    residuals = residuals[np.isfinite(residuals)]
    freedom = residuals.size - 1
    if freedom < 2:
        return None
    low, high = np.sqrt(chdtri(freedom, [0.975, 0.025]) / freedom)
    return Sdnr(float(residuals.std(ddof=1)), float(low), float(high))


def runs_p_value(residuals: Floats) -> float | None:
    """Wald-Wolfowitz, one-sided against too few runs, by the normal approximation. None if there are too few."""
    positive = residuals[residuals != 0] > 0
    count, pairs = len(positive), 2 * int(positive.sum()) * int((~positive).sum())
    if count < 4:
        return None
    if pairs == 0:  # one sign throughout, whose exact probability is known
        return 0.5 ** (count - 1)
    runs = 1 + int((positive[1:] != positive[:-1]).sum())
    variance = pairs * (pairs - count) / (count**2 * (count - 1))
    return float(ndtr((runs - 1 - pairs / count) / math.sqrt(variance)))


def normal_quantiles(count: int) -> Floats:
    return ndtri((np.arange(count) + 0.5) / count)


def one_step_ahead(counts: Floats, predicted: Floats, seed: int) -> Floats:
    """Randomised quantile residuals of multinomial rows, each cell given those before it. The last cell is dropped.

    A count that the model rules out, such as old shell in the first year, has no residual and gives NaN.
    """
    count_left = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1].astype(int)
    share_left = np.cumsum(predicted[:, ::-1], axis=1)[:, ::-1]
    chance = np.clip(predicted / np.maximum(share_left, 1e-300), 0, 1)
    up_to = bdtr(counts, count_left, chance)
    below = np.where(counts > 0, bdtr(np.maximum(counts - 1, 0), count_left, chance), 0)
    quantile = up_to - np.random.default_rng(seed).random(counts.shape) * (up_to - below)
    ruled_out = ((chance == 0) & (counts > 0)) | ((chance == 1) & (counts < count_left))
    return np.where(ruled_out, np.nan, ndtri(np.clip(quantile, _SMALLEST_TAIL, 1 - _SMALLEST_TAIL)))[:, :-1]
