"""The steps that both forms of the model take in the same way."""

import math

from nsrkc_core.model.kernels.compiling import inline
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    INITIAL_SHARES,
    NEW,
    OLD,
    RECRUIT_SHARES,
    Inputs,
    State,
)
from nsrkc_core.units import Floats


@inline
def killed_share(retention: float, handling: float) -> float:
    return retention + handling * (1 - retention)


@inline
def first_year(values: Floats, inputs: Inputs, state: State) -> None:
    initial = math.exp(values[inputs.initial_at])
    for c in range(CLASSES):
        state.february[0, NEW, c] = initial * state.curves[INITIAL_SHARES, c]


@inline
def first_year_adjoint(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    initial = math.exp(values[inputs.initial_at])
    for c in range(CLASSES):
        gradient[inputs.initial_at] += adjoint.february[0, NEW, c] * state.february[0, NEW, c]
        adjoint.curves[INITIAL_SHARES, c] += adjoint.february[0, NEW, c] * initial


@inline
def molt(y: int, inputs: Inputs, state: State) -> None:
    """New shell = ((U·m) G)·z + recruits and old shell = U·(1 - m)·z, where z survive from the fishery to February."""
    molting_row = inputs.years[y].molting
    for j in range(CLASSES):
        grown = 0.0
        for i in range(j + 1):
            grown += state.survivors[y, i] * state.curves[molting_row, i] * state.growth[i, j]
        survival = state.autumn_survival[y, j]
        state.february[y + 1, NEW, j] = grown * survival + state.recruits[y] * state.curves[RECRUIT_SHARES, j]
        state.february[y + 1, OLD, j] = state.survivors[y, j] * (1 - state.curves[molting_row, j]) * survival


@inline
def molt_adjoint(y: int, duration: float, inputs: Inputs, state: State, adjoint: State) -> None:
    """`duration` is from the fishery to February, in years. `adjoint.seen` is borrowed as scratch space."""
    molting_row = inputs.years[y].molting
    mortality_row = inputs.years[y].mortality
    for j in range(CLASSES):
        d_new, d_old = adjoint.february[y + 1, NEW, j], adjoint.february[y + 1, OLD, j]
        share = state.curves[RECRUIT_SHARES, j]
        adjoint.recruits[y] += d_new * share
        adjoint.curves[RECRUIT_SHARES, j] += d_new * state.recruits[y]
        grown = state.february[y + 1, NEW, j] - state.recruits[y] * share
        adjoint.curves[mortality_row, j] -= duration * (d_new * grown + d_old * state.february[y + 1, OLD, j])
        survival = state.autumn_survival[y, j]
        adjoint.seen[j], adjoint.seen[CLASSES + j] = d_new * survival, d_old * survival
    for i in range(CLASSES):
        molting = state.curves[molting_row, i]
        survivors = state.survivors[y, i]
        d_molted = 0.0
        d_unmolted = adjoint.seen[CLASSES + i]
        for j in range(i, CLASSES):
            d_molted += adjoint.seen[j] * state.growth[i, j]
            adjoint.growth[i, j] += adjoint.seen[j] * survivors * molting
        adjoint.survivors[y, i] = d_molted * molting + d_unmolted * (1 - molting)
        adjoint.curves[molting_row, i] += (d_molted - d_unmolted) * survivors
