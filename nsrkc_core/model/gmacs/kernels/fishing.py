"""The GMACS form's fishing seasons. Each F is solved for, so that the retained catch is exact.

Fleet k keeps K = S·R and kills V = S·(R + h(1 - R)). It retains T = F·Σ crab·K·g(Z), with g(Z) = (1 - exp(-Z))/Z.

Since T equals the catch whatever the parameters, F moves so as to undo any change in T. So the adjoints give each
T the weight λ that makes the objective's derivative by F vanish, and carry λ back with F held still.
"""

import math

from nsrkc_core.model.kernels.compiling import inline
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    MORTALITY,
    NEW,
    OLD,
    SUBSISTENCE_FLEET,
    SUMMER,
    SUMMER_FLEET,
    SUMMER_SELECTIVITY,
    WINTER,
    WINTER_FLEET,
    WINTER_SELECTIVITY,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.life_cycle import killed_share

HIGHEST_F = 10.0  # a catch that this cannot take is penalised, and fails the fit
SHORTFALL_PENALTY = 1000.0
SUBSISTENCE_ERROR = 1e-6  # the share of crab that subsistence fishers keep or release against the rule
_TOLERANCE = 1e-13
_MOST_ITERATIONS = 50
_SERIES_LIMIT = 0.5
_SERIES = tuple((-1) ** power / math.factorial(power + 2) for power in range(11, -1, -1))


@inline
def _expose(y: int, season: int, c: int, hazard: float, state: State) -> tuple[float, float]:
    """g and its slope. The series, of (1 - g)/Z, keeps its precision down to Z = 0 and needs no exponential."""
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
def _subsistence_retention(c: int, inputs: Inputs) -> float:
    return 1 - SUBSISTENCE_ERROR if inputs.classes[c].mature else SUBSISTENCE_ERROR


@inline
def _try_winter(y: int, commercial: float, subsistence: float, inputs: Inputs, state: State) -> None:
    """Z_w = F_1·V_1 + F_2·V_2, and the catches and their slopes at these F."""
    row = inputs.years[y].winter_retention
    first = second = TINY
    first_by_first = first_by_second = second_by_first = second_by_second = 0.0
    for c in range(CLASSES):
        selectivity, kept, eaten = (
            state.curves[WINTER_SELECTIVITY, c],
            state.curves[row, c],
            _subsistence_retention(c, inputs),
        )
        kills_first = selectivity * killed_share(kept, inputs.handling)
        kills_second = selectivity * killed_share(eaten, inputs.handling)
        exposure, slope = _expose(y, WINTER, c, commercial * kills_first + subsistence * kills_second, state)
        selected = (state.february[y, NEW, c] + state.february[y, OLD, c]) * selectivity
        first += selected * kept * exposure
        second += selected * eaten * exposure
        first_by_first += selected * kept * slope * kills_first
        first_by_second += selected * kept * slope * kills_second
        second_by_first += selected * eaten * slope * kills_first
        second_by_second += selected * eaten * slope * kills_second
    state.fishing[y, WINTER_FLEET], state.fishing[y, SUBSISTENCE_FLEET] = commercial, subsistence
    state.catch_per_f[y, WINTER_FLEET], state.catch_per_f[y, SUBSISTENCE_FLEET] = first, second
    state.catch_slopes[y, WINTER_FLEET, WINTER_FLEET] = first + commercial * first_by_first
    state.catch_slopes[y, WINTER_FLEET, SUBSISTENCE_FLEET] = commercial * first_by_second
    state.catch_slopes[y, SUBSISTENCE_FLEET, WINTER_FLEET] = subsistence * second_by_first
    state.catch_slopes[y, SUBSISTENCE_FLEET, SUBSISTENCE_FLEET] = second + subsistence * second_by_second


@inline
def _winter_slopes(y: int, state: State) -> tuple[float, float, float, float]:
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
    """Newton's method on both fleets at once, from F = 0."""
    year = inputs.years[y]
    commercial = subsistence = 0.0
    for _ in range(_MOST_ITERATIONS):
        _try_winter(y, commercial, subsistence, inputs, state)
        first = year.winter_catch - commercial * state.catch_per_f[y, WINTER_FLEET]
        second = year.subsistence_catch - subsistence * state.catch_per_f[y, SUBSISTENCE_FLEET]
        a, b, c, d = _winter_slopes(y, state)
        if commercial == HIGHEST_F and first > 0:
            a, b, first = 1.0, 0.0, 0.0
        if subsistence == HIGHEST_F and second > 0:
            c, d, second = 0.0, 1.0, 0.0
        if abs(first) <= _TOLERANCE * year.winter_catch and abs(second) <= _TOLERANCE * year.subsistence_catch:
            break
        first, second = _solve_pair(a, b, c, d, first, second)
        commercial, subsistence = _bounded(commercial + first), _bounded(subsistence + second)
    state.floored[y] += SHORTFALL_PENALTY * _shortfall(y, WINTER_FLEET, year.winter_catch, state) ** 2
    state.floored[y] += SHORTFALL_PENALTY * _shortfall(y, SUBSISTENCE_FLEET, year.subsistence_catch, state) ** 2


@inline
def _winter_weights(y: int, inputs: Inputs, state: State, adjoint: State) -> tuple[float, float]:
    """λ of both fleets."""
    year = inputs.years[y]
    first = second = 0.0
    for c in range(CLASSES):
        d_rate = adjoint.hazard[y, WINTER, c] * state.curves[WINTER_SELECTIVITY, c]
        first -= d_rate * killed_share(state.curves[year.winter_retention, c], inputs.handling)
        second -= d_rate * killed_share(_subsistence_retention(c, inputs), inputs.handling)
    a, lower, b, d = _winter_slopes(y, state)  # transposed
    shortfall = _shortfall(y, WINTER_FLEET, year.winter_catch, state)
    if shortfall > 0:
        a, b, first = 1.0, 0.0, _penalty_weight(y, WINTER_FLEET, shortfall, state)
    shortfall = _shortfall(y, SUBSISTENCE_FLEET, year.subsistence_catch, state)
    if shortfall > 0:
        lower, d, second = 0.0, 1.0, _penalty_weight(y, SUBSISTENCE_FLEET, shortfall, state)
    return _solve_pair(a, b, lower, d, first, second)


@inline
def fish_winter_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    row, handling = inputs.years[y].winter_retention, inputs.handling
    commercial, subsistence = state.fishing[y, WINTER_FLEET], state.fishing[y, SUBSISTENCE_FLEET]
    first, second = _winter_weights(y, inputs, state, adjoint)
    first, second = first * commercial, second * subsistence
    for c in range(CLASSES):
        selectivity, kept, eaten = (
            state.curves[WINTER_SELECTIVITY, c],
            state.curves[row, c],
            _subsistence_retention(c, inputs),
        )
        crab, exposure = state.february[y, NEW, c] + state.february[y, OLD, c], state.exposure[y, WINTER, c]
        d_met = first * kept + second * eaten  # by crab·S·g
        d_hazard = adjoint.hazard[y, WINTER, c] + d_met * crab * selectivity * state.exposure_slope[y, WINTER, c]
        rate = commercial * killed_share(kept, handling) + subsistence * killed_share(eaten, handling)
        adjoint.curves[WINTER_SELECTIVITY, c] += d_met * crab * exposure + d_hazard * rate
        adjoint.curves[row, c] += selectivity * (first * crab * exposure + d_hazard * commercial * (1 - handling))
        for shell in range(2):
            adjoint.february[y, shell, c] += d_met * selectivity * exposure


@inline
def fish_summer(y: int, inputs: Inputs, state: State) -> None:
    """Z_s = s_2·M + F·V, by Newton's method from F = 0."""
    year, rate = inputs.years[y], 0.0
    for _ in range(_MOST_ITERATIONS):
        per_f, by_f = TINY, 0.0
        for c in range(CLASSES):
            selectivity, kept = state.curves[SUMMER_SELECTIVITY, c], state.curves[year.summer_retention[NEW], c]
            kills = selectivity * killed_share(kept, inputs.handling)
            exposure, slope = _expose(y, SUMMER, c, year.seasons[1] * state.curves[MORTALITY, c] + rate * kills, state)
            keepable = (state.july[y, NEW, c] + state.july[y, OLD, c]) * selectivity * kept
            per_f += keepable * exposure
            by_f += keepable * slope * kills
        state.fishing[y, SUMMER_FLEET], state.catch_per_f[y, SUMMER_FLEET] = rate, per_f
        state.catch_slopes[y, SUMMER_FLEET, SUMMER_FLEET] = per_f + rate * by_f
        lacking = year.summer_catch - rate * per_f
        if abs(lacking) <= _TOLERANCE * year.summer_catch or (rate == HIGHEST_F and lacking > 0):
            break
        rate = _bounded(rate + lacking / (per_f + rate * by_f))
    state.floored[y] += SHORTFALL_PENALTY * _shortfall(y, SUMMER_FLEET, year.summer_catch, state) ** 2


@inline
def fish_summer_adjoint(y: int, inputs: Inputs, state: State, adjoint: State) -> None:
    year, rate, handling = inputs.years[y], state.fishing[y, SUMMER_FLEET], inputs.handling
    row, d_rate = year.summer_retention[NEW], 0.0
    for c in range(CLASSES):
        kills = state.curves[SUMMER_SELECTIVITY, c] * killed_share(state.curves[row, c], handling)
        d_rate += adjoint.hazard[y, SUMMER, c] * kills
    shortfall = _shortfall(y, SUMMER_FLEET, year.summer_catch, state)
    if shortfall > 0:
        d_per_f = rate * _penalty_weight(y, SUMMER_FLEET, shortfall, state)
    else:
        d_per_f = -rate * d_rate / state.catch_slopes[y, SUMMER_FLEET, SUMMER_FLEET]
    for c in range(CLASSES):
        selectivity, kept = state.curves[SUMMER_SELECTIVITY, c], state.curves[row, c]
        crab, exposure = state.july[y, NEW, c] + state.july[y, OLD, c], state.exposure[y, SUMMER, c]
        d_hazard = (
            adjoint.hazard[y, SUMMER, c] + d_per_f * crab * selectivity * kept * state.exposure_slope[y, SUMMER, c]
        )
        adjoint.curves[MORTALITY, c] += d_hazard * year.seasons[1]
        adjoint.curves[SUMMER_SELECTIVITY, c] += d_per_f * crab * kept * exposure + d_hazard * rate * killed_share(
            kept, handling
        )
        adjoint.curves[row, c] += selectivity * (d_per_f * crab * exposure + d_hazard * rate * (1 - handling))
        for shell in range(2):
            adjoint.july[y, shell, c] += d_per_f * selectivity * kept * exposure
