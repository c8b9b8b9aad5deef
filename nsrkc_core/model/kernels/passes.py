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
    """A Hessian's row in which only recruitment deviations change starts at the earliest of them."""
    state, years = work.states[0], len(inputs.years)
    since = years
    for k in range(len(work.free)):
        if work.values[work.free[k]] != free_values[k]:
            year = work.free[k] - inputs.recruitment_at - 1
            since = min(since, year if 0 <= year < years else 0)
        work.values[work.free[k]] = free_values[k]
    state.depth, state.since = depth, since if depth == HESSIAN_ROW and since < years else 0
    if work.balance >= 0:
        others = 0.0
        for at in range(inputs.recruitment_at + 1, inputs.recruitment_at + len(inputs.years)):
            if at != work.balance:
                others += work.values[at]
        work.values[work.balance] = -others


@stage
def clear_sums(inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    for at in range(len(gradient)):
        gradient[at] = 0.0
    for term in range(len(state.terms)):
        state.terms[term] = 0.0
    for y in range(state.since, len(inputs.years)):
        adjoint.recruits[y] = adjoint.pools[y, EXPLOITABLE] = 0.0
        for shell in range(2):
            for c in range(CLASSES):
                adjoint.february[y, shell, c] = adjoint.july[y, shell, c] = 0.0
    for y in range(state.since, len(inputs.years) if inputs.form == GMACS else 0):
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
    for k in range(len(work.free)):
        at = work.free[k]
        free_gradient[k] = work.gradient[at]
        if work.balance >= 0 and 0 < at - inputs.recruitment_at < len(inputs.years):
            free_gradient[k] -= work.gradient[work.balance]
    state, total = work.states[0], 0.0
    for y in range(len(inputs.years)):
        state.terms[FLOOR] += state.floored[y]
    for term in range(len(state.terms)):
        total += state.terms[term]
    return total
