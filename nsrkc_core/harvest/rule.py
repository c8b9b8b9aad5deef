"""The settings of the harvest control rule. None of them changes the fit."""

from typing import Literal, Self

from pydantic import Field, model_validator

from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.settings import Settings

OflRule = Literal["length_independent", "length_dependent"]
OFL_RULES: tuple[OflRule, ...] = ("length_independent", "length_dependent")

OflFormula = Literal["council", "gmacs"]
"""How an F_OFL becomes a catch: by the Council's winter and summer fishery, or by GMACS's three fleets."""
OFL_FORMULAS: tuple[OflFormula, ...] = ("council", "gmacs")
# The settings of the formula that only the GMACS form can use, as they are in a model that is left to itself.
FORMULA_DEFAULTS = {"ofl_formula": None, "fleet_share_first_year": None, "fleet_share_last_year": None}

MSST_SHARE = 0.5
"""The minimum stock size threshold, as a share of B_MSY. A stock under it is overfished."""


class HarvestRule(Settings):
    """With no `bmsy_last_year`, B_MSY runs through the projected year.

    With no `ofl_formula`, each form of the model has its own. In GMACS's formula the fleets share F as they did in the
    `fleet_share` years. With neither of those, the years are the model's own.
    """

    gamma: float = Field(1.0, ge=0, le=5)
    alpha: float = Field(0.1, ge=0, lt=1)
    beta: float = Field(0.25, ge=0, lt=1)
    winter_share: float = Field(0.16, ge=0, le=1)
    handling_mortality: float = Field(0.2, ge=0, le=1)
    bmsy_first_year: int = Field(1980, ge=FIRST_YEAR, le=LAST_YEAR)
    bmsy_last_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    maturity_mm: int = 94
    buffer_length_independent: float = Field(0.4, ge=0, lt=1)
    buffer_length_dependent: float = Field(0.4, ge=0, lt=1)
    ofl_formula: OflFormula | None = None
    fleet_share_first_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)
    fleet_share_last_year: int | None = Field(None, ge=FIRST_YEAR, le=LAST_YEAR)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.alpha > self.beta:
            raise ValueError(f"α ({self.alpha:g}) cannot exceed β ({self.beta:g}), or F_OFL would be negative")
        if self.bmsy_last_year is not None and self.bmsy_last_year < self.bmsy_first_year:
            raise ValueError(f"the B_MSY years end ({self.bmsy_last_year}) before they start ({self.bmsy_first_year})")
        first, last = self.fleet_share_first_year, self.fleet_share_last_year
        if first and last and last < first:
            raise ValueError(f"the years in which the fleets share F end ({last}) before they start ({first})")
        if self.maturity_mm not in LENGTHS_MM:
            raise ValueError(f"size at maturity must be the start of a length class: {LENGTHS_MM}")
        return self

    def buffer(self, ofl_rule: OflRule) -> float:
        return getattr(self, f"buffer_{ofl_rule}")

    def with_buffers_of(self, other: "HarvestRule") -> Self:
        return self.replace(**{f"buffer_{name}": other.buffer(name) for name in OFL_RULES})

    def formula(self, is_gmacs: bool) -> OflFormula:
        """The one in use, for a model of the GMACS form or of the assessment's own."""
        if is_gmacs:
            return self.ofl_formula or "gmacs"
        if self.ofl_formula == "gmacs":
            raise InputError(
                "GMACS's formula for the OFL needs each fleet's F, which only a GMACS model has: "
                "choose the Council's formula, or the gmacs model"
            )
        return "council"

    def for_any_form(self) -> Self:
        """The same rule for a GMACS model, and one that a model of the other form does not refuse."""
        return self.replace(ofl_formula=None) if self.ofl_formula == "gmacs" else self


def rule_for_model(configuration: Configuration | None, rule: HarvestRule | None = None) -> HarvestRule:
    """What `rule` does not give is as the GMACS model's own files say, or else the default."""
    rule = rule or HarvestRule()
    if configuration is None or not configuration.from_files:
        return rule.with_defaults()
    advice = dict(configuration.advice)
    buffer = advice.pop("buffer")
    return rule.with_defaults(
        **advice,
        maturity_mm=configuration.maturity_mm,
        buffer_length_independent=buffer,
        buffer_length_dependent=buffer,
        handling_mortality=configuration.handling_mortality,
    )


def rule_for(fit: Fit, rule: HarvestRule | None = None) -> HarvestRule:
    rule = rule_for_model(fit.model.configuration, rule)
    rule.formula(fit.model.is_gmacs)  # which refuses, before any long run, a formula that this form lacks
    return rule
