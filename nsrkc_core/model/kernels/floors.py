"""Guards that keep the objective finite and differentiable where a trial step takes more crab than there are."""

import math

from nsrkc_core.model.kernels.compiling import inline

TINY = 1e-12
LOWEST_SURVIVAL = 1e-3
PENALTY_WEIGHT = 100.0


@inline
def floored(survival: float) -> float:
    """The share itself above the floor; below it, a positive curve that joins with the same slope."""
    if survival >= LOWEST_SURVIVAL:
        return survival
    return LOWEST_SURVIVAL**2 / (2 * LOWEST_SURVIVAL - survival)


@inline
def floored_slope(survival: float) -> float:
    if survival >= LOWEST_SURVIVAL:
        return 1.0
    return (LOWEST_SURVIVAL / (2 * LOWEST_SURVIVAL - survival)) ** 2


@inline
def penalty(survival: float) -> float:
    """Leads the optimiser back above the floor, where it is exactly 0."""
    if survival >= LOWEST_SURVIVAL:
        return 0.0
    return PENALTY_WEIGHT * math.log1p(LOWEST_SURVIVAL - survival) ** 2


@inline
def penalty_slope(survival: float) -> float:
    if survival >= LOWEST_SURVIVAL:
        return 0.0
    shortfall = LOWEST_SURVIVAL - survival
    return -2 * PENALTY_WEIGHT * math.log1p(shortfall) / (1 + shortfall)
