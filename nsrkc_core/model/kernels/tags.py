"""The likelihood of tag recoveries, with its adjoint in the same pass."""

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.floors import TINY
from nsrkc_core.model.kernels.layout import CLASSES, TAG, Inputs, State
from nsrkc_core.model.kernels.shares import log_score, shares_adjoint
from nsrkc_core.units import Floats


@inline
def _transitions(powers: int, molting_row: int, state: State) -> None:
    """X = diag(m)·G + diag(1 - m), and its powers."""
    for i in range(CLASSES):
        for j in range(i, CLASSES):
            state.transitions[0, i, j] = state.curves[molting_row, i] * state.growth[i, j]
        state.transitions[0, i, i] += 1 - state.curves[molting_row, i]
    for power in range(1, powers):
        for i in range(CLASSES):
            for j in range(i, CLASSES):
                total = 0.0
                for k in range(i, j + 1):
                    total += state.transitions[power - 1, i, k] * state.transitions[0, k, j]
                state.transitions[power, i, j] = total


@inline
def _transitions_adjoint(powers: int, molting_row: int, state: State, adjoint: State) -> None:
    for power in range(powers - 1, 0, -1):
        for i in range(CLASSES):
            for j in range(i, CLASSES):
                d_total = adjoint.transitions[power, i, j]
                for k in range(i, j + 1):
                    adjoint.transitions[power - 1, i, k] += d_total * state.transitions[0, k, j]
                    adjoint.transitions[0, k, j] += d_total * state.transitions[power - 1, i, k]
    for i in range(CLASSES):
        adjoint.curves[molting_row, i] -= adjoint.transitions[0, i, i]
        for j in range(i, CLASSES):
            adjoint.curves[molting_row, i] += adjoint.transitions[0, i, j] * state.growth[i, j]
            adjoint.growth[i, j] += adjoint.transitions[0, i, j] * state.curves[molting_row, i]


@stage
def tag_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    """Recaptures after t years against the normalised rows of X^t·S, with the first year's molting."""
    molting_row = inputs.years[0].molting
    gear_row = inputs.tag_selectivity
    _transitions(inputs.longest_liberty, molting_row, state)
    for row in range(len(inputs.tags)):
        group = inputs.tags[row]
        predicted = out[row]
        power = group.years - 1
        release = group.release
        total = TINY
        for c in range(CLASSES):
            predicted[c] = state.transitions[power, release, c] * state.curves[gear_row, c]
            total += predicted[c]
        for c in range(CLASSES):
            predicted[c] /= total
        if with_value:
            score = log_score(CLASSES, group.observed, predicted, inputs.tag_kappa)
            state.terms[TAG] += group.size * (group.perfect - score)
        shares_adjoint(CLASSES, group.observed, predicted, inputs.tag_kappa, group.size / total, adjoint.seen)
        for c in range(release, CLASSES):
            adjoint.transitions[power, release, c] += adjoint.seen[c] * state.curves[gear_row, c]
            adjoint.curves[gear_row, c] += adjoint.seen[c] * state.transitions[power, release, c]
    _transitions_adjoint(inputs.longest_liberty, molting_row, state, adjoint)
