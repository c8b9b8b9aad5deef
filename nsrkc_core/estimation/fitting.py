"""Fitting a model, refitting a variation of it, and holding its estimates."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.estimation.covariance import covariance
from nsrkc_core.estimation.optimiser import minimise
from nsrkc_core.estimation.result import Estimates, Fit
from nsrkc_core.model.gmacs.configured import options_for_data
from nsrkc_core.model.model import Model, model_of, varied_model
from nsrkc_core.model.objective import Objective
from nsrkc_core.model.options import ModelOptions
from nsrkc_core.model.parameters import Parameter, require_allowed
from nsrkc_core.units import Floats

_LOG_LENGTH = re.compile("_l50|_l95|_peak_length")  # in the name of a parameter
_LOG_LENGTH_JITTER = 0.05  # 5% of a length is about 5 mm
_LARGEST_JITTER = 0.5
_JITTERS_IN_RANGE = 6
ON_BOUND = 1e-7  # as a share of the parameter's range


def bound_reached(value: Any, lower: Any, upper: Any) -> Any:
    return np.minimum(value - lower, upper - value) <= ON_BOUND * (upper - lower)


def jitter_step(parameter: Parameter) -> float:
    """A fair distance by which to move a parameter, on its own scale."""
    if _LOG_LENGTH.search(parameter.name):
        return _LOG_LENGTH_JITTER
    return min((parameter.upper - parameter.lower) / _JITTERS_IN_RANGE, _LARGEST_JITTER)


def jittered_start(model: Model, seed: int) -> Floats:
    """The starting values plus seeded normal noise, kept within the bounds."""
    spreads = np.array([jitter_step(p) if p.role == "estimated" else 0.0 for p in model.parameters])
    start = model.start + spreads * np.random.default_rng(seed).standard_normal(len(spreads))
    return np.clip(start, [p.lower for p in model.parameters], [p.upper for p in model.parameters])


def estimate(model: Model, start_seed: int | None = None, standard_errors: bool = True) -> Estimates:
    """Never warm-started, so that the same model always gives the same numbers."""
    start = model.start if start_seed is None else jittered_start(model, start_seed)
    return estimate_from(model, start, standard_errors)


def estimate_from(model: Model, start: Floats, standard_errors: bool = True) -> Estimates:
    objective = Objective(model, start)
    with np.errstate(all="ignore"):
        point = minimise(objective, objective.start)
    return estimates_at(objective, point, standard_errors)


def estimates_at(objective: Objective, point: Floats, standard_errors: bool = True) -> Estimates:
    with np.errstate(all="ignore"):
        objective(point)
        values = objective.work.values.copy()
        if not standard_errors:
            return Estimates(values)
        ranges = objective.upper - objective.lower
        on_bound = bound_reached(point, objective.lower, objective.upper)
        return Estimates(values, covariance(objective.hessian(point), ranges, on_bound))


def fit(data: Dataset | None = None, options: ModelOptions | None = None) -> Fit:
    """Bounded maximum likelihood with standard errors. The defaults are the embedded data and Model 21.0."""
    data = data or embedded_dataset()
    model = model_of(data, options_for_data(data, options or ModelOptions()))
    return Fit(model, estimate(model))


def refit(base: Fit, data: Dataset | None = None, **changes: Any) -> Fit:
    """A variation of `base`, without standard errors."""
    model = varied_model(data or base.model.data, base.model.options.replace(**changes))
    return Fit(model, estimate(model, standard_errors=False))


def hold(model: Model, estimates: Mapping[str, float], moved: Mapping[str, float] | None = None) -> Fit:
    """`model` at given estimates, without fitting. Parameters that they lack stay at their starting values."""
    moved = moved or {}
    require_allowed(model.parameters, moved)
    values = []
    for parameter in model.parameters:
        if parameter.name in moved:
            values.append(moved[parameter.name])
        elif parameter.role in ("fixed", "setting"):
            values.append(parameter.start)
        else:
            values.append(estimates.get(parameter.name, parameter.start))
    return Fit(model, Estimates(np.array(values, dtype=float), held=True))
