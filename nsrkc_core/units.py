"""Conversions. The model counts thousands of crab, weighs them in lb, and reports biomass in million lb."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Amount = TypeVar("Amount", float, Floats)

KG_PER_LB = 0.45359237
NEAR_ZERO = 1e-300  # in place of 0, as a divisor or under a logarithm


def crab_to_million_lb(thousand_crab: Floats, weight_lb: Floats) -> Floats:
    return thousand_crab * weight_lb / 1000


def lb_to_tonnes(pounds: Amount) -> Amount:
    return pounds * KG_PER_LB / 1000


def million_lb_to_tonnes(million_lb: Amount) -> Amount:
    return lb_to_tonnes(million_lb * 1e6)
