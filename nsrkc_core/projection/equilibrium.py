"""Where the stock settles at mean recruitment, if the whole OFL at one F is taken every year."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule
from nsrkc_core.projection.outlook import past_recruits
from nsrkc_core.projection.truth import Truth
from nsrkc_core.units import Floats

TIER_3_SHARE = 0.35
_RATES = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1, 1.2, 1.4, 1.7, 2, 2.5, 3])
_MOST_YEARS, _SETTLED = 300, 1e-3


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


def equilibrium(fit: Fit, rule: HarvestRule) -> Equilibrium:
    truth = Truth(fit, rule)
    stock = truth.today.stock
    own_rates = [tier4.f_ofl_by_length(stock, rule, name, 1.0) for name in OFL_RULES]
    by_length = np.vstack([np.outer(_RATES, np.ones_like(stock.mortality)), *own_rates])
    february, recruits = (
        np.tile(fit.february[-1], (len(by_length), 1, 1)),
        np.full(len(by_length), past_recruits(fit).mean()),
    )
    # At a given F, the OFL is a fixed weight for each crab of a shell and length.
    crab = np.eye(february[0].size).reshape(-1, 1, 1, *february[0].shape)
    per_crab = tier4.worksheet_at(stock._replace(february=crab), rule, by_length).retained.sum(axis=-1).T
    for _ in range(_MOST_YEARS):
        before = february.copy()
        taken = truth.step(february, (per_crab * february.reshape(len(february), -1)).sum(axis=1), recruits)
        if np.abs(february - before).sum() < _SETTLED * before[-1].sum():
            break
    mmb, curve = truth.mmb(february), slice(len(_RATES))

    def leaving(biomass: float) -> Point:
        rate, retained = (float(np.interp(-biomass, -mmb[curve], own)) for own in (_RATES, taken.retained[curve]))
        return Point(rate, float(biomass), retained)

    rules = {
        name: leaving(mmb[at])._replace(retained=float(taken.retained[at])) for at, name in enumerate(OFL_RULES, -2)
    }
    rules["length_independent"] = rules["length_independent"]._replace(rate=float(by_length[-2, 0]))
    f35 = leaving(TIER_3_SHARE * mmb[0]) if mmb[curve][-1] <= TIER_3_SHARE * mmb[0] else None
    return Equilibrium(_RATES, mmb[curve], taken.retained[curve], rules, f35)
