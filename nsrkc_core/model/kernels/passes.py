"""How a pass through the model begins and ends, in either form."""

from nsrkc_core.model.kernels.compiling import stage
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    EXPLOITABLE,
    FLOOR,
    GMACS,
    HESSIAN_ROW,
    SUMMER_FLEET,
    Inputs,
    State,
    Workspace,
)
from nsrkc_core.units import Floats


@stage
def begin(free_values: Floats, inputs: Inputs, work: Workspace, depth: int) -> None:
    """Takes in the free parameters, and decides from which year the population must be worked out.

    That is the first year, but for a Hessian's row in which only recruitment deviations have changed.
    """
    state = work.states[0]
    years = len(inputs.years)
    first_changed_year = years
    for k in range(len(work.free)):
        position = work.free[k]
        if work.values[position] != free_values[k]:
            year = position - inputs.recruitment_at - 1
            is_deviation = 0 <= year < years
            first_changed_year = min(first_changed_year, year if is_deviation else 0)
        work.values[position] = free_values[k]
    state.depth = depth
    state.since = first_changed_year if depth == HESSIAN_ROW and first_changed_year < years else 0
    if work.balance >= 0:
        other_deviations = 0.0
        for position in range(inputs.recruitment_at + 1, inputs.recruitment_at + years):
            if position != work.balance:
                other_deviations += work.values[position]
        work.values[work.balance] = -other_deviations


@stage
def clear_sums(inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for position in range(len(gradient)):
        gradient[position] = 0.0
    for term in range(len(state.terms)):
        state.terms[term] = 0.0
    for y in range(state.since, len(inputs.years)):
        adjoint.recruits[y] = adjoint.pools[y, EXPLOITABLE] = 0.0
        for shell in range(2):
            for c in range(CLASSES):
                adjoint.february[y, shell, c] = adjoint.july[y, shell, c] = 0.0
    if inputs.form == GMACS:
        for y in range(state.since, len(inputs.years)):
            adjoint.fishing[y, SUMMER_FLEET] = 0.0
            for season in range(2):
                for c in range(CLASSES):
                    adjoint.hazard[y, season, c] = 0.0
    for row in range(len(inputs.curves)):
        for c in range(CLASSES):
            adjoint.curves[row, c] = 0.0
    for i in range(CLASSES):
        for j in range(CLASSES):
            adjoint.growth[i, j] = 0.0
            for power in range(inputs.longest_liberty):
                adjoint.transitions[power, i, j] = 0.0


@stage
def total_and_gradient(inputs: Inputs, work: Workspace, free_gradient: Floats) -> float:
    """Raising a recruitment deviation lowers the balancing one as much, so its gradient includes that."""
    for k in range(len(work.free)):
        position = work.free[k]
        free_gradient[k] = work.gradient[position]
        if work.balance >= 0 and 0 < position - inputs.recruitment_at < len(inputs.years):
            free_gradient[k] -= work.gradient[work.balance]
    state = work.states[0]
    total = 0.0
    for y in range(len(inputs.years)):
        state.terms[FLOOR] += state.floored[y]
    for term in range(len(state.terms)):
        total += state.terms[term]
    return total
