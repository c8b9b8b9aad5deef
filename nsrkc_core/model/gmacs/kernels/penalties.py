"""The GMACS form's penalties and priors, each with its adjoint. Below, n(x, s) = ½ln 2π + ln s + x²/2s²."""

import math

from nsrkc_core.model.kernels.compiling import inline, stage
from nsrkc_core.model.kernels.layout import CLASSES, INIT, INITIAL_SHARES, PRIOR, REC, Inputs, State
from nsrkc_core.units import Floats

_HALF_LOG_2_PI = 0.5 * math.log(2 * math.pi)
_NEAREST_0, _NEAREST_1 = 1e-30, 1 - 1e-15


@inline
def _standard(x: float) -> float:
    """n(x, 1)."""
    return _HALF_LOG_2_PI + 0.5 * x**2


@inline
def _recruitment(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    """Σn(τ_y - ρ·τ_(y-1), σ), and Σn(τ_y - τ_(y-1), 1) from the second year."""
    settings = inputs.penalties[0]
    first = inputs.recruitment_at + 1
    weight = inputs.recruitment_weight
    log_sd, correlation = state.natural[settings.log_sd_at], state.natural[settings.correlation_at]
    per_sd = math.exp(-log_sd)
    step_weight = weight * settings.recruitment_steps
    for position in range(first, first + len(inputs.years)):
        before = values[position - 1] if position > first else 0.0
        surprise = (values[position] - correlation * before) * per_sd
        state.terms[REC] += weight * (_standard(surprise) + log_sd)
        gradient[position] += weight * surprise * per_sd
        adjoint.natural[settings.log_sd_at] += weight * (1 - surprise**2)
        adjoint.natural[settings.correlation_at] -= weight * surprise * per_sd * before
        if position > first:
            step = values[position] - before
            state.terms[REC] += step_weight * _standard(step)
            gradient[position] += step_weight * step
            gradient[position - 1] -= step_weight * step + weight * surprise * per_sd * correlation


@inline
def _first_year(inputs: Inputs, state: State, adjoint: State) -> None:
    """Σa² over the estimated logits, and Σn(a_j - a_(j-1), 1)."""
    settings = inputs.penalties[0]
    logit_positions = inputs.curves[INITIAL_SHARES].direct
    before = 0.0
    state.terms[INIT] += settings.first_year_constant
    for c in range(CLASSES):
        position = logit_positions[c]
        logit = state.natural[position] if position >= 0 else 0.0
        d_step = 0.0
        if c > 0:
            d_step = settings.first_year_steps * (logit - before)
            state.terms[INIT] += settings.first_year_steps * _standard(logit - before)
            if logit_positions[c - 1] >= 0:
                adjoint.natural[logit_positions[c - 1]] -= d_step
        if position >= 0:
            state.terms[INIT] += inputs.links[position].squared * logit**2
            adjoint.natural[position] += d_step + 2 * inputs.links[position].squared * logit
        before = logit


@inline
def _priors(inputs: Inputs, state: State, adjoint: State) -> None:
    """Every kind is a sum of the same few terms: see Density in dataset/gmacs/priors.py."""
    for position in range(len(inputs.links)):
        link = inputs.links[position]
        if not link.prior:
            continue
        z = (state.natural[position] - link.origin) / link.scale
        value = link.constant + link.linear * z + 0.5 * link.square * z**2
        slope = link.linear + link.square * z
        if link.log or link.log_square:
            above = max(z, _NEAREST_0)
            log = math.log(above)
            value += (link.log + 0.5 * link.log_square * log) * log
            slope += (link.log + link.log_square * log) / above
        if link.log_rest:
            below = min(z, _NEAREST_1)
            value += link.log_rest * math.log1p(-below)
            slope -= link.log_rest / (1 - below)
        state.terms[PRIOR] += value
        adjoint.natural[position] += slope / link.scale


@inline
def _smoothness(inputs: Inputs, state: State, adjoint: State) -> None:
    """Σn(ln S_j - ln S_(j-1), 1) of a curve that is free by class."""
    for row in range(len(inputs.curves)):
        weight = inputs.curves[row].smoothness
        if weight == 0:
            continue
        for c in range(1, CLASSES):
            step = math.log(state.curves[row, c] / state.curves[row, c - 1])
            state.terms[PRIOR] += weight * _standard(step)
            adjoint.curves[row, c] += weight * step / state.curves[row, c]
            adjoint.curves[row, c - 1] -= weight * step / state.curves[row, c - 1]


@stage
def penalties(values: Floats, inputs: Inputs, state: State, adjoint: State, gradient: Floats) -> None:
    _recruitment(values, inputs, state, adjoint, gradient)
    _first_year(inputs, state, adjoint)
    _priors(inputs, state, adjoint)
    _smoothness(inputs, state, adjoint)
