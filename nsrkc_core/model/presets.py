"""The assessment's named models, each a set of options on the one model."""

from typing import Any, NamedTuple

from nsrkc_core.errors import InputError, quoted
from nsrkc_core.model.options import ModelOptions


class Preset(NamedTuple):
    description: str
    options: dict[str, Any]


_MODEL_19 = {
    "last_year": 2019,
    "cpue_series": "single_glm",
    "retention_by_period": False,
    "free_winter_classes": 2,
    "weight_dis": 0,
    "trawl_catchability": "shared",
}

PRESETS = {
    "21.0": Preset("adopted model", {}),
    "21.1": Preset("one M for all lengths", {"mortality_form": "constant", "catchability_above_one": True}),
    "22.0": Preset("retention by shell", {"retention_by_shell": True}),
    "22.1": Preset("M by length", {"mortality_form": "by_length"}),
    "22.2": Preset("by shell, M by length", {"retention_by_shell": True, "mortality_form": "by_length"}),
    "19.0": Preset("the 2019 model", _MODEL_19),
    "19.2": Preset("ADF&G q estimated", {**_MODEL_19, "trawl_catchability": "adfg", "catchability_above_one": True}),
    "19.3": Preset("both q estimated", {**_MODEL_19, "trawl_catchability": "both", "catchability_above_one": True}),
    "free-selectivity": Preset("dome-shaped", {"selectivity_form": "free", "mortality_form": "constant"}),
}


def preset_name(model: str) -> str:
    name = model.strip().lower().replace(" ", "-").replace("_", "-")
    if name not in PRESETS:
        raise InputError(f"there is no model {quoted(model)}; the models are {', '.join(PRESETS)}")
    return name


def preset(model: str = "21.0", /, **changes: Any) -> ModelOptions:
    """A named model's options, with any changes."""
    return ModelOptions(**{**PRESETS[preset_name(model)].options, **changes})
