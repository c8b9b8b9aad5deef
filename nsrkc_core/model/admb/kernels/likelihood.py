"""The negative log-likelihood. Each observation is the end of the chain, so its term and adjoint share one pass.

Predictions go to `out`.
"""

import math

from nsrkc_core.model.admb.kernels.sightings import see, see_adjoint
from nsrkc_core.model.kernels.compiling import stage
from nsrkc_core.model.kernels.floors import floored, floored_slope
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    CPUE,
    DIS,
    EXPLOITABLE,
    REC,
    TSA,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.shares import multinomial
from nsrkc_core.units import Floats


@stage
def cpue_terms(
    values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats, out: Floats, with_value: bool
) -> None:
    """½ln v + r²/2v against q·(A - C/2), with v = ln(1+CV²) + extra variance and r = ln(obs+κ) - ln(pred+κ)."""
    for row in range(len(inputs.indices)):
        index = inputs.indices[row]
        if index.term != CPUE or index.year < state.since:
            continue
        exploitable = state.pools[index.year, EXPLOITABLE]
        left = 1 - 0.5 * inputs.years[index.year].summer_catch / exploitable
        catchability = math.exp(values[index.catchability])
        predicted = catchability * exploitable * floored(left)
        out[row] = predicted
        variance = index.variance + values[index.extra_variance]
        residual = math.log((index.observed + inputs.cpue_kappa) / (predicted + inputs.cpue_kappa))
        if with_value:
            state.terms[CPUE] += index.weight * 0.5 * (math.log(variance) + residual**2 / variance)

        gradient[index.extra_variance] += index.weight * 0.5 * (1 - residual**2 / variance) / variance
        d_predicted = -index.weight * residual / (variance * (predicted + inputs.cpue_kappa))
        gradient[index.catchability] += d_predicted * predicted
        d_exploitable = catchability * (floored(left) + floored_slope(left) * (1 - left))
        adjoint.pools[index.year, EXPLOITABLE] += d_predicted * d_exploitable


@stage
def abundance_terms(
    values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats, out: Floats, with_value: bool
) -> None:
    """r² / 2ln(1+CV²) for trawl abundance, summer discards and the winter pot CPUE."""
    for row in range(len(inputs.indices)):
        index = inputs.indices[row]
        if index.term == CPUE or index.year < state.since:
            continue
        if index.weight == 0 and not with_value:  # it is predicted only to be drawn
            continue
        total = see(index, inputs, state)
        if index.term == DIS:
            scale = inputs.years[index.year].summer_catch / state.pools[index.year, EXPLOITABLE]
        elif index.catchability < 0:
            scale = 1.0
        elif index.term == TSA:
            scale = values[index.catchability]
        else:
            scale = math.exp(values[index.catchability])
        out[row] = scale * total
        if index.weight == 0:
            continue
        residual = math.log(index.observed / (scale * total))
        state.terms[index.term] += index.weight * 0.5 * residual**2 / index.variance

        d_log_predicted = -index.weight * residual / index.variance
        if index.term == DIS:
            adjoint.pools[index.year, EXPLOITABLE] -= d_log_predicted / state.pools[index.year, EXPLOITABLE]
        elif index.catchability >= 0:
            gradient[index.catchability] += d_log_predicted / scale if index.term == TSA else d_log_predicted
        for cell in range(2 * CLASSES):
            adjoint.seen[cell] = d_log_predicted / total
        see_adjoint(index, inputs, state, adjoint)


@stage
def composition_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    for row in range(len(inputs.compositions)):
        sample = inputs.compositions[row]
        if sample.year < state.since:
            continue
        multinomial(sample, see(sample, inputs, state), inputs, state, adjoint, out[row], with_value)
        see_adjoint(sample, inputs, state, adjoint)


@stage
def recruitment_term(values: Floats, inputs: Inputs, state: State, gradient: Floats) -> None:
    """Στ² / 2σ²."""
    for position in range(inputs.recruitment_at + 1, inputs.recruitment_at + len(inputs.years)):
        state.terms[REC] += 0.5 * inputs.recruitment_precision * values[position] ** 2
        gradient[position] += inputs.recruitment_precision * values[position]
