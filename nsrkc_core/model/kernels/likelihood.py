"""The negative log-likelihood. Each observation is the end of the chain, so its term and adjoint share one pass.

Predictions go to `out`.
"""

import math

from nsrkc_core.model.kernels import gmacs_sightings
from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.floors import TINY, floored, floored_slope
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    CPUE,
    DIS,
    EXPLOITABLE,
    GMACS,
    MOLTING,
    REC,
    SUMMER_SELECTIVITY,
    TAG,
    TSA,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.sightings import see, see_adjoint
from nsrkc_core.units import Floats


@stage
def cpue_terms(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats, out: Floats) -> None:
    """½ln v + r²/2v against q·(A - C/2), with v = ln(1+CV²) + extra variance and r = ln(obs+κ) - ln(pred+κ)."""
    for row in range(len(inputs.indices)):
        index = inputs.indices[row]
        if index.term != CPUE:
            continue
        exploitable = state.pools[index.year, EXPLOITABLE]
        left = 1 - 0.5 * inputs.years[index.year].summer_catch / exploitable
        catchability = math.exp(values[index.catchability])
        predicted = catchability * exploitable * floored(left)
        out[row] = predicted
        variance = index.variance + values[inputs.extra_variance_at]
        residual = math.log((index.observed + inputs.cpue_kappa) / (predicted + inputs.cpue_kappa))
        state.terms[CPUE] += index.weight * 0.5 * (math.log(variance) + residual**2 / variance)

        gradient[inputs.extra_variance_at] += index.weight * 0.5 * (1 - residual**2 / variance) / variance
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
        if index.term == CPUE or not (with_value or index.weight):
            continue
        total = see(index, inputs, state)
        if index.term == DIS:
            scale = inputs.years[index.year].summer_catch / state.pools[index.year, EXPLOITABLE]
        elif index.catchability < 0:
            scale = 1.0
        else:
            scale = values[index.catchability] if index.term == TSA else math.exp(values[index.catchability])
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


@inline
def _log_score(cells: int, observed: Floats, predicted: Floats, kappa: float) -> float:
    score = 0.0
    for cell in range(cells):
        if observed[cell] > 0:
            score += observed[cell] * math.log(predicted[cell] + kappa)
    return score


@inline
def _shares_adjoint(
    cells: int, observed: Floats, predicted: Floats, kappa: float, scale: float, d_seen: Floats
) -> None:
    """The derivative of -ΣP·ln(P̂+κ), times `scale`, through the normalising of P̂."""
    mean = 0.0
    for cell in range(cells):
        d_seen[cell] = -scale * observed[cell] / (predicted[cell] + kappa)
        mean += d_seen[cell] * predicted[cell]
    for cell in range(cells):
        d_seen[cell] -= mean


@stage
def composition_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    """K·ΣP(ln(P+κ) - ln(P̂+κ)) over the 16 cells. The gradient alone needs no logarithm."""
    for row in range(len(inputs.compositions)):
        sample, predicted = inputs.compositions[row], out[row]
        per_crab = 1 / (
            gmacs_sightings.see(sample, inputs, state) if inputs.form == GMACS else see(sample, inputs, state)
        )
        for cell in range(2 * CLASSES):
            predicted[cell] = state.seen[cell] * per_crab
        if with_value:
            score = _log_score(2 * CLASSES, sample.observed, predicted, inputs.kappa)
            state.terms[sample.term] += sample.size * (sample.perfect - score)
        _shares_adjoint(2 * CLASSES, sample.observed, predicted, inputs.kappa, sample.size * per_crab, adjoint.seen)
        if inputs.form == GMACS:
            gmacs_sightings.see_adjoint(sample, inputs, state, adjoint)
        else:
            see_adjoint(sample, inputs, state, adjoint)


@inline
def _transitions(powers: int, state: State) -> None:
    """X = diag(m)·G + diag(1 - m), and its powers."""
    for i in range(CLASSES):
        for j in range(i, CLASSES):
            state.transitions[0, i, j] = state.curves[MOLTING, i] * state.growth[i, j]
        state.transitions[0, i, i] += 1 - state.curves[MOLTING, i]
    for power in range(1, powers):
        for i in range(CLASSES):
            for j in range(i, CLASSES):
                total = 0.0
                for k in range(i, j + 1):
                    total += state.transitions[power - 1, i, k] * state.transitions[0, k, j]
                state.transitions[power, i, j] = total


@inline
def _transitions_adjoint(powers: int, state: State, adjoint: State) -> None:
    for power in range(powers - 1, 0, -1):
        for i in range(CLASSES):
            for j in range(i, CLASSES):
                d_total = adjoint.transitions[power, i, j]
                for k in range(i, j + 1):
                    adjoint.transitions[power - 1, i, k] += d_total * state.transitions[0, k, j]
                    adjoint.transitions[0, k, j] += d_total * state.transitions[power - 1, i, k]
    for i in range(CLASSES):
        adjoint.curves[MOLTING, i] -= adjoint.transitions[0, i, i]
        for j in range(i, CLASSES):
            adjoint.curves[MOLTING, i] += adjoint.transitions[0, i, j] * state.growth[i, j]
            adjoint.growth[i, j] += adjoint.transitions[0, i, j] * state.curves[MOLTING, i]


@stage
def tag_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    """Recaptures after t years against the normalised rows of X^t·S_s."""
    _transitions(inputs.longest_liberty, state)
    for row in range(len(inputs.tags)):
        group, predicted = inputs.tags[row], out[row]
        power, release = group.years - 1, group.release
        total = TINY
        for c in range(CLASSES):
            predicted[c] = state.transitions[power, release, c] * state.curves[SUMMER_SELECTIVITY, c]
            total += predicted[c]
        for c in range(CLASSES):
            predicted[c] /= total
        if with_value:
            score = _log_score(CLASSES, group.observed, predicted, inputs.tag_kappa)
            state.terms[TAG] += group.size * (group.perfect - score)
        _shares_adjoint(CLASSES, group.observed, predicted, inputs.tag_kappa, group.size / total, adjoint.seen)
        for c in range(release, CLASSES):
            adjoint.transitions[power, release, c] += adjoint.seen[c] * state.curves[SUMMER_SELECTIVITY, c]
            adjoint.curves[SUMMER_SELECTIVITY, c] += adjoint.seen[c] * state.transitions[power, release, c]
    _transitions_adjoint(inputs.longest_liberty, state, adjoint)


@stage
def recruitment_term(values: Floats, inputs: Inputs, state: State, gradient: Floats) -> None:
    """Στ² / 2σ²."""
    for at in range(inputs.recruitment_at + 1, inputs.recruitment_at + len(inputs.years)):
        state.terms[REC] += 0.5 * inputs.recruitment_precision * values[at] ** 2
        gradient[at] += inputs.recruitment_precision * values[at]
