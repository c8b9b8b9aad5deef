"""Stepwise least squares of ln CPUE on factors, always keeping year."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nsrkc_core.errors import InputError
from nsrkc_core.units import Floats

if TYPE_CHECKING:
    import pandas as pd

FACTORS = ("year", "vessel", "week", "month", "area group", "permit fishery")
MAX_LEVELS = 1_000
_RANK_TOLERANCE = 1e-9
_LEAST_DEVIANCE = 1e-12  # AIC takes its log
_LEAST_CONFOUNDING = 1e-6
_LEAST_FALL_OF_AIC = 1e-7


class Step(NamedTuple):
    period: str
    change: str
    parameters: int
    deviance: float
    aic: float


class Solution(NamedTuple):
    """The `aliased` directions are those along which the data cannot tell the coefficients apart."""

    coefficients: Floats
    unscaled_covariance: Floats
    aliased: Floats
    rank: int
    deviance: float


class _Move(NamedTuple):
    step: Step
    factors: list[str]


class LinearModel:
    """Least squares on factors from cross-products alone, so that a step costs nothing per ticket."""

    def __init__(self, rows: "pd.DataFrame", period: str) -> None:
        from scipy import sparse

        response = np.log((rows["crab"] / rows["pot_lifts"]).to_numpy())
        response = response - response.mean()
        self.columns = {}
        blocks = []
        width = 0
        for factor in FACTORS:
            levels, codes = np.unique(rows[factor].to_numpy(), return_inverse=True)
            if len(levels) > MAX_LEVELS:
                raise InputError(f"{period} has {len(levels):,} levels of {factor}, and the limit is {MAX_LEVELS:,}")
            blocks.append(sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes))))
            first = width if factor == "year" else width + 1  # years hold the intercept, so the others drop a level
            self.columns[factor] = np.arange(first, width + len(levels))
            width += len(levels)
        design = sparse.hstack(blocks)
        self.cross = (design.T @ design).toarray()
        self.moments = design.T @ response
        self.count = len(response)
        self.squares = float(response @ response)

    def solve(self, factors: Sequence[str]) -> Solution:
        columns = np.concatenate([self.columns[factor] for factor in factors])
        sizes, directions = np.linalg.eigh(self.cross[np.ix_(columns, columns)])
        kept = sizes > _RANK_TOLERANCE * sizes[-1]
        inverse = (directions[:, kept] / sizes[kept]) @ directions[:, kept].T
        coefficients = inverse @ self.moments[columns]
        deviance = max(self.squares - float(coefficients @ self.moments[columns]), _LEAST_DEVIANCE)
        return Solution(coefficients, inverse, directions[:, ~kept], int(kept.sum()), deviance)

    def year_contrasts(self) -> Floats:
        years = len(self.columns["year"])
        return np.eye(years) - 1 / years

    def step(self, period: str, change: str, factors: Sequence[str]) -> Step:
        """Its AIC is infinite if the year effects, or their errors, cannot be estimated with these factors."""
        solution = self.solve(factors)
        aliased_years = self.year_contrasts() @ solution.aliased[: len(self.columns["year"])]
        if np.abs(aliased_years).max(initial=0) > _LEAST_CONFOUNDING or solution.rank >= self.count:
            aic = math.inf
        else:
            aic = self.count * (math.log(2 * math.pi * solution.deviance / self.count) + 1) + 2 * (solution.rank + 1)
        return Step(period, change, solution.rank, solution.deviance, aic)


def stepwise(model: LinearModel, period: str) -> tuple[list[str], list[Step]]:
    """From year alone, adds or drops whichever factor lowers AIC most, until none does."""
    chosen = ["year"]
    steps = [model.step(period, "year only", chosen)]
    while True:
        moves = []
        for factor in FACTORS[1:]:
            if factor in chosen:
                change = f"drop {factor}"
                factors = [name for name in chosen if name != factor]
            else:
                change = f"add {factor}"
                factors = [*chosen, factor]
            moves.append(_Move(model.step(period, change, factors), factors))
        best = min(moves, key=lambda move: move.step.aic)
        if not best.step.aic < steps[-1].aic - _LEAST_FALL_OF_AIC:
            return chosen, steps
        chosen = best.factors
        steps.append(best.step)
