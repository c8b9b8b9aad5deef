"""The starting values from which the search looks for other minima. benchmarks/minima.py checks them."""

import re
from collections.abc import Mapping

import numpy as np

from nsrkc_core.model.model import Model
from nsrkc_core.units import Floats

# A start maps patterns of parameter names to values, so that it suits any periods and shells. Later patterns win.
_SLOW_GROWTH = {
    "growth_intercept": 6.0,
    "growth_slope": 8.7,
    "growth_sd": 4.5,
    "log_summer_retention_l50(?!_from)": 4.36,
    "log_summer_retention_slope(?!_from)": -1.3,
    "log_summer_selectivity_slope": -1.45,
}
_WINTER_DISCARDS = {
    "log_winter_retention_l50": 5.02,
    "log_winter_retention_slope": -2.3,
    "log_winter_selectivity_slope": -1.6,
}
_FLAT_RETENTION = {"log_summer_retention_slope(?!_to)": -2.5}

STARTS: tuple[Mapping[str, float], ...] = (
    _SLOW_GROWTH,
    _WINTER_DISCARDS,
    _SLOW_GROWTH | _WINTER_DISCARDS | _FLAT_RETENTION,
)
GMACS_STARTS = (*STARTS, {"log_trawl_selectivity_slope": -2.5})


def start_values(model: Model, changes: Mapping[str, float]) -> Floats:
    """The default start, whatever the `start` option says, with `changes` made to the estimated parameters."""
    values = np.array([parameter.start for parameter in model.parameters])
    for pattern, value in changes.items():
        for position, parameter in enumerate(model.parameters):
            if parameter.role == "estimated" and re.match(pattern, parameter.name):
                values[position] = value
    return values


def other_starts(model: Model) -> list[Floats]:
    """The default start and STARTS, without the model's own start or any that fixed parameters make the same."""
    starts = [model.start]
    for changes in ({}, *(GMACS_STARTS if model.is_gmacs else STARTS)):
        values = start_values(model, changes)
        if not any(np.array_equal(values, earlier) for earlier in starts):
            starts.append(values)
    return starts[1:]
