"""Why one model's OFL differs from another's."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import Assessment, assess_stock
from nsrkc_core.harvest.gmacs_ofl import shares_of_f
from nsrkc_core.harvest.rule import OflRule


class OflFactors(NamedTuple):
    """Their product is the ratio of the two OFLs.

    `maturity` acts only through the tier, since it changes which crab are counted and not which are caught. So
    `biomass` and `tier` are both as they would be at one size at maturity. `fleet_split` is of F among GMACS's fleets,
    `formula` includes the Council's winter share, and `handling` is the share of the discards that die. `rest` is what
    the crab's sizes, the curves and the seasons do.
    """

    maturity: float
    fleet_split: float
    formula: float
    handling: float
    fishing: float
    biomass: float
    tier: float
    rest: float


def with_maturity_of(base: Assessment, other: Assessment) -> Assessment:
    stock = other.stock._replace(maturity=base.stock.maturity)
    return assess_stock(stock, other.rule.replace(maturity_mm=base.rule.maturity_mm))


def _with_fleet_split_of(base: Assessment, other: Assessment) -> Assessment:
    """The other's fleets share F in every year as the base's do. Only two GMACS models both have fleets."""
    if base.stock.fleets is None or other.stock.fleets is None:
        return other
    shares = shares_of_f(base.stock, base.stock.fleets, tier4.fleet_share_years(base.stock, base.rule))
    fleets = other.stock.fleets._replace(fishing=np.broadcast_to(shares, other.stock.fleets.fishing.shape))
    return assess_stock(other.stock._replace(fleets=fleets), other.rule)


def _formula_factor(base: Assessment, other: Assessment, rule: OflRule) -> tuple[float, Assessment, Assessment]:
    """The factor, and the two assessments by one formula: the base's, unless the other's form lacks it."""
    if base.ofl_formula == "gmacs" and other.stock.fleets is None:
        by_council = base.under(ofl_formula="council", winter_share=other.rule.winter_share)
        return by_council.ofl[rule] / base.ofl[rule], by_council, other
    alike = other.under(ofl_formula=base.ofl_formula, winter_share=base.rule.winter_share)
    return other.ofl[rule] / alike.ofl[rule], base, alike


def _full_catch(stock_of: Assessment, rate_of: Assessment, rule: OflRule) -> float:
    """From one assessment's stock, at the full F_MSY of another or of the same."""
    rate = tier4.f_ofl_by_length(rate_of.stock, rate_of.rule, rule, 1.0)
    return float(tier4.worksheet_at(stock_of.stock, stock_of.rule, rate).total)


def ofl_factors(base: Assessment, other: Assessment, rule: OflRule) -> OflFactors | None:
    """The other is made like the base one thing at a time, and each factor is what that takes off its OFL.

    None if either fishery is closed.
    """
    if not (base.ofl[rule] > 0 and other.ofl[rule] > 0):
        return None
    same_maturity = with_maturity_of(base, other)
    if not same_maturity.ofl[rule] > 0:  # no factor leads from a closed fishery, so MMB and the tier must tell it
        same_maturity = other
    same_split = _with_fleet_split_of(base, same_maturity)
    formula, base, same_formula = _formula_factor(base, same_split, rule)
    alike = same_formula.under(handling_mortality=base.rule.handling_mortality)

    at_full_f = _full_catch(alike, alike, rule)
    fishing = at_full_f / _full_catch(alike, base, rule)
    biomass = alike.mmb / base.mmb
    tier = (alike.ofl[rule] / at_full_f) / (base.ofl[rule] / _full_catch(base, base, rule))
    return OflFactors(
        maturity=other.ofl[rule] / same_maturity.ofl[rule],
        fleet_split=same_maturity.ofl[rule] / same_split.ofl[rule],
        formula=formula,
        handling=same_formula.ofl[rule] / alike.ofl[rule],
        fishing=fishing,
        biomass=biomass,
        tier=tier,
        rest=alike.ofl[rule] / base.ofl[rule] / (fishing * biomass * tier),
    )
