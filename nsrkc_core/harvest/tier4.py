"""The Tier 4 control rule and the OFL. Every function takes one stock or a batch of draws."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.gmacs.configuration import years_in
from nsrkc_core.dataset.gmacs.parts import Years
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.gmacs_ofl import fleet_catch
from nsrkc_core.harvest.rule import HarvestRule, OflFormula, OflRule
from nsrkc_core.harvest.stock import Stock
from nsrkc_core.model.kernels.layout import SPRING
from nsrkc_core.units import Floats, crab_to_million_lb

_SUM_OVER_SHELLS = "...sc,...sc->...c"  # of the product of two arrays by shell and class


class Worksheet(NamedTuple):
    """The OFL by length class, in million lb."""

    f_ofl: Floats
    fraction_caught: Floats
    retained: Floats
    discarded: Floats

    @property
    def total(self) -> Any:
        return (self.retained + self.discarded).sum(axis=-1)

    def times(self, factor: Any) -> "Worksheet":
        factor = np.expand_dims(factor, -1)
        return self._replace(retained=factor * self.retained, discarded=factor * self.discarded)


def tier(ratio: float, rule: HarvestRule) -> str:
    if ratio > 1:
        return "4a"
    return "4b" if ratio > rule.beta else "4c"


def control_scale(ratio: Any, rule: HarvestRule) -> Floats:
    """What multiplies γM at B = MMB / B_MSY: 1 in 4a, (B - α)/(1 - α) in 4b and 0 in 4c."""
    return np.where(ratio > rule.beta, np.minimum((ratio - rule.alpha) / (1 - rule.alpha), 1.0), 0.0)


def fraction_caught(f_ofl: Floats, mortality: Floats, winter_share: float) -> Floats:
    """f = u - d(1 - pu)/(1 - pd), with u = 1 - exp(-F - 0.42 M) and d = 1 - exp(-0.42 M)."""
    gone = -np.expm1(-f_ofl - SPRING * mortality)
    died = -np.expm1(-SPRING * mortality)
    return gone - died * ((1 - winter_share * gone) / (1 - winter_share * died))


def mature_shares(stock: Stock, rule: HarvestRule) -> Floats:
    """By length class."""
    if stock.maturity and stock.maturity.length_mm == rule.maturity_mm:
        return np.array(stock.maturity.shares)
    return np.where(np.array(LENGTHS_MM) >= rule.maturity_mm, 1.0, 0.0)


def mature_biomass(stock: Stock, rule: HarvestRule) -> Floats:
    """MMB by year, in million lb."""
    shares = mature_shares(stock, rule)
    by_cell = np.tile(crab_to_million_lb(np.ones(1), stock.weights * shares), 2)  # both shells
    return stock.february.reshape(*stock.february.shape[:-2], len(by_cell)) @ by_cell


def bmsy_years(stock: Stock, rule: HarvestRule) -> range:
    first, last = stock.years[0], stock.years[-1]
    usual_last = last if stock.bmsy_counts_projection else max(last - 1, rule.bmsy_first_year)
    years = range(max(rule.bmsy_first_year, first), min(rule.bmsy_last_year or usual_last, last) + 1)
    if not years:
        raise InputError(f"the B_MSY years must include one of the model's years, {first}-{last}")
    return years


def fleet_share_years(stock: Stock, rule: HarvestRule) -> range:
    """The years whose mean F splits F_OFL among the fleets, in GMACS's formula.

    If the rule gives only a first year, they run to the end of the data. Years beyond the data, as in a peel, stand
    for its last.
    """
    assert stock.fleets is not None
    fitted_years = stock.years[:-1]
    usual = stock.fleets.fishing_years or bmsy_years(stock, rule)
    if rule.fleet_share_first_year or rule.fleet_share_last_year:
        window = Years(first=rule.fleet_share_first_year or usual.start, last=rule.fleet_share_last_year)
        return years_in(window, fitted_years)
    return range(usual.start, min(usual.stop, fitted_years.stop))  # B_MSY's years may count the projected one


def formula(stock: Stock, rule: HarvestRule) -> OflFormula:
    return rule.formula(is_gmacs=stock.fleets is not None)


def bmsy(stock: Stock, rule: HarvestRule, mmb_by_year: Floats) -> Any:
    if stock.given_bmsy is not None:
        return stock.given_bmsy
    years = bmsy_years(stock, rule)
    return mmb_by_year[..., years.start - stock.years.start : years.stop - stock.years.start].mean(axis=-1)


def f_ofl_by_length(stock: Stock, rule: HarvestRule, ofl_rule: OflRule, ratio: Any) -> Floats:
    base = np.broadcast_to(np.expand_dims(stock.base_mortality, -1), stock.mortality.shape)
    proxy = stock.mortality if ofl_rule == "length_dependent" else base
    return rule.gamma * proxy * control_scale(ratio, rule)[..., None]


def worksheet(stock: Stock, rule: HarvestRule, ofl_rule: OflRule, ratio: Any, abundance: Any = 1.0) -> Worksheet:
    """The OFL's one place: every ABC, interval, draw and projected catch is taken from what this returns.

    `abundance` multiplies the projected crab, for each draw.
    """
    return worksheet_at(stock, rule, f_ofl_by_length(stock, rule, ofl_rule, ratio)).times(abundance)


def worksheet_at(stock: Stock, rule: HarvestRule, f_ofl: Floats) -> Worksheet:
    """The catch at a given F. For an OFL call `worksheet`, which may change it further."""
    if formula(stock, rule) == "council":
        return _councils_worksheet(stock, rule, f_ofl)
    assert stock.fleets is not None
    years = fleet_share_years(stock, rule)
    return Worksheet(f_ofl, *fleet_catch(stock, stock.fleets, f_ofl, years, rule.handling_mortality))


def _councils_worksheet(stock: Stock, rule: HarvestRule, f_ofl: Floats) -> Worksheet:
    """The summer fishery's latest curves stand for the winter's too."""
    fraction = fraction_caught(f_ofl, stock.mortality, rule.winter_share)
    biomass = crab_to_million_lb(stock.february[..., -1, :, :], stock.weights)
    caught = stock.selectivity * fraction
    kept = np.einsum(_SUM_OVER_SHELLS, biomass, stock.retention)
    released = np.einsum(_SUM_OVER_SHELLS, biomass, 1 - stock.retention)
    return Worksheet(f_ofl, fraction, caught * kept, rule.handling_mortality * caught * released)


def worksheet_in_words(ofl_formula: OflFormula) -> str:
    if ofl_formula == "gmacs":
        return "By GMACS's formula, over its three fleets. The fraction caught is the summer-only equivalent."
    return "By the Council's formula. Retained = biomass × selectivity × retention × fraction caught."
