"""The crab that each survey or fishery sees, by shell and length, written to `state.seen`."""

import math
from typing import Any

from nsrkc_core.model.kernels.compiling import inline
from nsrkc_core.model.kernels.floors import TINY, floored, floored_slope
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    EXPLOITABLE,
    MORTALITY,
    NEW,
    OLD,
    SUMMER_DISCARDED,
    SUMMER_RETAINED,
    SUMMER_SELECTIVITY,
    TRAWL,
    TRAWL_SELECTIVITY,
    WINTER_POT,
    WINTER_RETAINED,
    WINTER_SELECTIVITY,
    Inputs,
    State,
)


@inline
def _trawl(sighting: Any, inputs: Inputs, state: State) -> None:
    """T = (N·exp(-t M) - P_c·C)·exp(-(y_t - t) M)·S_t, with t = min(y_c, y_t)."""
    y = sighting.year
    year = inputs.years[y]
    early = min(year.summer_midpoint, sighting.time)
    rate = sighting.caught_share * year.summer_catch / state.pools[y, EXPLOITABLE]
    before, after, mortality = 1.0, 1.0, 0.0
    for c in range(CLASSES):
        if state.curves[MORTALITY, c] != mortality:  # most classes share one M, and so its exponentials
            mortality = state.curves[MORTALITY, c]
            before, after = math.exp(-early * mortality), math.exp((early - sighting.time) * mortality)
        state.present[0, c], state.present[1, c] = before, after  # for the adjoint
        for shell in range(2):
            caught = rate * state.curves[SUMMER_SELECTIVITY, c] * state.curves[year.summer_retention[shell], c]
            left = state.july[y, shell, c] * floored(before - caught) * after
            state.seen[shell * CLASSES + c] = left * state.curves[TRAWL_SELECTIVITY, c]


@inline
def _trawl_adjoint(sighting: Any, inputs: Inputs, state: State, adjoint: State) -> None:
    y = sighting.year
    year = inputs.years[y]
    early = min(year.summer_midpoint, sighting.time)
    rate = sighting.caught_share * year.summer_catch / state.pools[y, EXPLOITABLE]
    d_rate = 0.0
    for c in range(CLASSES):
        before, after = state.present[0, c], state.present[1, c]
        pot = state.curves[SUMMER_SELECTIVITY, c]
        net = state.curves[TRAWL_SELECTIVITY, c]
        for shell in range(2):
            retention_row = year.summer_retention[shell]
            crab = state.july[y, shell, c]
            cell = shell * CLASSES + c
            d_seen = adjoint.seen[cell]
            survival = before - rate * pot * state.curves[retention_row, c]
            adjoint.july[y, shell, c] += d_seen * floored(survival) * after * net
            adjoint.curves[TRAWL_SELECTIVITY, c] += d_seen * crab * floored(survival) * after
            d_survival = d_seen * crab * floored_slope(survival) * after * net
            adjoint.curves[MORTALITY, c] += d_seen * state.seen[cell] * (early - sighting.time)
            adjoint.curves[MORTALITY, c] -= d_survival * before * early
            adjoint.curves[SUMMER_SELECTIVITY, c] -= d_survival * rate * state.curves[retention_row, c]
            adjoint.curves[retention_row, c] -= d_survival * rate * pot
            d_rate -= d_survival * pot * state.curves[retention_row, c]
    adjoint.pools[y, EXPLOITABLE] -= d_rate * rate / state.pools[y, EXPLOITABLE]


@inline
def _pot_terms(sees: int) -> tuple[bool, int, float, float]:
    """Whether it is in winter, its selectivity row, and the base and sign of the share seen: base + sign·retention."""
    in_winter = sees in (WINTER_POT, WINTER_RETAINED)
    gear_row = WINTER_SELECTIVITY if in_winter else SUMMER_SELECTIVITY
    if sees in (WINTER_RETAINED, SUMMER_RETAINED):
        return in_winter, gear_row, 0.0, 1.0
    if sees == SUMMER_DISCARDED:
        return in_winter, gear_row, 1.0, -1.0
    return in_winter, gear_row, 1.0, 0.0


@inline
def _pots(sighting: Any, inputs: Inputs, state: State) -> None:
    y = sighting.year
    year = inputs.years[y]
    in_winter, gear_row, base, sign = _pot_terms(sighting.sees)
    crab = state.february if in_winter else state.july
    for shell in range(2):
        retention_row = year.winter_retention if in_winter else year.summer_retention[shell]
        for c in range(CLASSES):
            share = base + sign * state.curves[retention_row, c]
            state.seen[shell * CLASSES + c] = crab[y, shell, c] * state.curves[gear_row, c] * share


@inline
def _pots_adjoint(sighting: Any, inputs: Inputs, state: State, adjoint: State) -> None:
    y = sighting.year
    year = inputs.years[y]
    in_winter, gear_row, base, sign = _pot_terms(sighting.sees)
    crab = state.february if in_winter else state.july
    d_crab = adjoint.february if in_winter else adjoint.july
    new_row = year.winter_retention if in_winter else year.summer_retention[NEW]
    old_row = year.winter_retention if in_winter else year.summer_retention[OLD]
    for c in range(CLASSES):
        selected = state.curves[gear_row, c]
        d_new, d_old = adjoint.seen[c], adjoint.seen[CLASSES + c]
        new, old = crab[y, NEW, c], crab[y, OLD, c]
        d_new_selected = d_new * (base + sign * state.curves[new_row, c])
        d_old_selected = d_old * (base + sign * state.curves[old_row, c])
        d_crab[y, NEW, c] += d_new_selected * selected
        d_crab[y, OLD, c] += d_old_selected * selected
        adjoint.curves[gear_row, c] += d_new_selected * new + d_old_selected * old
        adjoint.curves[new_row, c] += d_new * new * selected * sign
        adjoint.curves[old_row, c] += d_old * old * selected * sign


@inline
def see(sighting: Any, inputs: Inputs, state: State) -> float:
    """Fills `state.seen` and returns its total."""
    if sighting.sees == TRAWL:
        _trawl(sighting, inputs, state)
    else:
        _pots(sighting, inputs, state)
    total = TINY
    for cell in range(2 * CLASSES):
        total += state.seen[cell]
    return total


@inline
def see_adjoint(sighting: Any, inputs: Inputs, state: State, adjoint: State) -> None:
    """Passes `adjoint.seen` back. `state.seen` must still hold this sighting."""
    if sighting.sees == TRAWL:
        _trawl_adjoint(sighting, inputs, state, adjoint)
    else:
        _pots_adjoint(sighting, inputs, state, adjoint)
