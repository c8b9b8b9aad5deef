"""The controls, each tied by its path to one value of the view."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from nsrkc_core.discards.observed import METHODS
from nsrkc_core.inputs.schema import LENGTHS_MM
from nsrkc_core.model.options import TERM_NAMES, WEIGHTED_TERMS, weight_setting

RULE_NAMES = {"length_independent": "Length-independent", "length_dependent": "Length-dependent"}
COMPOSITION_NAMES = {
    "trawl": "Trawl surveys (TLP)",
    "winter_pot": "Winter pot survey (WLP)",
    "summer_retained": "Summer retained catch (CLP)",
    "observer_discard": "Observer discards (OBS)",
    "observer_total": "Observer total catch (OBS)",
    "winter_retained": "Winter retained catch (WCLP)",
}


class Field(NamedTuple):
    """`hint` is what an empty box means, and `span` a slider's lowest value, highest value and step."""

    path: str
    label: str
    kind: Literal["number", "slider", "menu", "radio", "switch"] = "number"
    choices: tuple[tuple[Any, str], ...] = ()
    span: tuple[float, float, float] = (0, 1, 0.01)
    hint: str = ""


def menu(path: str, label: str, choices: Mapping[Any, str]) -> Field:
    return Field(path, label, "menu", tuple(choices.items()))


def radio(path: str, label: str, choices: Mapping[Any, str]) -> Field:
    return Field(path, label, "radio", tuple(choices.items()))


def term_name(term: str) -> str:
    return f"{TERM_NAMES[term]} ({term})"


OVERLAY = Field("display.overlay", "Overlay pinned models", "switch")
COMPOSITION = menu("display.composition", "Composition", COMPOSITION_NAMES)
OFL_RULE = radio("display.ofl_rule", "OFL rule", RULE_NAMES)
NATURAL_MORTALITY = Field("options.natural_mortality", "Natural mortality M", "slider", span=(0.05, 0.5, 0.005))
LAST_YEAR = Field("options.last_year", "Last year of data", hint="all")
WEIGHTS = tuple(Field(f"options.{weight_setting(term)}", term_name(term)) for term in WEIGHTED_TERMS)
DISCARD_SERIES = menu(
    "options.discard_series",
    "Discards that the model fits",
    {"table": "Observed discards table", **{method: f"{method} method" for method in METHODS}},
)
OLDER_CORRECTION = Field("options.discard_older_correction", "Older unobserved-fleet correction", "switch")
STRUCTURE = (
    menu(
        "options.mortality_form",
        "Natural mortality",
        {"large_crab": "Higher from 124 mm", "constant": "Same at all lengths", "by_length": "Estimated by length"},
    ),
    menu("options.selectivity_form", "Trawl and summer selectivity", {"logistic": "Logistic", "free": "Free by class"}),
    Field("options.retention_by_shell", "Summer retention by shell", "switch"),
    Field("options.retention_by_period", "Retention by period", "switch"),
    Field("options.free_winter_classes", "Free winter selectivity classes"),
    menu("options.cpue_series", "CPUE series", {"by_period": "By period", "single_glm": "Single GLM"}),
    menu(
        "options.trawl_catchability",
        "Trawl catchability estimated for",
        {
            "separate": "Each NOAA survey",
            "shared": "NOAA surveys as one",
            "adfg": "ADF&G only",
            "both": "NOAA and ADF&G",
        },
    ),
    Field("options.catchability_above_one", "Catchability may exceed 1", "switch"),
    DISCARD_SERIES,
    OLDER_CORRECTION,
)
CONSTANTS = (
    Field("options.handling_mortality", "Handling mortality in the model"),
    Field("options.discard_cv", "CV of discards"),
    Field("options.winter_cpue_cv", "CV of winter pot CPUE"),
    Field("options.recruitment_sd", "SD of log recruitment"),
    Field("options.kappa", "Robustness constant κ"),
    Field("options.trawl_sample_share", "Trawl sample size, share of n"),
    Field("options.trawl_sample_cap", "Trawl sample size, cap"),
    Field("options.pot_sample_share", "Pot sample size, share of n"),
    Field("options.pot_sample_cap", "Pot sample size, cap"),
    Field("options.tag_sample_share", "Tag sample size, share of n"),
)
BUFFERS = (
    Field("harvest.buffer_length_independent", "ABC buffer, independent"),
    Field("harvest.buffer_length_dependent", "ABC buffer, dependent"),
)
CONTROL_RULE = (
    Field("harvest.gamma", "γ"),
    Field("harvest.alpha", "α"),
    Field("harvest.beta", "β"),
    Field("harvest.winter_share", "Winter share in the OFL"),
    Field("harvest.handling_mortality", "Handling mortality"),
)
STOCK_HISTORY = (
    Field("harvest.bmsy_first_year", "B_MSY from"),
    Field("harvest.bmsy_last_year", "B_MSY to", hint="latest"),
    menu("harvest.maturity_mm", "Mature from", {length: f"{length} mm" for length in LENGTHS_MM}),
)

_MODEL_SETTINGS = (NATURAL_MORTALITY, LAST_YEAR, *STRUCTURE, *CONSTANTS, *BUFFERS, *CONTROL_RULE, *STOCK_HISTORY)
SETTINGS = {
    **{field.path: field for field in _MODEL_SETTINGS},
    **{field.path: field._replace(label=f"Weight of {field.label}") for field in WEIGHTS},
}
