"""The population from one February to the next. Catches are exact and subtracted."""

import math
from typing import Any

import numpy as np

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.floors import TINY, floored, floored_slope, penalty, penalty_slope
from nsrkc_core.model.kernels.layout import (
    AUTUMN,
    CLASSES,
    EXPLOITABLE,
    MORTALITY,
    NEW,
    OLD,
    SPRING,
    SUMMER_SELECTIVITY,
    WINTER_IMMATURE,
    WINTER_LEGAL,
    WINTER_MATURE,
    WINTER_SELECTIVITY,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.life_cycle import first_year, first_year_adjoint, killed_share, molt, molt_adjoint
from nsrkc_core.units import Floats

TO_JULY, TO_FEBRUARY = 0, 1  # rows of State.seasonal_survival


@inline
def _winter_rates(y: int, inputs: Inputs, state: State) -> tuple[float, float, float]:
    """Removals per vulnerable crab: commercial, subsistence on mature crab, and subsistence on immature crab."""
    year = inputs.years[y]
    return (
        year.winter_catch / state.pools[y, WINTER_LEGAL],
        year.subsistence_catch / state.pools[y, WINTER_MATURE],
        inputs.handling * year.subsistence_discards / state.pools[y, WINTER_IMMATURE],
    )


@inline
def winter(y: int, inputs: Inputs, state: State) -> None:
    """N = (W - winter removals)·exp(-0.42 M)."""
    retention_row = inputs.years[y].winter_retention
    legal = mature = immature = TINY
    for c in range(CLASSES):
        vulnerable = (state.february[y, NEW, c] + state.february[y, OLD, c]) * state.curves[WINTER_SELECTIVITY, c]
        legal += vulnerable * state.curves[retention_row, c]
        if inputs.classes[c].mature:
            mature += vulnerable
        else:
            immature += vulnerable
    state.pools[y, WINTER_LEGAL] = legal
    state.pools[y, WINTER_MATURE] = mature
    state.pools[y, WINTER_IMMATURE] = immature
    commercial, on_mature, on_immature = _winter_rates(y, inputs, state)
    for c in range(CLASSES):
        rate = commercial * killed_share(state.curves[retention_row, c], inputs.handling)
        rate += on_mature if inputs.classes[c].mature else on_immature
        survival = 1 - state.curves[WINTER_SELECTIVITY, c] * rate
        state.floored[y] += penalty(survival)
        left = floored(survival) * state.seasonal_survival[TO_JULY, c]
        for shell in range(2):
            state.july[y, shell, c] = state.february[y, shell, c] * left


@inline
def _winter_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    retention_row = inputs.years[y].winter_retention
    commercial, on_mature, on_immature = _winter_rates(y, inputs, state)
    d_commercial = d_on_mature = d_on_immature = 0.0
    for c in range(CLASSES):
        selectivity = state.curves[WINTER_SELECTIVITY, c]
        killed = killed_share(state.curves[retention_row, c], inputs.handling)
        rate = commercial * killed + (on_mature if inputs.classes[c].mature else on_immature)
        survival = 1 - selectivity * rate
        natural_survival = state.seasonal_survival[TO_JULY, c]
        d_left = 0.0
        for shell in range(2):
            d_left += adjoint.july[y, shell, c] * state.february[y, shell, c]
            adjoint.february[y, shell, c] += adjoint.july[y, shell, c] * floored(survival) * natural_survival
        adjoint.curves[MORTALITY, c] -= SPRING * d_left * floored(survival) * natural_survival
        d_survival = d_left * natural_survival * floored_slope(survival) + penalty_slope(survival)
        adjoint.curves[WINTER_SELECTIVITY, c] -= d_survival * rate
        d_rate = -d_survival * selectivity
        d_commercial += d_rate * killed
        adjoint.curves[retention_row, c] += d_rate * commercial * (1 - inputs.handling)
        if inputs.classes[c].mature:
            d_on_mature += d_rate
        else:
            d_on_immature += d_rate
    d_legal = -d_commercial * commercial / state.pools[y, WINTER_LEGAL]
    d_mature = -d_on_mature * on_mature / state.pools[y, WINTER_MATURE]
    d_immature = -d_on_immature * on_immature / state.pools[y, WINTER_IMMATURE]
    for c in range(CLASSES):
        selectivity = state.curves[WINTER_SELECTIVITY, c]
        crab = state.february[y, NEW, c] + state.february[y, OLD, c]
        d_vulnerable = d_legal * state.curves[retention_row, c] + (d_mature if inputs.classes[c].mature else d_immature)
        adjoint.curves[retention_row, c] += d_legal * crab * selectivity
        adjoint.curves[WINTER_SELECTIVITY, c] += d_vulnerable * crab
        for shell in range(2):
            adjoint.february[y, shell, c] += d_vulnerable * selectivity


@inline
def summer(y: int, inputs: Inputs, state: State) -> None:
    """U = N·exp(-y_c M) - C - h·D, with shells pooled."""
    year = inputs.years[y]
    exploitable = TINY
    for c in range(CLASSES):
        kept = state.july[y, NEW, c] * state.curves[year.summer_retention[NEW], c]
        kept += state.july[y, OLD, c] * state.curves[year.summer_retention[OLD], c]
        exploitable += kept * state.curves[SUMMER_SELECTIVITY, c]
    state.pools[y, EXPLOITABLE] = exploitable
    rate = year.summer_catch / exploitable
    decay, mortality = 1.0, 0.0
    for c in range(CLASSES):
        if state.curves[MORTALITY, c] != mortality:  # most classes share one M, and so one exponential
            mortality = state.curves[MORTALITY, c]
            decay = math.exp(-year.summer_midpoint * mortality)
        state.decay[y, c] = decay
        state.autumn_survival[y, c] = state.seasonal_survival[TO_FEBRUARY, c] / decay
        survivors = 0.0
        for shell in range(2):
            killed = killed_share(state.curves[year.summer_retention[shell], c], inputs.handling)
            survival = decay - rate * state.curves[SUMMER_SELECTIVITY, c] * killed
            state.floored[y] += penalty(survival)
            survivors += state.july[y, shell, c] * floored(survival)
        state.survivors[y, c] = survivors


@inline
def _summer_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    year = inputs.years[y]
    rate = year.summer_catch / state.pools[y, EXPLOITABLE]
    d_rate = 0.0
    for c in range(CLASSES):
        selectivity = state.curves[SUMMER_SELECTIVITY, c]
        decay = state.decay[y, c]
        d_decay = d_selectivity = 0.0
        for shell in range(2):
            retention_row = year.summer_retention[shell]
            killed = killed_share(state.curves[retention_row, c], inputs.handling)
            survival = decay - rate * selectivity * killed
            adjoint.july[y, shell, c] += adjoint.survivors[y, c] * floored(survival)
            d_survival = adjoint.survivors[y, c] * state.july[y, shell, c] * floored_slope(survival)
            d_survival += penalty_slope(survival)
            d_decay += d_survival
            d_rate -= d_survival * selectivity * killed
            d_selectivity -= d_survival * rate * killed
            adjoint.curves[retention_row, c] -= d_survival * rate * selectivity * (1 - inputs.handling)
        adjoint.curves[SUMMER_SELECTIVITY, c] += d_selectivity
        adjoint.curves[MORTALITY, c] -= year.summer_midpoint * d_decay * decay
    d_exploitable = adjoint.pools[y, EXPLOITABLE] - d_rate * rate / state.pools[y, EXPLOITABLE]
    for shell in range(2):
        retention_row = year.summer_retention[shell]
        for c in range(CLASSES):
            selectivity = state.curves[SUMMER_SELECTIVITY, c]
            crab = state.july[y, shell, c]
            adjoint.july[y, shell, c] += d_exploitable * selectivity * state.curves[retention_row, c]
            adjoint.curves[SUMMER_SELECTIVITY, c] += d_exploitable * crab * state.curves[retention_row, c]
            adjoint.curves[retention_row, c] += d_exploitable * crab * selectivity


@stage
def population(values: Floats, inputs: Inputs, state: State) -> None:
    first_year(values, inputs, state)
    for c in range(CLASSES):
        state.seasonal_survival[TO_JULY, c] = math.exp(-SPRING * state.curves[MORTALITY, c])
        state.seasonal_survival[TO_FEBRUARY, c] = math.exp(-AUTUMN * state.curves[MORTALITY, c])
    for year in range(state.since, len(inputs.years)):
        y: Any = np.uint32(year)  # unsigned, so that indexing skips the check for a negative position
        state.floored[y] = 0.0
        winter(y, inputs, state)
        summer(y, inputs, state)
        molt(y, inputs, state)


@stage
def population_adjoint(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for years_back in range(len(inputs.years) - state.since):
        y: Any = np.uint32(len(inputs.years) - 1 - years_back)
        molt_adjoint(y, AUTUMN - inputs.years[y].summer_midpoint, inputs, state, adjoint)
        _summer_adjoint(y, inputs, state, adjoint)
        _winter_adjoint(y, inputs, state, adjoint)
    first_year_adjoint(values, inputs, state, adjoint, gradient)
