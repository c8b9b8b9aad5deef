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


class Step(NamedTuple):
    period: str
    change: str
    parameters: int
    deviance: float
    aic: float


class LinearModel:
    """Least squares on factors from cross-products alone, so that a step costs nothing per ticket."""

    def __init__(self, rows: "pd.DataFrame", period: str) -> None:
        from scipy import sparse

        response = np.log((rows["crab"] / rows["pot_lifts"]).to_numpy())
        response = response - response.mean()
        blocks, self.columns, width = [], {}, 0
        for factor in FACTORS:
            levels, codes = np.unique(rows[factor].to_numpy(), return_inverse=True)
            if len(levels) > MAX_LEVELS:
                raise InputError(f"{period} has {len(levels):,} levels of {factor}, and the limit is {MAX_LEVELS:,}")
            blocks.append(sparse.csr_array((np.ones(len(codes)), (np.arange(len(codes)), codes))))
            self.columns[factor] = np.arange(
                width + (factor != "year"), width + len(levels)
            )  # years hold the intercept
            width += len(levels)
        design = sparse.hstack(blocks)
        self.cross, self.moments = (design.T @ design).toarray(), design.T @ response
        self.count, self.squares = len(response), float(response @ response)

    def solve(self, factors: Sequence[str]) -> tuple[Floats, Floats, Floats, int, float]:
        """Coefficients, their unscaled covariance, the aliased directions, the rank and the deviance."""
        columns = np.concatenate([self.columns[factor] for factor in factors])
        sizes, directions = np.linalg.eigh(self.cross[np.ix_(columns, columns)])
        kept = sizes > _RANK_TOLERANCE * sizes[-1]
        inverse = (directions[:, kept] / sizes[kept]) @ directions[:, kept].T
        coefficients = inverse @ self.moments[columns]
        deviance = max(self.squares - float(coefficients @ self.moments[columns]), 1e-12)
        return coefficients, inverse, directions[:, ~kept], int(kept.sum()), deviance

    def year_contrasts(self) -> Floats:
        years = len(self.columns["year"])
        return np.eye(years) - 1 / years

    def step(self, period: str, change: str, factors: Sequence[str]) -> Step:
        _, _, aliased, rank, deviance = self.solve(factors)
        aic = self.count * (math.log(2 * math.pi * deviance / self.count) + 1) + 2 * (rank + 1)
        confounded = np.abs(self.year_contrasts() @ aliased[: len(self.columns["year"])]).max(initial=0) > 1e-6
        return Step(period, change, rank, deviance, math.inf if confounded or rank >= self.count else aic)


def stepwise(model: LinearModel, period: str) -> tuple[list[str], list[Step]]:
    """From year alone, adds or drops whichever factor lowers AIC most, until none does."""
    chosen, steps = ["year"], [model.step(period, "year only", ["year"])]
    while True:
        moves = []
        for factor in FACTORS[1:]:
            factors = [name for name in chosen if name != factor] if factor in chosen else [*chosen, factor]
            moves.append((model.step(period, f"{'drop' if factor in chosen else 'add'} {factor}", factors), factors))
        best, factors = min(moves, key=lambda move: move[0].aic)
        if not best.aic < steps[-1].aic - 1e-7:
            return chosen, steps
        chosen = factors
        steps.append(best)
