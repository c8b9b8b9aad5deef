"""Every setting of a scenario as a field, and the display choices that several tabs offer."""

from app.review.fields import AbcBuffer, DisplayChoice, HandlingMortality, HarvestSetting, ModelOption, ScenarioSetting
from app.review.mortality import MortalityForm, NaturalMortality
from app.review.page import Page
from app.ui.controls import Box, Menu, Radio, Slider, Switch
from app.ui.names import COMPOSITION_NAMES, RULE_NAMES, term_name
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.discards.observed import METHODS
from nsrkc_core.model.options import WEIGHTED_TERMS, weight_setting

OVERLAY = DisplayChoice("overlay", Switch("Overlay pinned models"))
COMPOSITION = DisplayChoice("composition", Menu("Composition", COMPOSITION_NAMES))
WHOLE_SURVEYS = DisplayChoice(
    "whole_surveys", Radio("Leave out", {True: "a survey with its lengths", False: "its index alone"})
)
OFL_RULE = DisplayChoice("ofl_rule", Radio("OFL rule", RULE_NAMES))

NATURAL_MORTALITY = NaturalMortality("natural_mortality", Slider("Natural mortality M", 0.05, 0.5, 0.005))
LAST_YEAR = ModelOption("last_year", Box("Last year of data", hint="all"))
WEIGHTS = tuple(ModelOption(weight_setting(term), Box(term_name(term))) for term in WEIGHTED_TERMS)

_MORTALITY_FORMS = {
    "large_crab": "Higher from 124 mm",
    "constant": "Same at all lengths",
    "by_length": "Estimated by length",
    "estimated": "One estimated M",
}
_LENGTHS = {length: f"{length} mm" for length in LENGTHS_MM}
_SELECTIVITY_FORMS = {"logistic": "Logistic", "free": "Free by class"}
_CATCHABILITIES = {
    "separate": "Each NOAA survey",
    "shared": "NOAA surveys as one",
    "adfg": "ADF&G only",
    "both": "NOAA and ADF&G",
}
_DISCARDS = {"table": "Observed discards table", **{method: f"{method} method" for method in METHODS}}
DISCARD_SERIES = ModelOption("discard_series", Menu("Discards that the model fits", _DISCARDS))
OLDER_CORRECTION = ModelOption("discard_older_correction", Switch("Older correction in LNR2 and Sub2"))


def _selectivity_is_free(page: Page) -> bool:
    return page.view.live.options.selectivity_form == "free"


STRUCTURE = (
    MortalityForm("mortality_form", Menu("Natural mortality", _MORTALITY_FORMS)),
    ModelOption("selectivity_form", Menu("Trawl and summer selectivity", _SELECTIVITY_FORMS)),
    ModelOption("trawl_fully_selected_mm", Menu("Trawl selectivity is 1 at", _LENGTHS), _selectivity_is_free),
    ModelOption("summer_fully_selected_mm", Menu("Summer selectivity is 1 at", _LENGTHS), _selectivity_is_free),
    ModelOption("retention_by_shell", Switch("Summer retention by shell")),
    ModelOption("retention_by_period", Switch("Retention by period")),
    ModelOption("free_winter_classes", Box("Free winter selectivity classes")),
    ModelOption("cpue_series", Menu("CPUE series", {"by_period": "By period", "single_glm": "Single GLM"})),
    ModelOption("trawl_catchability", Menu("Trawl catchability estimated for", _CATCHABILITIES)),
    ModelOption("catchability_above_one", Switch("Catchability may exceed 1")),
    DISCARD_SERIES,
    OLDER_CORRECTION,
)
HANDLING_MORTALITY = HandlingMortality("handling_mortality", Box("Handling mortality", hint="differs"))
CONSTANTS = (
    HANDLING_MORTALITY,
    ModelOption("discard_cv", Box("CV of discards")),
    ModelOption("winter_cpue_cv", Box("CV of winter pot CPUE")),
    ModelOption("recruitment_sd", Box("SD of log recruitment")),
    ModelOption("kappa", Box("Robustness constant κ")),
    ModelOption("trawl_sample_share", Box("Trawl sample size, share of n")),
    ModelOption("trawl_sample_cap", Box("Trawl sample size, cap")),
    ModelOption("pot_sample_share", Box("Pot sample size, share of n")),
    ModelOption("pot_sample_cap", Box("Pot sample size, cap")),
    ModelOption("tag_sample_share", Box("Tag sample size, share of n")),
)
BUFFERS = (
    AbcBuffer("buffer_length_independent", Box("ABC buffer, independent")),
    AbcBuffer("buffer_length_dependent", Box("ABC buffer, dependent")),
)
CONTROL_RULE = (
    HarvestSetting("gamma", Box("γ")),
    HarvestSetting("alpha", Box("α")),
    HarvestSetting("beta", Box("β")),
    HarvestSetting("winter_share", Box("Winter share in the OFL"), lambda page: not page.live.fit.model.is_gmacs),
)
STOCK_HISTORY = (
    HarvestSetting("bmsy_first_year", Box("B_MSY from")),
    HarvestSetting("bmsy_last_year", Box("B_MSY to", hint="latest")),
    HarvestSetting("maturity_mm", Menu("Mature from", _LENGTHS)),
)

# In the order in which differences are listed and the bridge takes them.
SETTINGS: tuple[ScenarioSetting, ...] = (
    NATURAL_MORTALITY,
    LAST_YEAR,
    *STRUCTURE,
    *CONSTANTS,
    *BUFFERS,
    *CONTROL_RULE,
    *STOCK_HISTORY,
    *WEIGHTS,
)
