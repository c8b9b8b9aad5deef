"""The printed estimates that may stand beside a fit's own."""

from typing import Any

from app.ui.blocks import Cell, Number, Text
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.model.model import Model
from nsrkc_core.model.presets import preset
from nsrkc_core.published import published_rows

_SOURCES = {
    "21.0": "Tables 11 and 13 of the September 2021 draft",
    "19.0": "Table D1 of the 2019 appendices",
    "19.2": "Table D3 of the 2019 appendices",
    "19.3": "Table D4 of the 2019 appendices",
    "19.4": "Table D5 of the 2019 appendices",
    "19.5": "Table D6 of the 2019 appendices",
}
_ERRATA = {
    "other_cpue_scale": "left out: not on this CPUE's scale",
    "other_cpue_series": "follows from neither printed CPUE series",
    "other_abundances": "does not follow from the printed abundances",
    "slipped_label": "inferred: its label slips",
}


def published_model(model: Model) -> str | None:
    """The model with a printed table whose settings and data these are, whichever preset they started from."""
    data = embedded_dataset()
    if model.data.digest != data.digest:
        return None
    last_year = None if model.years[-1] == data.last_year else model.years[-1]
    options = model.options.replace(start=(), last_year=last_year)
    return next((name for name in _SOURCES if options == preset(name)), None)


def _cells(row: dict[str, Any]) -> list[Cell]:
    values = (None, None) if row["erratum"] == "other_cpue_scale" else (row["estimate"], row["sd"])
    return [*map(Number, values), Text(_ERRATA[row["erratum"]], "concern") if row["erratum"] else ""]


def published_cells(name: str) -> dict[str, list[Cell]]:
    """By parameter: the printed estimate, its standard error, and any erratum."""
    return {row["parameter"]: _cells(row) for row in published_rows("parameters") if row["model"] == name}


def published_source(name: str | None) -> str:
    if name is None:
        return f"Published values appear for Models {', '.join(_SOURCES)}, with their own settings and data."
    return f"Published values are from {_SOURCES[name]}."
