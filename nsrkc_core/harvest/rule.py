"""The settings of the harvest control rule. None of them changes the fit."""

from typing import Literal, Self

from pydantic import Field, model_validator

from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.estimation.result import Fit
from nsrkc_core.settings import Settings

OflRule = Literal["length_independent", "length_dependent"]
OFL_RULES: tuple[OflRule, ...] = ("length_independent", "length_dependent")

MSST_SHARE = 0.5
"""The minimum stock size threshold, as a share of B_MSY. A stock under it is overfished."""


class HarvestRule(Settings):
    """With no `bmsy_last_year`, B_MSY runs through the projected year."""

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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.alpha > self.beta:
            raise ValueError(f"α ({self.alpha:g}) cannot exceed β ({self.beta:g}), or F_OFL would be negative")
        if self.bmsy_last_year is not None and self.bmsy_last_year < self.bmsy_first_year:
            raise ValueError(f"the B_MSY years end ({self.bmsy_last_year}) before they start ({self.bmsy_first_year})")
        if self.maturity_mm not in LENGTHS_MM:
            raise ValueError(f"size at maturity must be the start of a length class: {LENGTHS_MM}")
        return self

    def buffer(self, ofl_rule: OflRule) -> float:
        return getattr(self, f"buffer_{ofl_rule}")

    def with_buffers_of(self, other: "HarvestRule") -> Self:
        return self.replace(**{f"buffer_{name}": other.buffer(name) for name in OFL_RULES})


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
    return rule_for_model(fit.model.configuration, rule)
