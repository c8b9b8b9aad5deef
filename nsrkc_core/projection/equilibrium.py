"""Where the stock settles at mean recruitment, if the whole OFL at one F is taken every year."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.rule import HarvestRule, OflRule
from nsrkc_core.projection.outlook import past_recruits
from nsrkc_core.projection.truth import Truth
from nsrkc_core.units import Floats

TIER_3_SHARE = 0.35
_RATES = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.2, 1.4, 1.7, 2, 2.5, 3])
_MOST_YEARS = 300
_SETTLED = 1e-3  # the change in a year, summed over all the stocks, as a share of one stock's crab


class Point(NamedTuple):
    """`rate` is the F, the same at all lengths, that leaves this MMB. Biomass and catch are in million lb."""

    rate: float
    mmb: float
    retained: float


class Equilibrium(NamedTuple):
    """By F, which starts at 0. `rules` are at their full F_OFL, and `f35` is None if no F here is that high."""

    rates: Floats
    mmb: Floats
    retained: Floats
    rules: dict[OflRule, Point]
    f35: Point | None


def _settled(truth: Truth, f_by_length: Floats) -> tuple[Floats, Floats]:
    """The MMB and the retained catch at which the stock settles, for each row of F."""
    stocks = len(f_by_length)
    february = np.tile(truth.fit.february[-1], (stocks, 1, 1))
    recruits = np.full(stocks, past_recruits(truth.fit).mean())
    # At a given F, the OFL is a fixed weight for each crab of a shell and length.
    # So it is found for imaginary stocks of one crab each, one for each of those cells, at every F.
    crab = np.eye(february[0].size).reshape(-1, 1, 1, *february[0].shape)
    worksheet = tier4.worksheet_at(truth.today.stock._replace(february=crab), truth.rule, f_by_length)
    per_crab = worksheet.retained.sum(axis=-1).T
    for _ in range(_MOST_YEARS):
        before = february.copy()  # since a step changes `february` in place
        taken = truth.step(february, (per_crab * february.reshape(stocks, -1)).sum(axis=1), recruits)
        if np.abs(february - before).sum() < _SETTLED * before[-1].sum():  # the last row has the highest F
            break
    return truth.mmb(february), taken.retained


def equilibrium(fit: Fit, rule: HarvestRule) -> Equilibrium:
    truth = Truth(fit, rule)
    stock = truth.today.stock
    independent_f = tier4.f_ofl_by_length(stock, rule, "length_independent", 1.0)
    dependent_f = tier4.f_ofl_by_length(stock, rule, "length_dependent", 1.0)
    even_f = np.outer(_RATES, np.ones_like(stock.mortality))
    mmb, retained = _settled(truth, np.vstack([even_f, independent_f, dependent_f]))
    curve_mmb, curve_retained = mmb[: len(_RATES)], retained[: len(_RATES)]
    independent_mmb, dependent_mmb = mmb[len(_RATES) :].tolist()
    independent_retained, dependent_retained = retained[len(_RATES) :].tolist()

    def where_mmb_is(biomass: float, along_curve: Floats) -> float:
        return float(np.interp(-biomass, -curve_mmb, along_curve))  # negated, as np.interp needs a rising series

    rules: dict[OflRule, Point] = {
        "length_independent": Point(float(independent_f[0]), independent_mmb, independent_retained),
        "length_dependent": Point(where_mmb_is(dependent_mmb, _RATES), dependent_mmb, dependent_retained),
    }
    b35 = float(TIER_3_SHARE * curve_mmb[0])
    f35 = Point(where_mmb_is(b35, _RATES), b35, where_mmb_is(b35, curve_retained)) if curve_mmb[-1] <= b35 else None
    return Equilibrium(_RATES, curve_mmb, curve_retained, rules, f35)
