"""The GMACS form's own terms. Lengths and tags are in likelihood.py. Below, n(x, s) = ½ln 2π + ln s + x²/2s²."""

import math

from nsrkc_core.model.gmacs.kernels.sightings import see, see_adjoint
from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import (
    CLASSES,
    CPUE,
    DIS,
    INIT,
    INITIAL_SHARES,
    MORTALITY,
    PRIOR,
    REC,
    RECRUIT_SHARES,
    SUMMER_FLEET,
    TSA,
    Inputs,
    State,
)
from nsrkc_core.model.kernels.shares import multinomial
from nsrkc_core.units import Floats

RECRUITMENT_SD = math.exp(-0.1)
RECRUITMENT_CORRELATION = 0.001
RECRUIT_LENGTH_MM, RECRUIT_LENGTH_SD = 72.5, 7.25
LARGE_CRAB_MORTALITY_SD = 0.25
_HALF_LOG_2_PI = 0.5 * math.log(2 * math.pi)


@inline
def _normal(x: float, sd: float) -> float:
    return _HALF_LOG_2_PI + math.log(sd) + 0.5 * (x / sd) ** 2


@stage
def index_terms(
    values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats, out: Floats, with_value: bool
) -> None:
    """½ln v + r²/2v for trawls and CPUE. Discards and the winter pot CPUE are only predicted."""
    for row in range(len(inputs.indices)):
        index = inputs.indices[row]
        if not (with_value or index.weight):
            continue
        total, at = see(index, inputs, state), index.catchability
        if at < 0:
            scale = state.fishing[index.year, SUMMER_FLEET] if index.term == DIS else 1.0
        else:
            scale = values[at] if index.term == TSA else math.exp(values[at])
        out[row] = scale * total
        if index.weight == 0:
            continue
        variance = index.variance + (values[inputs.extra_variance_at] if index.term == CPUE else 0.0)
        residual = math.log(index.observed / (scale * total))
        if with_value:
            state.terms[index.term] += index.weight * 0.5 * (math.log(variance) + residual**2 / variance)
        if index.term == CPUE:
            gradient[inputs.extra_variance_at] += index.weight * 0.5 * (1 - residual**2 / variance) / variance
        d_log_predicted = -index.weight * residual / variance
        if at >= 0:
            gradient[at] += d_log_predicted / scale if index.term == TSA else d_log_predicted
        for cell in range(2 * CLASSES):
            adjoint.seen[cell] = d_log_predicted / total
        see_adjoint(index, inputs, state, adjoint)


@stage
def composition_terms(inputs: Inputs, state: State, adjoint: State, out: Floats, with_value: bool) -> None:
    for row in range(len(inputs.compositions)):
        sample = inputs.compositions[row]
        multinomial(sample, see(sample, inputs, state), inputs, state, adjoint, out[row], with_value)
        see_adjoint(sample, inputs, state, adjoint)


@inline
def _recruitment(values: Floats, inputs: Inputs, state: State, gradient: Floats) -> None:
    """Σn(τ_y - 0.001·τ_(y-1), exp(-0.1)), and Σn(τ_y - τ_(y-1), 1) from the second year."""
    first, weight = inputs.recruitment_at + 1, inputs.recruitment_weight
    for at in range(first, first + len(inputs.years)):
        surprise = values[at] - (RECRUITMENT_CORRELATION * values[at - 1] if at > first else 0.0)
        state.terms[REC] += weight * _normal(surprise, RECRUITMENT_SD)
        gradient[at] += weight * surprise / RECRUITMENT_SD**2
        if at > first:
            step = values[at] - values[at - 1]
            state.terms[REC] += weight * _normal(step, 1.0)
            gradient[at] += weight * step
            gradient[at - 1] -= weight * (step + RECRUITMENT_CORRELATION * surprise / RECRUITMENT_SD**2)


@inline
def _first_year(values: Floats, inputs: Inputs, state: State, gradient: Floats) -> None:
    """Σa² + Σn(a_j - a_(j-1), 1), where a is each class's logit less the first's. The last logit is 0."""
    first = inputs.curves[INITIAL_SHARES].first
    for c in range(1, CLASSES):
        logit = values[first + c] if c < CLASSES - 1 else 0.0
        rise, step = logit - values[first], logit - values[first + c - 1]
        state.terms[INIT] += rise**2 + _normal(step, 1.0)
        gradient[first] -= 2 * rise
        gradient[first + c - 1] -= step
        if c < CLASSES - 1:
            gradient[first + c] += 2 * rise + step


@inline
def _prior(at: int, mean: float, sd: float, values: Floats, state: State, gradient: Floats) -> None:
    state.terms[PRIOR] += _normal(values[at] - mean, sd)
    gradient[at] += (values[at] - mean) / sd**2


@stage
def penalties(values: Floats, inputs: Inputs, state: State, gradient: Floats) -> None:
    _recruitment(values, inputs, state, gradient)
    _first_year(values, inputs, state, gradient)
    _prior(inputs.curves[RECRUIT_SHARES].first, RECRUIT_LENGTH_MM, RECRUIT_LENGTH_SD, values, state, gradient)
    _prior(inputs.curves[MORTALITY].direct[CLASSES - 1], 0.0, LARGE_CRAB_MORTALITY_SD, values, state, gradient)
