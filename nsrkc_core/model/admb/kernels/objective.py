"""The stages joined into an objective with its gradient."""

from nsrkc_core.model.admb.kernels import curves, likelihood, population
from nsrkc_core.model.kernels import passes, schedules, tags
from nsrkc_core.model.kernels.compiling import entry
from nsrkc_core.model.kernels.layout import POPULATION_ONLY, WITH_VALUE, Inputs, Workspace
from nsrkc_core.units import Floats


@entry
def evaluate(points: Floats, inputs: Inputs, work: Workspace, gradients: Floats, depth: int) -> float:
    """Runs the model to this `depth` for each row of `points`, and fills that row of `gradients`.

    It returns the last row's negative log-likelihood, and leaves the last row's state in `work`.
    """
    values, gradient = work.values, work.gradient
    state, adjoint = work.states[0], work.states[1]
    total = 0.0
    with_value = depth == WITH_VALUE
    for row in range(len(points)):
        passes.begin(points[row], inputs, work, depth)
        passes.clear_sums(inputs, state, adjoint, gradient)
        if state.since == 0:
            curves.curves(values, inputs, state)
            schedules.growth(values, inputs, state)
        schedules.recruitment(values, inputs, state)
        population.population(values, inputs, state)
        if depth == POPULATION_ONLY:
            continue

        likelihood.composition_terms(inputs, state, adjoint, work.compositions, with_value)
        likelihood.cpue_terms(values, inputs, state, adjoint, gradient, work.indices, with_value)
        likelihood.abundance_terms(values, inputs, state, adjoint, gradient, work.indices, with_value)
        likelihood.recruitment_term(values, inputs, state, gradient)

        population.population_adjoint(values, inputs, state, adjoint, gradient)
        schedules.recruitment_adjoint(inputs, state, adjoint, gradient)
        if state.since == 0:
            tags.tag_terms(inputs, state, adjoint, work.tags, with_value)
            schedules.growth_adjoint(values, inputs, state, adjoint, gradient)
            curves.curves_adjoint(values, inputs, state, adjoint, gradient)
        total = passes.total_and_gradient(inputs, work, gradients[row])
    return total
