"""The GMACS form's population from one February to the next. `july` holds the crab at the summer opening."""

import math
from typing import Any

import numpy as np

from nsrkc_core.model.gmacs.kernels.fishing import (
    fish_summer,
    fish_summer_adjoint,
    fish_winter,
    fish_winter_adjoint,
    survival,
)
from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import (
    AFTER_SUMMER,
    BEFORE_SUMMER,
    CLASSES,
    NEW,
    OLD,
    SUMMER,
    WINTER,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.life_cycle import first_year, first_year_adjoint, molt, molt_adjoint
from nsrkc_core.units import Floats


@inline
def to_the_opening(y: int, inputs: Inputs, state: State) -> None:
    """N = W·exp(-Z_w - s_1·M)."""
    seasons = inputs.years[y].seasons
    mortality_row = inputs.years[y].mortality
    mortality = 0.0
    spring = autumn = 1.0
    for c in range(CLASSES):
        if state.curves[mortality_row, c] != mortality:  # most classes share one M, and so its exponentials
            mortality = state.curves[mortality_row, c]
            spring = math.exp(-seasons[BEFORE_SUMMER] * mortality)
            autumn = math.exp(-seasons[AFTER_SUMMER] * mortality)
        state.decay[y, c] = survival(y, WINTER, c, state) * spring
        state.autumn_survival[y, c] = autumn
        for shell in range(2):
            state.july[y, shell, c] = state.february[y, shell, c] * state.decay[y, c]


@inline
def _to_the_opening_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    for c in range(CLASSES):
        d_log_decay = 0.0
        for shell in range(2):
            d_log_decay += adjoint.july[y, shell, c] * state.july[y, shell, c]
            adjoint.february[y, shell, c] += adjoint.july[y, shell, c] * state.decay[y, c]
        adjoint.hazard[y, WINTER, c] -= d_log_decay
        adjoint.curves[inputs.years[y].mortality, c] -= d_log_decay * inputs.years[y].seasons[BEFORE_SUMMER]


@inline
def to_the_closing(y: int, state: State) -> None:
    """U = N·exp(-Z_s), with shells pooled."""
    for c in range(CLASSES):
        state.survivors[y, c] = (state.july[y, NEW, c] + state.july[y, OLD, c]) * survival(y, SUMMER, c, state)


@inline
def _to_the_closing_adjoint(y: int, state: State, adjoint: State) -> None:
    for c in range(CLASSES):
        adjoint.hazard[y, SUMMER, c] -= adjoint.survivors[y, c] * state.survivors[y, c]
        for shell in range(2):
            adjoint.july[y, shell, c] += adjoint.survivors[y, c] * survival(y, SUMMER, c, state)


@stage
def population(values: Floats, inputs: Inputs, state: State) -> None:
    first_year(values, inputs, state)
    for year in range(state.since, len(inputs.years)):
        y: Any = np.uint32(year)  # unsigned, so that indexing skips the check for a negative position
        state.floored[y] = 0.0
        fish_winter(y, inputs, state)
        to_the_opening(y, inputs, state)
        fish_summer(y, inputs, state)
        to_the_closing(y, state)
        molt(y, inputs, state)


@stage
def population_adjoint(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for years_back in range(len(inputs.years) - state.since):
        y: Any = np.uint32(len(inputs.years) - 1 - years_back)
        molt_adjoint(y, inputs.years[y].seasons[AFTER_SUMMER], inputs, state, adjoint)
        _to_the_closing_adjoint(y, state, adjoint)
        fish_summer_adjoint(y, inputs, state, adjoint)
        _to_the_opening_adjoint(y, inputs, state, adjoint)
        fish_winter_adjoint(y, inputs, state, adjoint)
    first_year_adjoint(values, inputs, state, adjoint, gradient)
