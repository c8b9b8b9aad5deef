"""How GMACS's formula splits F_OFL among the fleets, beside what each of them landed."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.dataset.gmacs.parts import FISHERIES
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.gmacs_ofl import shares_of_f
from nsrkc_core.harvest.rule import HarvestRule, rule_for
from nsrkc_core.harvest.stock import Fleets, Stock, fitted_stock
from nsrkc_core.harvest.tier4 import fleet_share_years
from nsrkc_core.model.kernels.layout import SUMMER_FLEET
from nsrkc_core.units import NEAR_ZERO, Floats

WINTER_FLEETS = ("winter", "subsistence")


class FleetShares(NamedTuple):
    """Shares by fleet ("winter", "subsistence" and "summer") of the mean F and of the crab landed in `years`.

    A fleet whose gear keeps little needs a large F to land its catch, so the two can be far apart.
    `winter_efficiency` is the weight that the winter fleets' gear keeps for a given F, as a share of the summer gear's.
    """

    years: range
    of_f: dict[str, float]
    of_catch: dict[str, float]
    winter_efficiency: float

    @property
    def winter_of_f(self) -> float:
        """Of both fleets that fish in winter."""
        return sum(self.of_f[fleet] for fleet in WINTER_FLEETS)

    @property
    def winter_of_catch(self) -> float:
        return sum(self.of_catch[fleet] for fleet in WINTER_FLEETS)


def _by_fleet(shares: Floats) -> dict[str, float]:
    return dict(zip(FISHERIES, shares.tolist(), strict=True))


def _winter_efficiency(stock: Stock, fleets: Fleets, of_f: Floats) -> float:
    """On the projected stock. The two winter fleets come first, and count by their F."""
    keepable = fleets.kept @ (stock.february[-1].sum(axis=0) * stock.weights)
    in_winter = np.average(keepable[:SUMMER_FLEET], weights=of_f[:SUMMER_FLEET] + NEAR_ZERO)
    return float(in_winter / max(keepable[SUMMER_FLEET], NEAR_ZERO))


def fleet_shares(fit: Fit, rule: HarvestRule | None = None) -> FleetShares | None:
    """In the rule's years, whichever formula it has. None for the assessment's own form, which has no F by fleet."""
    stock = fitted_stock(fit)
    if stock.fleets is None:
        return None
    years = fleet_share_years(stock, rule_for(fit, rule))
    rows = fit.model.inputs.years[np.isin(fit.model.years, years)]
    landed = np.array([rows[f"{fleet}_catch"].sum() for fleet in FISHERIES])
    of_catch = landed / max(landed.sum(), NEAR_ZERO)
    of_f = shares_of_f(stock, stock.fleets, years)
    return FleetShares(years, _by_fleet(of_f), _by_fleet(of_catch), _winter_efficiency(stock, stock.fleets, of_f))
