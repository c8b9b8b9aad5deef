"""The State of Alaska's guideline harvest level."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import OflRule
from nsrkc_core.harvest.stock import Stock
from nsrkc_core.units import crab_to_million_lb

WINTER_SHARE = 0.08


class Guideline(NamedTuple):
    """In million lb. `ghl` is the state's ceiling or the retained ABC, whichever is lower."""

    legal_biomass: float
    harvest_rate: float
    state_ceiling: float
    retained_abc: float
    ghl: float
    winter: float
    summer: float


def highest_harvest_rate(legal_million_lb: Any) -> Any:
    """The state's steps: closed under 1.25 million lb of legal crab, then 7%, 13% from 2, and 15% above 3."""
    steps = (legal_million_lb < 1.25, legal_million_lb < 2, legal_million_lb <= 3)
    return np.select(steps, (0.0, 0.07, 0.13), 0.15)


def legal_biomass(stock: Stock) -> Any:
    return crab_to_million_lb(stock.february[..., -1, :, :] * stock.legal, stock.weights).sum(axis=(-2, -1))


def guideline(assessment: Assessment, ofl_rule: OflRule) -> Guideline:
    stock = assessment.stock
    legal = float(legal_biomass(stock))
    rate = float(highest_harvest_rate(legal))
    retained_abc = assessment.retained_abc(ofl_rule)
    ghl = min(rate * legal, retained_abc)
    return Guideline(legal, rate, rate * legal, retained_abc, ghl, WINTER_SHARE * ghl, (1 - WINTER_SHARE) * ghl)
