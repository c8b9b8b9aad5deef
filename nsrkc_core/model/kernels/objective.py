"""The stages joined into an objective with its gradient, and the batches built on it."""

from nsrkc_core.model.kernels import gmacs_likelihood, gmacs_population, likelihood, population, schedules
from nsrkc_core.model.kernels.compiling import entry, inline, stage
from nsrkc_core.model.kernels.layout import CLASSES, EXPLOITABLE, FLOOR, GMACS, Inputs, State, Workspace
from nsrkc_core.units import Floats


@inline
def _set_free_values(free_values: Floats, inputs: Inputs, work: Workspace) -> None:
    for k in range(len(work.free)):
        work.values[work.free[k]] = free_values[k]
    if work.balance >= 0:
        others = 0.0
        for at in range(inputs.recruitment_at + 1, inputs.recruitment_at + len(inputs.years)):
            if at != work.balance:
                others += work.values[at]
        work.values[work.balance] = -others


@inline
def _get_free_gradient(inputs: Inputs, work: Workspace, free_gradient: Floats) -> None:
    for k in range(len(work.free)):
        at = work.free[k]
        free_gradient[k] = work.gradient[at]
        if work.balance >= 0 and 0 < at - inputs.recruitment_at < len(inputs.years):
            free_gradient[k] -= work.gradient[work.balance]


@stage
def _clear_adjoint(inputs: Inputs, adjoint: State) -> None:
    for y in range(len(inputs.years)):
        adjoint.recruits[y] = adjoint.pools[y, EXPLOITABLE] = 0.0
        for shell in range(2):
            for c in range(CLASSES):
                adjoint.february[y, shell, c] = adjoint.july[y, shell, c] = 0.0
    for y in range(len(inputs.years) if inputs.form == GMACS else 0):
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
def _simulate(values: Floats, inputs: Inputs, state: State) -> None:
    schedules.curves(values, inputs, state)
    schedules.growth(values, inputs, state)
    schedules.recruitment(values, inputs, state)
    if inputs.form == GMACS:
        gmacs_population.population(values, inputs, state)
    else:
        population.population(values, inputs, state)


@stage
def observe(inputs: Inputs, work: Workspace, with_value: bool) -> None:
    """Predicts every index and length sample from the state, and adds their terms."""
    values, state, adjoint, gradient = work.values, work.states[0], work.states[1], work.gradient
    likelihood.composition_terms(inputs, state, adjoint, work.compositions, with_value)
    if inputs.form == GMACS:
        gmacs_likelihood.index_terms(values, inputs, state, adjoint, gradient, work.indices, with_value)
    else:
        likelihood.cpue_terms(values, inputs, state, adjoint, gradient, work.indices)
        likelihood.abundance_terms(values, inputs, state, adjoint, gradient, work.indices, with_value)


@entry
def evaluate(free_values: Floats, inputs: Inputs, work: Workspace, free_gradient: Floats, with_value: bool) -> float:
    """Fills `free_gradient` and `work`. The total is right only `with_value`, which costs the logarithms."""
    values, state, adjoint, gradient = work.values, work.states[0], work.states[1], work.gradient
    _set_free_values(free_values, inputs, work)
    _clear_adjoint(inputs, adjoint)
    for at in range(len(gradient)):
        gradient[at] = 0.0
    for term in range(len(state.terms)):
        state.terms[term] = 0.0

    _simulate(values, inputs, state)
    observe(inputs, work, with_value)
    likelihood.tag_terms(inputs, state, adjoint, work.tags, with_value)
    if inputs.form == GMACS:
        gmacs_likelihood.penalties(values, inputs, state, gradient)
        gmacs_population.population_adjoint(values, inputs, state, adjoint, gradient)
    else:
        likelihood.recruitment_term(values, inputs, state, gradient)
        population.population_adjoint(values, inputs, state, adjoint, gradient)
    schedules.recruitment_adjoint(inputs, state, adjoint, gradient)
    schedules.growth_adjoint(values, inputs, state, adjoint, gradient)
    schedules.curves_adjoint(values, inputs, state, adjoint, gradient)
    _get_free_gradient(inputs, work, free_gradient)

    for y in range(len(inputs.years)):
        state.terms[FLOOR] += state.floored[y]
    total = 0.0
    for term in range(len(state.terms)):
        total += state.terms[term]
    return total


@entry
def gradients(points: Floats, inputs: Inputs, work: Workspace, out: Floats, with_value: bool) -> None:
    """The gradient at each row of `points`."""
    for row in range(len(points)):
        evaluate(points[row], inputs, work, out[row], with_value)


@entry
def populations(
    points: Floats, inputs: Inputs, work: Workspace, february: Floats, curves: Floats, recruits: Floats, fishing: Floats
) -> None:
    """The population, curves, recruits and F at each row of `points`."""
    state = work.states[0]
    for row in range(len(points)):
        _set_free_values(points[row], inputs, work)
        _simulate(work.values, inputs, state)
        for c in range(CLASSES):
            for y in range(len(inputs.years) + 1):
                for shell in range(2):
                    february[row, y, shell, c] = state.february[y, shell, c]
            for curve in range(len(inputs.curves)):
                curves[row, curve, c] = state.curves[curve, c]
        for y in range(len(inputs.years)):
            recruits[row, y] = state.recruits[y]
            for fleet in range(fishing.shape[2]):
                fishing[row, y, fleet] = state.fishing[y, fleet]
