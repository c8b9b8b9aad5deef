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
    INITIAL_SHARES,
    MOLTING,
    MORTALITY,
    NEW,
    OLD,
    RECRUIT_SHARES,
    SPRING,
    SUMMER_SELECTIVITY,
    WINTER_IMMATURE,
    WINTER_LEGAL,
    WINTER_MATURE,
    WINTER_SELECTIVITY,
    Inputs,
    State,
)
from nsrkc_core.units import Floats

TO_JULY, TO_FEBRUARY = 0, 1


@inline
def _killed_share(retention: float, handling: float) -> float:
    return retention + handling * (1 - retention)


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
def _winter(y: int, inputs: Inputs, state: State) -> None:
    """N = (W - winter removals)·exp(-0.42 M)."""
    retention = inputs.years[y].winter_retention
    legal = mature = immature = TINY
    for c in range(CLASSES):
        vulnerable = (state.february[y, NEW, c] + state.february[y, OLD, c]) * state.curves[WINTER_SELECTIVITY, c]
        legal += vulnerable * state.curves[retention, c]
        if inputs.classes[c].mature:
            mature += vulnerable
        else:
            immature += vulnerable
    state.pools[y, WINTER_LEGAL] = legal
    state.pools[y, WINTER_MATURE] = mature
    state.pools[y, WINTER_IMMATURE] = immature
    commercial, on_mature, on_immature = _winter_rates(y, inputs, state)
    for c in range(CLASSES):
        rate = commercial * _killed_share(state.curves[retention, c], inputs.handling)
        rate += on_mature if inputs.classes[c].mature else on_immature
        survival = 1 - state.curves[WINTER_SELECTIVITY, c] * rate
        state.floored[y] += penalty(survival)
        left = floored(survival) * state.seasonal_survival[TO_JULY, c]
        for shell in range(2):
            state.july[y, shell, c] = state.february[y, shell, c] * left


@inline
def _winter_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    retention = inputs.years[y].winter_retention
    commercial, on_mature, on_immature = _winter_rates(y, inputs, state)
    d_commercial = d_on_mature = d_on_immature = 0.0
    for c in range(CLASSES):
        selectivity = state.curves[WINTER_SELECTIVITY, c]
        killed = _killed_share(state.curves[retention, c], inputs.handling)
        rate = commercial * killed + (on_mature if inputs.classes[c].mature else on_immature)
        survival = 1 - selectivity * rate
        natural = state.seasonal_survival[TO_JULY, c]
        d_left = 0.0
        for shell in range(2):
            d_left += adjoint.july[y, shell, c] * state.february[y, shell, c]
            adjoint.february[y, shell, c] += adjoint.july[y, shell, c] * floored(survival) * natural
        adjoint.curves[MORTALITY, c] -= SPRING * d_left * floored(survival) * natural
        d_survival = d_left * natural * floored_slope(survival) + penalty_slope(survival)
        adjoint.curves[WINTER_SELECTIVITY, c] -= d_survival * rate
        d_rate = -d_survival * selectivity
        d_commercial += d_rate * killed
        adjoint.curves[retention, c] += d_rate * commercial * (1 - inputs.handling)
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
        d_vulnerable = d_legal * state.curves[retention, c] + (d_mature if inputs.classes[c].mature else d_immature)
        adjoint.curves[retention, c] += d_legal * crab * selectivity
        adjoint.curves[WINTER_SELECTIVITY, c] += d_vulnerable * crab
        for shell in range(2):
            adjoint.february[y, shell, c] += d_vulnerable * selectivity


@inline
def _summer(y: int, inputs: Inputs, state: State) -> None:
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
        survivors = 0.0
        for shell in range(2):
            killed = _killed_share(state.curves[year.summer_retention[shell], c], inputs.handling)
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
        selectivity, decay = state.curves[SUMMER_SELECTIVITY, c], state.decay[y, c]
        d_decay = d_selectivity = 0.0
        for shell in range(2):
            retention = year.summer_retention[shell]
            killed = _killed_share(state.curves[retention, c], inputs.handling)
            survival = decay - rate * selectivity * killed
            adjoint.july[y, shell, c] += adjoint.survivors[y, c] * floored(survival)
            d_survival = adjoint.survivors[y, c] * state.july[y, shell, c] * floored_slope(survival)
            d_survival += penalty_slope(survival)
            d_decay += d_survival
            d_rate -= d_survival * selectivity * killed
            d_selectivity -= d_survival * rate * killed
            adjoint.curves[retention, c] -= d_survival * rate * selectivity * (1 - inputs.handling)
        adjoint.curves[SUMMER_SELECTIVITY, c] += d_selectivity
        adjoint.curves[MORTALITY, c] -= year.summer_midpoint * d_decay * decay
    d_exploitable = adjoint.pools[y, EXPLOITABLE] - d_rate * rate / state.pools[y, EXPLOITABLE]
    for shell in range(2):
        retention = year.summer_retention[shell]
        for c in range(CLASSES):
            selectivity, crab = state.curves[SUMMER_SELECTIVITY, c], state.july[y, shell, c]
            adjoint.july[y, shell, c] += d_exploitable * selectivity * state.curves[retention, c]
            adjoint.curves[SUMMER_SELECTIVITY, c] += d_exploitable * crab * state.curves[retention, c]
            adjoint.curves[retention, c] += d_exploitable * crab * selectivity


@inline
def _molt(y: int, state: State) -> None:
    """New shell = ((U·m) G)·z + recruits and old shell = U·(1 - m)·z, with z = exp(-(0.58 - y_c) M)."""
    for j in range(CLASSES):
        grown = 0.0
        for i in range(j + 1):
            grown += state.survivors[y, i] * state.curves[MOLTING, i] * state.growth[i, j]
        natural = state.seasonal_survival[TO_FEBRUARY, j] / state.decay[y, j]
        state.february[y + 1, NEW, j] = grown * natural + state.recruits[y] * state.curves[RECRUIT_SHARES, j]
        state.february[y + 1, OLD, j] = state.survivors[y, j] * (1 - state.curves[MOLTING, j]) * natural


@inline
def _molt_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    duration = AUTUMN - inputs.years[y].summer_midpoint
    for j in range(CLASSES):
        d_new, d_old = adjoint.february[y + 1, NEW, j], adjoint.february[y + 1, OLD, j]
        share = state.curves[RECRUIT_SHARES, j]
        adjoint.recruits[y] += d_new * share
        adjoint.curves[RECRUIT_SHARES, j] += d_new * state.recruits[y]
        grown = state.february[y + 1, NEW, j] - state.recruits[y] * share
        adjoint.curves[MORTALITY, j] -= duration * (d_new * grown + d_old * state.february[y + 1, OLD, j])
        natural = state.seasonal_survival[TO_FEBRUARY, j] / state.decay[y, j]
        adjoint.seen[j], adjoint.seen[CLASSES + j] = d_new * natural, d_old * natural
    for i in range(CLASSES):
        molting, survivors = state.curves[MOLTING, i], state.survivors[y, i]
        d_molted, d_unmolted = 0.0, adjoint.seen[CLASSES + i]
        for j in range(i, CLASSES):
            d_molted += adjoint.seen[j] * state.growth[i, j]
            adjoint.growth[i, j] += adjoint.seen[j] * survivors * molting
        adjoint.survivors[y, i] = d_molted * molting + d_unmolted * (1 - molting)
        adjoint.curves[MOLTING, i] += (d_molted - d_unmolted) * survivors


@stage
def population(values: Floats, inputs: Inputs, state: State) -> None:
    initial = math.exp(values[inputs.initial_at])
    for c in range(CLASSES):
        state.seasonal_survival[TO_JULY, c] = math.exp(-SPRING * state.curves[MORTALITY, c])
        state.seasonal_survival[TO_FEBRUARY, c] = math.exp(-AUTUMN * state.curves[MORTALITY, c])
        state.february[0, NEW, c] = initial * state.curves[INITIAL_SHARES, c]
    for y in range(len(inputs.years)):
        state.floored[y] = 0.0
        _winter(y, inputs, state)
        _summer(y, inputs, state)
        _molt(y, state)


@stage
def population_adjoint(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for back in range(len(inputs.years)):
        y: Any = np.uint32(
            len(inputs.years) - 1 - back
        )  # unsigned, so that indexing skips the check for a negative position
        _molt_adjoint(y, inputs, state, adjoint)
        _summer_adjoint(y, inputs, state, adjoint)
        _winter_adjoint(y, inputs, state, adjoint)
    initial = math.exp(values[inputs.initial_at])
    for c in range(CLASSES):
        gradient[inputs.initial_at] += adjoint.february[0, NEW, c] * state.february[0, NEW, c]
        adjoint.curves[INITIAL_SHARES, c] += adjoint.february[0, NEW, c] * initial
