"""The crab that each survey or fishery sees in the GMACS form: crab·S·(kept or released)·(share present)."""

import math
from typing import Any

from nsrkc_core.model.kernels.compiling import inline
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.layout import (
    ALL_SEASON,
    CLASSES,
    NEW,
    OLD,
    SUMMER,
    SUMMER_DISCARDED,
    SUMMER_RETAINED,
    WINTER,
    WINTER_POT,
    WINTER_RETAINED,
    State,
)

RELEASED_AT_LEAST = 1e-8
SHARE, SLOPE = 0, 1  # rows of State.present


@inline
def _season(sighting: Any) -> int:
    return WINTER if sighting.sees in (WINTER_POT, WINTER_RETAINED) else SUMMER


@inline
def _sorting(sighting: Any) -> tuple[float, float]:
    """a and b, where a + b·R of the crab caught are counted."""
    if sighting.sees in (WINTER_RETAINED, SUMMER_RETAINED):
        return 0.0, 1.0
    if sighting.sees == SUMMER_DISCARDED:
        return 1 + RELEASED_AT_LEAST, -1.0
    return 1.0, 0.0


@inline
def _presence(sighting: Any, season: int, state: State) -> None:
    """g(Z) for a sample taken all season, and exp(-t·Z) for one taken t season lengths after the opening."""
    y, time = sighting.year, sighting.time
    for c in range(CLASSES):
        if time == ALL_SEASON:
            state.present[SHARE, c] = state.exposure[y, season, c]
            state.present[SLOPE, c] = state.exposure_slope[y, season, c]
        else:
            share = math.exp(-time * state.hazard[y, season, c]) if time else 1.0
            state.present[SHARE, c] = share
            state.present[SLOPE, c] = -time * share


@inline
def see(sighting: Any, state: State) -> float:
    """Fills `state.seen`, and returns its total."""
    y, gear, retention = sighting.year, sighting.gear, sighting.retention
    season = _season(sighting)
    base, per_retention = _sorting(sighting)
    crab = state.february if season == WINTER else state.july
    _presence(sighting, season, state)
    total = TINY
    for c in range(CLASSES):
        share = state.curves[gear, c] * (base + per_retention * state.curves[retention, c]) * state.present[SHARE, c]
        for shell in range(2):
            state.seen[shell * CLASSES + c] = crab[y, shell, c] * share
            total += crab[y, shell, c] * share
    return total


@inline
def see_adjoint(sighting: Any, state: State, adjoint: State) -> None:
    """To follow `see` at once, as it reads what that left in `state.present`."""
    y, gear, retention = sighting.year, sighting.gear, sighting.retention
    season = _season(sighting)
    base, per_retention = _sorting(sighting)
    crab = state.february if season == WINTER else state.july
    d_crab = adjoint.february if season == WINTER else adjoint.july
    for c in range(CLASSES):
        selectivity = state.curves[gear, c]
        present = state.present[SHARE, c]
        counted = base + per_retention * state.curves[retention, c]
        d_share = adjoint.seen[c] * crab[y, NEW, c] + adjoint.seen[CLASSES + c] * crab[y, OLD, c]
        for shell in range(2):
            d_crab[y, shell, c] += adjoint.seen[shell * CLASSES + c] * selectivity * counted * present
        adjoint.curves[gear, c] += d_share * counted * present
        adjoint.curves[retention, c] += d_share * selectivity * per_retention * present
        adjoint.hazard[y, season, c] += d_share * selectivity * counted * state.present[SLOPE, c]
