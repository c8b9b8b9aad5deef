"""Why one model's OFL differs from another's."""

from typing import NamedTuple

from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import OflRule


class OflFactors(NamedTuple):
    """Their product is the ratio of the two OFLs. `rest` is what the crab's sizes, the curves and the seasons do."""

    fishing: float
    biomass: float
    tier: float
    rest: float


def ofl_factors(base: Assessment, other: Assessment, rule: OflRule) -> OflFactors | None:
    """None if either fishery is closed."""
    if not (base.ofl[rule] > 0 and other.ofl[rule] > 0):
        return None

    def catch(stock_of: Assessment, rate_of: Assessment) -> float:
        """From one assessment's stock, at the full F_MSY of the other or of the same."""
        rate = tier4.f_ofl_by_length(rate_of.stock, rate_of.rule, rule, 1.0)
        return float(tier4.worksheet_at(stock_of.stock, stock_of.rule, rate).total)

    fishing = catch(other, other) / catch(other, base)
    biomass = other.mmb / base.mmb
    tier = (other.ofl[rule] / catch(other, other)) / (base.ofl[rule] / catch(base, base))
    rest = other.ofl[rule] / base.ofl[rule] / (fishing * biomass * tier)
    return OflFactors(fishing, biomass, tier, rest)
