"""The assessment's named models, each a set of options on the one model."""

from typing import Any, NamedTuple

from nsrkc_core.errors import InputError, quoted
from nsrkc_core.model.options import ASSUMED_MORTALITY, ModelOptions


class Preset(NamedTuple):
    """`inferred` says what was read into the documents, for a model that they do not define."""

    description: str
    options: dict[str, Any]
    inferred: str = ""


_MODEL_19 = {
    "last_year": 2019,
    "cpue_series": "single_glm",
    "retention_by_period": False,
    "free_winter_classes": 2,
    "weight_dis": 0,
    "trawl_catchability": "shared",
}
_ESTIMATED_M = {
    **_MODEL_19,
    "mortality_form": "estimated",
    "natural_mortality": ASSUMED_MORTALITY,  # so that an M set for another model does not carry over
    "selectivity_form": "free",
}


def _from_parameter_table(table: str, trawl_mm: int, summer_mm: int, mortality: float) -> Preset:
    return Preset(
        f"inferred, peak {summer_mm} mm",
        {**_ESTIMATED_M, "trawl_fully_selected_mm": trawl_mm, "summer_fully_selected_mm": summer_mm},
        f"Table {table} of the 2019 appendices, whose last labels appear to slip, is read as one estimated M "
        f"(published {mortality:.3f}) and free selectivity, 1 at {trawl_mm} mm (trawl) and {summer_mm} mm (summer)",
    )


PRESETS = {
    "21.0": Preset("adopted model", {}),
    "21.1": Preset("one M for all lengths", {"mortality_form": "constant", "catchability_above_one": True}),
    "22.0": Preset("retention by shell", {"retention_by_shell": True}),
    "22.1": Preset("M by length", {"mortality_form": "by_length"}),
    "22.2": Preset("by shell, M by length", {"retention_by_shell": True, "mortality_form": "by_length"}),
    "19.0": Preset("the 2019 model", _MODEL_19),
    "19.0e": Preset(
        "inferred, with discards",
        {**_MODEL_19, "last_year": 2020, "weight_dis": 1, "discard_series": "Ratio"},
        "the 2021 draft names it without its settings, so it is taken as 19.0 to 2020, fitting Ratio discards",
    ),
    "19.2": Preset("ADF&G q estimated", {**_MODEL_19, "trawl_catchability": "adfg", "catchability_above_one": True}),
    "19.3": Preset("both q estimated", {**_MODEL_19, "trawl_catchability": "both", "catchability_above_one": True}),
    "19.4": _from_parameter_table("D5", trawl_mm=104, summer_mm=114, mortality=0.310),
    "19.5": _from_parameter_table("D6", trawl_mm=114, summer_mm=124, mortality=0.433),
    "free-selectivity": Preset("dome-shaped", {"selectivity_form": "free", "mortality_form": "constant"}),
    "gmacs": Preset("the GMACS form", {"form": "gmacs"}),
}


def preset_name(model: str) -> str:
    name = model.strip().lower().replace(" ", "-").replace("_", "-")
    if name not in PRESETS:
        raise InputError(f"there is no model {quoted(model)}; the models are {', '.join(PRESETS)}")
    return name


def preset(model: str = "21.0", /, **changes: Any) -> ModelOptions:
    """A named model's options, with any changes. Giving `natural_mortality` fixes an M that is estimated."""
    others = {name: value for name, value in changes.items() if name != "natural_mortality"}
    options = ModelOptions(**{**PRESETS[preset_name(model)].options, **others})
    return options.with_mortality(changes["natural_mortality"]) if "natural_mortality" in changes else options
