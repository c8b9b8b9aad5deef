"""Tests on a series of residuals."""

from functools import lru_cache
from math import comb
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, chdtri, ndtri

from nsrkc_core.units import NEAR_ZERO, Floats

SIGNIFICANCE = 0.05
SEEDS = 200
FEWEST_CRAB = 3
FEWEST_FOR_RUNS = 6  # no order of fewer signs has p under 0.05
_SMALLEST_TAIL = 1e-12


class Sdnr(NamedTuple):
    """The sd of standardized residuals, and the range that holds it 95% of the time if they are standard normal."""

    value: float
    low: float
    high: float

    @property
    def passes(self) -> bool:
        return self.low <= self.value <= self.high


class SeededSdnr(NamedTuple):
    """The median over seeds, the share of seeds that pass, and the seed nearest the median."""

    median: Sdnr
    share_passing: float
    typical_seed: int


def sdnr(residuals: Floats) -> Sdnr | None:
    residuals = residuals[np.isfinite(residuals)]
    freedom = residuals.size - 1
    if freedom < 2:
        return None
    low, high = np.sqrt(chdtri(freedom, [0.975, 0.025]) / freedom)
    return Sdnr(float(residuals.std(ddof=1)), float(low), float(high))


def _splits(count: int, runs: int) -> int:
    """The ways to cut `count` like signs into `runs` runs."""
    return comb(count - 1, runs - 1) if runs else 0


def runs_p_value(residuals: Floats) -> float | None:
    """Wald-Wolfowitz, exact and one-sided against too few runs. None if there are too few residuals."""
    positive = residuals[residuals != 0] > 0
    count = len(positive)
    above = int(positive.sum())
    if count < 4:
        return None
    if above in (0, count):  # the signs have only one order, so this is the chance that they all agree
        return 0.5 ** (count - 1)
    runs = 1 + int((positive[1:] != positive[:-1]).sum())
    orders = 0
    for total in range(2, runs + 1):
        for first in (above, count - above):  # how many have the sign that comes first
            orders += _splits(first, (total + 1) // 2) * _splits(count - first, total // 2)
    return orders / comb(count, above)


def normal_quantiles(count: int) -> Floats:
    return ndtri((np.arange(count) + 0.5) / count)


def whole_crab(sizes: Floats, shares: Floats) -> Floats:
    """Counts of round(K·P). A sample has none if that leaves too few crab, or loses half of them or more."""
    counts = np.round(sizes[:, None] * shares)
    kept = counts.sum(axis=1)
    is_enough = (kept >= FEWEST_CRAB) & (kept > sizes / 2)
    return np.where(is_enough[:, None], counts, 0.0)


def _randomised_quantiles(counts: Floats, predicted: Floats, uniform: Floats) -> Floats:
    """`uniform` has the shape of `counts`, after any leading axis of seeds."""
    count_left = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1].astype(int)
    share_left = np.cumsum(predicted[:, ::-1], axis=1)[:, ::-1]
    chance = np.clip(predicted / np.maximum(share_left, NEAR_ZERO), 0, 1)
    up_to = bdtr(counts, count_left, chance)
    below = np.where(counts > 0, bdtr(np.maximum(counts - 1, 0), count_left, chance), 0)
    quantile = np.clip(up_to - uniform * (up_to - below), _SMALLEST_TAIL, 1 - _SMALLEST_TAIL)
    ruled_out = ((chance == 0) & (counts > 0)) | ((chance == 1) & (counts < count_left))
    return np.where(ruled_out | (count_left[:, :1] == 0), np.nan, ndtri(quantile))[..., :-1]


def one_step_ahead(counts: Floats, predicted: Floats, seed: int) -> Floats:
    """Randomised quantile residuals of multinomial rows, each cell given those before it. The last cell is dropped.

    A row with no crab gives NaN, as does a count that the model rules out, such as old shell in the first year.
    """
    return _randomised_quantiles(counts, predicted, np.random.default_rng(seed).random(counts.shape))


@lru_cache(maxsize=12)
def _uniform_by_seed(shape: tuple[int, ...]) -> Floats:
    return np.array([np.random.default_rng(seed).random(shape) for seed in range(SEEDS)])


def seeded_sdnr(counts: Floats, predicted: Floats) -> SeededSdnr | None:
    """Of the one-step-ahead residuals under each of the first SEEDS seeds."""
    residuals = _randomised_quantiles(counts, predicted, _uniform_by_seed(counts.shape))
    first = sdnr(residuals[0])
    if first is None:
        return None
    values = residuals[:, np.isfinite(residuals[0])].std(axis=1, ddof=1)
    median = float(np.median(values))
    passing = (first.low <= values) & (values <= first.high)
    # By rank, since the two middle seeds are equally near the median, and rounding would choose between them.
    typical_seed = int(np.argsort(values)[SEEDS // 2])
    return SeededSdnr(first._replace(value=median), float(passing.mean()), typical_seed)
