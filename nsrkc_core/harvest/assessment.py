"""Stock status, OFL and ABC under both rules."""

from dataclasses import dataclass, field

from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.rule import MSST_SHARE, OFL_RULES, HarvestRule, OflFormula, OflRule, rule_for
from nsrkc_core.harvest.stock import Stock, fitted_stock
from nsrkc_core.units import Floats


@dataclass(frozen=True)
class Assessment:
    """Biomass is in million lb. `year` is the projected year, and `f_ofl` the length-independent rate."""

    year: int
    mmb: float
    bmsy: float
    tier: str
    f_ofl: float
    ofl: dict[OflRule, float]
    abc: dict[OflRule, float]
    mmb_by_year: dict[int, float] = field(repr=False)
    worksheets: dict[OflRule, tier4.Worksheet] = field(repr=False)
    stock: Stock = field(repr=False)
    rule: HarvestRule = field(repr=False)

    @property
    def ratio(self) -> float:
        return self.mmb / self.bmsy

    @property
    def msst(self) -> float:
        return MSST_SHARE * self.bmsy

    @property
    def ofl_formula(self) -> OflFormula:
        return tier4.formula(self.stock, self.rule)

    def under(self, **settings: object) -> "Assessment":
        """The same stock, with some settings of the rule changed."""
        return assess_stock(self.stock, self.rule.replace(**settings))

    def retained_abc(self, ofl_rule: OflRule) -> float:
        return (1 - self.rule.buffer(ofl_rule)) * float(self.worksheets[ofl_rule].retained.sum())

    def matching_buffer(self, ofl_rule: OflRule) -> float | None:
        """The buffer at which this rule's ABC equals the other rule's. Negative if even its OFL is lower."""
        other = next(name for name in OFL_RULES if name != ofl_rule)
        return 1 - self.abc[other] / self.ofl[ofl_rule] if self.ofl[ofl_rule] > 0 else None


def assess_stock(stock: Stock, rule: HarvestRule) -> Assessment:
    mmb = tier4.mature_biomass(stock, rule)
    bmsy = float(tier4.bmsy(stock, rule, mmb))
    ratio = float(mmb[-1] / bmsy)
    worksheets = {name: tier4.worksheet(stock, rule, name, ratio) for name in OFL_RULES}
    ofl = {name: float(sheet.total) for name, sheet in worksheets.items()}
    return Assessment(
        year=stock.years[-1],
        mmb=float(mmb[-1]),
        bmsy=bmsy,
        tier=tier4.tier(ratio, rule),
        f_ofl=float(worksheets["length_independent"].f_ofl[0]),
        ofl=ofl,
        abc={name: (1 - rule.buffer(name)) * ofl[name] for name in OFL_RULES},
        mmb_by_year=dict(zip(stock.years, mmb.tolist(), strict=True)),
        worksheets=worksheets,
        stock=stock,
        rule=rule,
    )


def assess(fit: Fit, rule: HarvestRule | None = None) -> Assessment:
    """Status, OFL and ABC for the year after the fit's data."""
    return assess_stock(fitted_stock(fit), rule_for(fit, rule))


def management_quantities(stock: Stock, rule: HarvestRule) -> dict[str, Floats]:
    """MMB, B_MSY, their ratio and both OFLs, for each draw in a batch."""
    mmb = tier4.mature_biomass(stock, rule)
    bmsy = tier4.bmsy(stock, rule, mmb)
    ratio = mmb[..., -1] / bmsy
    ofl = {f"ofl_{name}": tier4.worksheet(stock, rule, name, ratio).total for name in OFL_RULES}
    return {"mmb": mmb[..., -1], "bmsy": bmsy, "ratio": ratio, **ofl}
