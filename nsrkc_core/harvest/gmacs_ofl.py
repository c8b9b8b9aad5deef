"""GMACS's OFL: the weight that its three fleets kill in one year. Each function takes one stock or a batch."""

import numpy as np
from scipy.special import exprel

from nsrkc_core.harvest.stock import Fleets, Stock
from nsrkc_core.model.kernels.layout import SUMMER_FLEET
from nsrkc_core.units import NEAR_ZERO, Floats, crab_to_million_lb

EXTENSION_NOTE = "GMACS has only the length-independent rule; the length-dependent OFL is this product's extension."


def shares_of_f(stock: Stock, fleets: Fleets, years: range) -> Floats:
    """Each fleet's share of the mean F over these years. With no fishing in them, all is the summer fleet's."""
    first = stock.years[0]
    by_fleet = fleets.fishing[..., years.start - first : years.stop - first, :].sum(axis=-2)
    by_fleet[..., SUMMER_FLEET] += NEAR_ZERO
    return by_fleet / by_fleet.sum(axis=-1, keepdims=True)


def _in_winter(by_fleet: Floats) -> Floats:
    """The sum over the two fleets that fish in winter, which come first."""
    return by_fleet[..., :SUMMER_FLEET, :].sum(axis=-2)


def fleet_catch(
    stock: Stock, fleets: Fleets, f_ofl: Floats, years: range, handling: float
) -> tuple[Floats, Floats, Floats]:
    """By length: the share that summer fishing alone would have to catch, and the retained and dead discarded weight.

    The fleets share F as in `years`. As in GMACS, the exposure g(Z) = exprel(-Z) has F·S in its Z,
    though only F·V die.
    """
    rates = f_ofl[..., None, :] * shares_of_f(stock, fleets, years)[..., None]
    met = rates * fleets.met
    kept = rates * fleets.kept
    dead = rates * handling * fleets.released
    biomass = crab_to_million_lb(stock.february[..., -1, :, :], stock.weights).sum(axis=-2)
    winter_met, winter_kept, winter_dead = _in_winter(met), _in_winter(kept), _in_winter(dead)
    in_winter = biomass * exprel(-winter_met)
    at_opening = biomass * np.exp(-winter_kept - winter_dead - fleets.before_summer * fleets.mortality)
    in_summer = at_opening * exprel(-fleets.during_summer * fleets.mortality - met[..., SUMMER_FLEET, :])
    retained = in_winter * winter_kept + in_summer * kept[..., SUMMER_FLEET, :]
    discarded = in_winter * winter_dead + in_summer * dead[..., SUMMER_FLEET, :]
    retention = stock.retention[..., 0, :]
    killable = biomass * stock.selectivity * (retention + handling * (1 - retention))
    return (retained + discarded) / np.maximum(killable, NEAR_ZERO), retained, discarded
