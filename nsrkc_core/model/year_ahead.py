"""One year forward by the model's own steps, with the catch given by weight.

The state must hold a fit's curves, and `inputs.years` is the one year to take. Weights are in thousand lb.
"""

from typing import Any

import numpy as np

from nsrkc_core.model.admb.kernels import likelihood, population
from nsrkc_core.model.gmacs.kernels import likelihood as gmacs_likelihood
from nsrkc_core.model.gmacs.kernels.fishing import fish_summer, fish_winter
from nsrkc_core.model.gmacs.kernels.population import to_the_closing, to_the_opening
from nsrkc_core.model.kernels.compiling import entry, inline, stage
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    GMACS,
    SUMMER,
    SUMMER_FLEET,
    WINTER,
    WINTER_FLEET,
    Inputs,
    State,
    Workspace,
)
from nsrkc_core.model.kernels.life_cycle import molt
from nsrkc_core.units import Floats

MOST_TAKEN = 0.9  # of a season's retainable biomass
# What a season took: thousand crab kept, weight kept, weight killed with the discards, and 1 if MOST_TAKEN bound it.
CRAB, KEPT, KILLED, CAPPED = range(4)


@inline
def _within_reach(
    season: int, exposed: bool, weights: Floats, inputs: Inputs, state: State
) -> tuple[float, float, float]:
    """The retainable crab, their weight, and the weight of those released. With `exposed`, each is times g(Z)."""
    year = inputs.years[0]
    crab = state.february if season == WINTER else state.july
    gear = year.selectivity[WINTER_FLEET if season == WINTER else SUMMER_FLEET]
    number = weight = released = TINY
    for shell in range(2):
        retention = year.winter_retention if season == WINTER else year.summer_retention[shell]
        for c in range(CLASSES):
            exposure = state.exposure[0, season, c] if exposed else 1.0
            met = crab[0, shell, c] * state.curves[gear, c] * exposure
            number += met * state.curves[retention, c]
            weight += met * state.curves[retention, c] * weights[c]
            released += met * (1 - state.curves[retention, c]) * weights[c]
    return number, weight, released


@stage
def _fish(season: int, wanted: float, weights: Floats, inputs: Inputs, state: State, taken: Floats) -> None:
    """In the GMACS form the catch's mean weight depends a little on F, so the season is fished again with it."""
    y: Any = np.uint32(0)
    is_gmacs = inputs.form == GMACS
    number, weight, released = _within_reach(season, False, weights, inputs, state)
    kept = min(wanted, MOST_TAKEN * weight)
    attempts = 2 if is_gmacs and kept > 0 else 1
    for attempt in range(attempts):
        if attempt > 0:
            number, weight, released = _within_reach(season, True, weights, inputs, state)
        if season == WINTER:
            inputs.years[y].winter_catch = kept * number / weight
            if is_gmacs:
                fish_winter(y, inputs, state)
            else:
                population.winter(y, inputs, state)
        else:
            inputs.years[y].summer_catch = kept * number / weight
            if is_gmacs:
                fish_summer(y, inputs, state)
            else:
                population.summer(y, inputs, state)
    taken[CRAB] = kept * number / weight
    taken[KEPT] = kept
    taken[CAPPED] = kept < wanted
    taken[KILLED] = kept * (1 + inputs.handling * released / weight)


@entry
def year_ahead(
    february: Floats, wanted: Floats, recruits: Floats, weights: Floats, inputs: Inputs, work: Workspace, taken: Floats
) -> None:
    """Moves each stock in `february` on by a year, in place. `wanted` and `taken` are by stock and season.

    Any indices and length samples of `inputs` are predicted in `work`, for the last stock.
    """
    y: Any = np.uint32(0)
    state = work.states[0]
    for stock in range(len(february)):
        state.recruits[y] = recruits[stock]
        for shell in range(2):
            for c in range(CLASSES):
                state.february[y, shell, c] = february[stock, shell, c]
        for season in (WINTER, SUMMER):
            _fish(season, wanted[stock, season], weights, inputs, state, taken[stock, season])
            if inputs.form == GMACS and season == WINTER:
                to_the_opening(y, inputs, state)
            elif inputs.form == GMACS:
                to_the_closing(y, state)
        molt(y, inputs, state)
        for shell in range(2):
            for c in range(CLASSES):
                february[stock, shell, c] = state.february[y + 1, shell, c]
    values = work.values
    adjoint = work.states[1]
    sampled = len(inputs.indices) > 0
    if inputs.form == GMACS:
        gmacs_likelihood.composition_terms(inputs, state, adjoint, work.compositions, sampled)
        gmacs_likelihood.index_terms(inputs, state, adjoint, work.indices, sampled)
    else:
        likelihood.composition_terms(inputs, state, adjoint, work.compositions, sampled)
        likelihood.cpue_terms(values, inputs, state, adjoint, work.gradient, work.indices, sampled)
        likelihood.abundance_terms(values, inputs, state, adjoint, work.gradient, work.indices, sampled)
