"""The GMACS form's objective. Each form has its own, so that neither waits for the other to be compiled."""

from nsrkc_core.model.gmacs.kernels import curves, likelihood, links, penalties, population
from nsrkc_core.model.kernels import passes, schedules, tags
from nsrkc_core.model.kernels.compiling import entry
from nsrkc_core.model.kernels.layout import POPULATION_ONLY, WITH_VALUE, Inputs, Workspace
from nsrkc_core.units import Floats


@entry
def evaluate(points: Floats, inputs: Inputs, work: Workspace, gradients: Floats, depth: int) -> float:
    """As `evaluate` of the assessment's own form."""
    values, gradient = work.values, work.gradient
    state, adjoint = work.states[0], work.states[1]
    total = 0.0
    with_value = depth == WITH_VALUE
    for row in range(len(points)):
        passes.begin(points[row], inputs, work, depth)
        passes.clear_sums(inputs, state, adjoint, gradient)
        links.links(values, inputs, state, adjoint)
        if state.since == 0:
            curves.curves(inputs, state)
            schedules.growth(state.natural, inputs, state)
        schedules.recruitment(values, inputs, state)
        population.population(values, inputs, state)
        if depth == POPULATION_ONLY:
            continue

        likelihood.composition_terms(inputs, state, adjoint, work.compositions, with_value)
        likelihood.index_terms(inputs, state, adjoint, work.indices, with_value)
        penalties.penalties(values, inputs, state, adjoint, gradient)

        population.population_adjoint(values, inputs, state, adjoint, gradient)
        schedules.recruitment_adjoint(inputs, state, adjoint, gradient)
        if state.since == 0:
            tags.tag_terms(inputs, state, adjoint, work.tags, with_value)
            schedules.growth_adjoint(state.natural, inputs, state, adjoint, adjoint.natural)
            curves.curves_adjoint(inputs, state, adjoint)
        links.links_adjoint(inputs, state, adjoint, gradient)
        total = passes.total_and_gradient(inputs, work, gradients[row])
    return total
