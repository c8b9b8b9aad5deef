"""The GMACS form's fishing seasons. Each F is solved for, so that the retained catch is exact.

Fleet k keeps K = S·R and kills V = S·(R + h(1 - R)). It retains T = F·Σ crab·K·g(Z), with g(Z) = (1 - exp(-Z))/Z.

Since T equals the catch whatever the parameters, F moves so as to undo any change in T. So the adjoints give each
T the weight λ that makes the objective's derivative by F vanish, and carry λ back with F held still.
"""

import math
from typing import Any

from nsrkc_core.model.kernels.compiling import inline
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    DURING_SUMMER,
    HESSIAN_ROW,
    NEW,
    OLD,
    SUBSISTENCE_FLEET,
    SUMMER,
    SUMMER_FLEET,
    WINTER,
    WINTER_FLEET,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.life_cycle import killed_share
from nsrkc_core.units import Floats

HIGHEST_F = 10.0  # a catch that this cannot take is penalised, and fails the fit
SHORTFALL_PENALTY = 1000.0
_TOLERANCE = 1e-13
_MOST_ITERATIONS = 50
_SERIES_LIMIT = 0.5
_SERIES = tuple((-1) ** power / math.factorial(power + 2) for power in range(11, -1, -1))


@inline
def _expose(y: int, season: int, c: int, hazard: float, state: State) -> tuple[float, float]:
    """Stores Z, g(Z) and its slope in the state, and returns the last two.

    A small Z takes the series of (1 - g)/Z, which keeps its precision down to Z = 0 and needs no exponential.
    """
    if hazard < _SERIES_LIMIT:
        rest = 0.0
        for coefficient in _SERIES:
            rest = rest * hazard + coefficient
        exposure = 1 - hazard * rest
        slope = rest - exposure
    else:
        left = math.exp(-hazard)
        exposure = (1 - left) / hazard
        slope = (left - exposure) / hazard
    state.hazard[y, season, c] = hazard
    state.exposure[y, season, c] = exposure
    state.exposure_slope[y, season, c] = slope
    return exposure, slope


@inline
def survival(y: int, season: int, c: int, state: State) -> float:
    """exp(-Z)."""
    return 1 - state.hazard[y, season, c] * state.exposure[y, season, c]


@inline
def _shortfall(y: int, fleet: int, catch: float, state: State) -> float:
    """ln(catch / T) where even the highest F falls short, and otherwise 0."""
    if state.fishing[y, fleet] < HIGHEST_F:
        return 0.0
    return max(math.log(catch / (HIGHEST_F * state.catch_per_f[y, fleet])), 0.0)


@inline
def _penalty_weight(y: int, fleet: int, shortfall: float, state: State) -> float:
    """λ for a fleet whose F is stuck: the penalty's derivative by T."""
    return -2 * SHORTFALL_PENALTY * shortfall / (HIGHEST_F * state.catch_per_f[y, fleet])


@inline
def _bounded(rate: float) -> float:
    return min(max(rate, 0.0), HIGHEST_F)


@inline
def _is_met(lacking: float, catch: float, attempt: int) -> bool:
    """A first guess is always corrected once, since a Hessian's differences would magnify what it lacks."""
    allowed = _TOLERANCE * catch if attempt > 0 else 0.0
    return abs(lacking) <= allowed


@inline
def retention_row(y: int, fleet: int, inputs: Inputs) -> Any:
    year = inputs.years[y]
    if fleet == SUMMER_FLEET:
        return year.summer_retention[NEW]
    return year.winter_retention if fleet == WINTER_FLEET else year.subsistence_retention


@inline
def _meet(y: int, fleet: int, crab: Floats, inputs: Inputs, state: State) -> None:
    """Leaves the fleet's crab·K and V in the state, as neither depends on F."""
    gear = inputs.years[y].selectivity[fleet]
    retention = retention_row(y, fleet, inputs)
    for c in range(CLASSES):
        selectivity, kept = state.curves[gear, c], state.curves[retention, c]
        state.keepable[fleet, c] = (crab[y, NEW, c] + crab[y, OLD, c]) * selectivity * kept
        state.kills[fleet, c] = selectivity * killed_share(kept, inputs.handling)


@inline
def _meet_adjoint(
    y: int,
    fleet: int,
    season: int,
    d_per_f: float,
    crab: Floats,
    d_crab: Floats,
    inputs: Inputs,
    state: State,
    adjoint: State,
) -> None:
    """`d_per_f` is λ·F, and `adjoint.hazard` must hold the whole derivative by Z."""
    gear = inputs.years[y].selectivity[fleet]
    retention = retention_row(y, fleet, inputs)
    for c in range(CLASSES):
        selectivity, kept = state.curves[gear, c], state.curves[retention, c]
        d_keepable = d_per_f * state.exposure[y, season, c]
        d_kills = adjoint.hazard[y, season, c] * state.fishing[y, fleet]
        d_kept = d_keepable * (crab[y, NEW, c] + crab[y, OLD, c])  # by S·R
        adjoint.curves[gear, c] += d_kept * kept + d_kills * killed_share(kept, inputs.handling)
        adjoint.curves[retention, c] += selectivity * (d_kept + d_kills * (1 - inputs.handling))
        for shell in range(2):
            d_crab[y, shell, c] += d_keepable * selectivity * kept


@inline
def _by_rate(y: int, fleet: int, season: int, state: State, adjoint: State) -> float:
    """The objective's derivative by this fleet's F, were it free."""
    total = 0.0
    for c in range(CLASSES):
        total += adjoint.hazard[y, season, c] * state.kills[fleet, c]
    return total


@inline
def _first_guess(y: int, fleet: int, catch: float, state: State) -> float:
    """The F that would take the catch if no crab died meanwhile. It is too low, which is the safe side for Newton.

    A Hessian's row starts from the F of the row before, which is all but right.
    """
    if state.depth == HESSIAN_ROW:
        return state.fishing[y, fleet]
    keepable = TINY
    for c in range(CLASSES):
        keepable += state.keepable[fleet, c]
    return _bounded(catch / keepable)


@inline
def _try_winter(y: int, commercial: float, subsistence: float, state: State) -> None:
    """Z_w = F_1·V_1 + F_2·V_2, and the catches and their slopes at these F.

    The first fleet is the commercial one, and the second is subsistence.
    """
    first_per_f = second_per_f = TINY
    first_by_first = first_by_second = second_by_first = second_by_second = 0.0
    for c in range(CLASSES):
        kills_first, kills_second = state.kills[WINTER_FLEET, c], state.kills[SUBSISTENCE_FLEET, c]
        keeps_first, keeps_second = state.keepable[WINTER_FLEET, c], state.keepable[SUBSISTENCE_FLEET, c]
        exposure, slope = _expose(y, WINTER, c, commercial * kills_first + subsistence * kills_second, state)
        first_per_f += keeps_first * exposure
        second_per_f += keeps_second * exposure
        first_by_first += keeps_first * slope * kills_first
        first_by_second += keeps_first * slope * kills_second
        second_by_first += keeps_second * slope * kills_first
        second_by_second += keeps_second * slope * kills_second
    state.fishing[y, WINTER_FLEET], state.fishing[y, SUBSISTENCE_FLEET] = commercial, subsistence
    state.catch_per_f[y, WINTER_FLEET], state.catch_per_f[y, SUBSISTENCE_FLEET] = first_per_f, second_per_f
    state.catch_slopes[y, WINTER_FLEET, WINTER_FLEET] = first_per_f + commercial * first_by_first
    state.catch_slopes[y, WINTER_FLEET, SUBSISTENCE_FLEET] = commercial * first_by_second
    state.catch_slopes[y, SUBSISTENCE_FLEET, WINTER_FLEET] = subsistence * second_by_first
    state.catch_slopes[y, SUBSISTENCE_FLEET, SUBSISTENCE_FLEET] = second_per_f + subsistence * second_by_second


@inline
def _winter_slopes(y: int, state: State) -> tuple[float, float, float, float]:
    """The commercial catch's slopes by both fleets' F, and then the subsistence catch's."""
    slopes = state.catch_slopes
    return (
        slopes[y, WINTER_FLEET, WINTER_FLEET],
        slopes[y, WINTER_FLEET, SUBSISTENCE_FLEET],
        slopes[y, SUBSISTENCE_FLEET, WINTER_FLEET],
        slopes[y, SUBSISTENCE_FLEET, SUBSISTENCE_FLEET],
    )


@inline
def _solve_pair(a: float, b: float, c: float, d: float, first: float, second: float) -> tuple[float, float]:
    """x and y in ax + by = first and cx + dy = second."""
    y = (second - c / a * first) / (d - c / a * b)
    return (first - b * y) / a, y


@inline
def fish_winter(y: int, inputs: Inputs, state: State) -> None:
    """Newton's method on both fleets at once. A fleet that is stuck at the highest F gets the equation step = 0."""
    year = inputs.years[y]
    _meet(y, WINTER_FLEET, state.february, inputs, state)
    _meet(y, SUBSISTENCE_FLEET, state.february, inputs, state)
    commercial = _first_guess(y, WINTER_FLEET, year.winter_catch, state)
    subsistence = _first_guess(y, SUBSISTENCE_FLEET, year.subsistence_catch, state)
    for attempt in range(_MOST_ITERATIONS):
        _try_winter(y, commercial, subsistence, state)
        commercial_lacking = year.winter_catch - commercial * state.catch_per_f[y, WINTER_FLEET]
        subsistence_lacking = year.subsistence_catch - subsistence * state.catch_per_f[y, SUBSISTENCE_FLEET]
        a, b, c, d = _winter_slopes(y, state)
        if commercial == HIGHEST_F and commercial_lacking > 0:
            a, b, commercial_lacking = 1.0, 0.0, 0.0
        if subsistence == HIGHEST_F and subsistence_lacking > 0:
            c, d, subsistence_lacking = 0.0, 1.0, 0.0
        if _is_met(commercial_lacking, year.winter_catch, attempt) and _is_met(
            subsistence_lacking, year.subsistence_catch, attempt
        ):
            break
        commercial_step, subsistence_step = _solve_pair(a, b, c, d, commercial_lacking, subsistence_lacking)
        commercial = _bounded(commercial + commercial_step)
        subsistence = _bounded(subsistence + subsistence_step)
    state.floored[y] += SHORTFALL_PENALTY * _shortfall(y, WINTER_FLEET, year.winter_catch, state) ** 2
    state.floored[y] += SHORTFALL_PENALTY * _shortfall(y, SUBSISTENCE_FLEET, year.subsistence_catch, state) ** 2


@inline
def _winter_weights(y: int, inputs: Inputs, state: State, adjoint: State) -> tuple[float, float]:
    """λ of the commercial fleet, and of the subsistence fleet."""
    year = inputs.years[y]
    commercial = -_by_rate(y, WINTER_FLEET, WINTER, state, adjoint)
    subsistence = -_by_rate(y, SUBSISTENCE_FLEET, WINTER, state, adjoint)
    a, c, b, d = _winter_slopes(y, state)  # transposed
    shortfall = _shortfall(y, WINTER_FLEET, year.winter_catch, state)
    if shortfall > 0:
        a, b, commercial = 1.0, 0.0, _penalty_weight(y, WINTER_FLEET, shortfall, state)
    shortfall = _shortfall(y, SUBSISTENCE_FLEET, year.subsistence_catch, state)
    if shortfall > 0:
        c, d, subsistence = 0.0, 1.0, _penalty_weight(y, SUBSISTENCE_FLEET, shortfall, state)
    return _solve_pair(a, b, c, d, commercial, subsistence)


@inline
def fish_winter_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    _meet(y, WINTER_FLEET, state.february, inputs, state)
    _meet(y, SUBSISTENCE_FLEET, state.february, inputs, state)
    commercial_weight, subsistence_weight = _winter_weights(y, inputs, state, adjoint)
    d_commercial = commercial_weight * state.fishing[y, WINTER_FLEET]
    d_subsistence = subsistence_weight * state.fishing[y, SUBSISTENCE_FLEET]
    for c in range(CLASSES):
        d_exposure = d_commercial * state.keepable[WINTER_FLEET, c]
        d_exposure += d_subsistence * state.keepable[SUBSISTENCE_FLEET, c]
        adjoint.hazard[y, WINTER, c] += d_exposure * state.exposure_slope[y, WINTER, c]
    _meet_adjoint(y, WINTER_FLEET, WINTER, d_commercial, state.february, adjoint.february, inputs, state, adjoint)
    _meet_adjoint(y, SUBSISTENCE_FLEET, WINTER, d_subsistence, state.february, adjoint.february, inputs, state, adjoint)


@inline
def fish_summer(y: int, inputs: Inputs, state: State) -> None:
    """Z_s = s_2·M + F·V, by Newton's method."""
    year = inputs.years[y]
    _meet(y, SUMMER_FLEET, state.july, inputs, state)
    rate = _first_guess(y, SUMMER_FLEET, year.summer_catch, state)
    for attempt in range(_MOST_ITERATIONS):
        per_f, by_f = TINY, 0.0
        for c in range(CLASSES):
            keepable, kills = state.keepable[SUMMER_FLEET, c], state.kills[SUMMER_FLEET, c]
            natural_hazard = year.seasons[DURING_SUMMER] * state.curves[year.mortality, c]
            exposure, slope = _expose(y, SUMMER, c, natural_hazard + rate * kills, state)
            per_f += keepable * exposure
            by_f += keepable * slope * kills
        state.fishing[y, SUMMER_FLEET] = rate
        state.catch_per_f[y, SUMMER_FLEET] = per_f
        state.catch_slopes[y, SUMMER_FLEET, SUMMER_FLEET] = per_f + rate * by_f
        lacking = year.summer_catch - rate * per_f
        if _is_met(lacking, year.summer_catch, attempt) or (rate == HIGHEST_F and lacking > 0):
            break
        rate = _bounded(rate + lacking / (per_f + rate * by_f))
    state.floored[y] += SHORTFALL_PENALTY * _shortfall(y, SUMMER_FLEET, year.summer_catch, state) ** 2


@inline
def fish_summer_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    year = inputs.years[y]
    rate = state.fishing[y, SUMMER_FLEET]
    _meet(y, SUMMER_FLEET, state.july, inputs, state)
    shortfall = _shortfall(y, SUMMER_FLEET, year.summer_catch, state)
    if shortfall > 0:
        d_per_f = rate * _penalty_weight(y, SUMMER_FLEET, shortfall, state)
    else:
        d_rate = _by_rate(y, SUMMER_FLEET, SUMMER, state, adjoint) + adjoint.fishing[y, SUMMER_FLEET]
        d_per_f = -rate * d_rate / state.catch_slopes[y, SUMMER_FLEET, SUMMER_FLEET]
    for c in range(CLASSES):
        adjoint.hazard[y, SUMMER, c] += d_per_f * state.keepable[SUMMER_FLEET, c] * state.exposure_slope[y, SUMMER, c]
        adjoint.curves[year.mortality, c] += adjoint.hazard[y, SUMMER, c] * year.seasons[DURING_SUMMER]
    _meet_adjoint(y, SUMMER_FLEET, SUMMER, d_per_f, state.july, adjoint.july, inputs, state, adjoint)
