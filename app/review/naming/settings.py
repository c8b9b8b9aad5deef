"""Every setting of a scenario: where it is kept, and its control, whose label and choices are its words."""

from typing import Any, Literal, NamedTuple

from app.state.view import Scenario
from app.ui.controls import Box, Control, Menu, Slider, Switch
from app.ui.names import FORMULA_NAMES, term_name
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.discards.observed import METHODS
from nsrkc_core.model.options import WEIGHTED_TERMS, weight_setting


class Setting(NamedTuple):
    name: str
    control: Control
    group: Literal["options", "harvest"] = "options"

    def value_in(self, scenario: Scenario) -> Any:
        """An older link can hold two handling mortalities, which read as words."""
        value, in_ofl = getattr(getattr(scenario, self.group), self.name), scenario.harvest.handling_mortality
        if self.name == "handling_mortality" and value != in_ofl:
            return f"{value:.10g} in the model and {in_ofl:.10g} in the OFL"
        return value


_MORTALITY_FORMS = {
    "large_crab": "Higher from 124 mm",
    "constant": "Same at all lengths",
    "by_length": "Estimated by length",
    "estimated": "One estimated M",
}
_LENGTHS = {length: f"{length} mm" for length in LENGTHS_MM}
_CATCHABILITIES = {
    "separate": "Each NOAA survey",
    "shared": "NOAA surveys as one",
    "adfg": "ADF&G only",
    "both": "NOAA and ADF&G",
}
_DISCARDS = {"table": "Observed discards table", **{method: f"{method} method" for method in METHODS}}

MAIN = (
    Setting("natural_mortality", Slider("Natural mortality M", 0.05, 0.5, 0.005)),
    Setting("last_year", Box("Last year of data", hint="all")),
)
STRUCTURE = (
    Setting("mortality_form", Menu("Natural mortality", _MORTALITY_FORMS)),
    Setting(
        "selectivity_form", Menu("Trawl and summer selectivity", {"logistic": "Logistic", "free": "Free by class"})
    ),
    Setting("trawl_fully_selected_mm", Menu("Trawl selectivity is 1 at", _LENGTHS)),
    Setting("summer_fully_selected_mm", Menu("Summer selectivity is 1 at", _LENGTHS)),
    Setting("pool_shells", Switch("Shell conditions pooled")),
    Setting("retention_by_shell", Switch("Summer retention by shell")),
    Setting("retention_by_period", Switch("Retention by period")),
    Setting("free_winter_classes", Box("Free winter selectivity classes")),
    Setting("cpue_series", Menu("CPUE series", {"by_period": "By period", "single_glm": "Single GLM"})),
    Setting("trawl_catchability", Menu("Trawl catchability estimated for", _CATCHABILITIES)),
    Setting("catchability_above_one", Switch("Catchability may exceed 1")),
    Setting("discard_series", Menu("Discards that the model fits", _DISCARDS)),
    Setting("discard_older_correction", Switch("Older correction in LNR2 and Sub2")),
)
CONSTANTS = (
    Setting("handling_mortality", Box("Handling mortality", hint="differs")),
    Setting("discard_cv", Box("CV of discards")),
    Setting("winter_cpue_cv", Box("CV of winter pot CPUE")),
    Setting("recruitment_sd", Box("SD of log recruitment")),
    Setting("kappa", Box("Robustness constant κ")),
    Setting("trawl_sample_share", Box("Trawl sample size, share of n")),
    Setting("trawl_sample_cap", Box("Trawl sample size, cap")),
    Setting("pot_sample_share", Box("Pot sample size, share of n")),
    Setting("pot_sample_cap", Box("Pot sample size, cap")),
    Setting("tag_sample_share", Box("Tag sample size, share of n")),
)
BUFFERS = (
    Setting("buffer_length_independent", Box("ABC buffer, independent"), "harvest"),
    Setting("buffer_length_dependent", Box("ABC buffer, dependent"), "harvest"),
)
FORMULA = (
    Setting("ofl_formula", Menu("OFL formula", {None: "the model's own", **FORMULA_NAMES}), "harvest"),
    Setting("winter_share", Box("Winter share in the OFL"), "harvest"),
    Setting("fleet_share_first_year", Box("Fleets share F from", hint="as usual"), "harvest"),
    Setting("fleet_share_last_year", Box("Fleets share F to", hint="as usual"), "harvest"),
)
HARVEST_RULE = (
    Setting("gamma", Box("γ"), "harvest"),
    Setting("alpha", Box("α"), "harvest"),
    Setting("beta", Box("β"), "harvest"),
    Setting("bmsy_first_year", Box("B_MSY from"), "harvest"),
    Setting("bmsy_last_year", Box("B_MSY to", hint="latest"), "harvest"),
    Setting("maturity_mm", Menu("Mature from", _LENGTHS), "harvest"),
    *FORMULA,
)
WEIGHTS = tuple(Setting(weight_setting(term), Box(term_name(term))) for term in WEIGHTED_TERMS)

# In the order in which differences are listed and the bridge takes them.
SETTINGS = (*MAIN, *STRUCTURE, *CONSTANTS, *BUFFERS, *HARVEST_RULE, *WEIGHTS)
