"""Uncertainty in the management quantities from the Hessian, and P* from any set of draws."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.estimation.result import NUDGE, Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import management_quantities
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, rule_for
from nsrkc_core.harvest.stock import fitted_stock, model_stock
from nsrkc_core.units import Floats

Z_95 = 1.959964
LARGEST_LOG_SD = 20.0  # keeps the exponential finite for a quantity that is not known at all


class Interval(NamedTuple):
    """An estimate with its delta-method standard error and lognormal 95% interval: numbers, or arrays by year."""

    estimate: Any
    standard_error: Any
    low: Any
    high: Any


def _interval(nudged: Floats) -> Interval:
    estimate = nudged[0]
    error = np.linalg.norm(nudged[1:] - estimate, axis=0) / NUDGE
    spread = np.exp(Z_95 * np.minimum(error / np.maximum(estimate, 1e-300), LARGEST_LOG_SD))
    return Interval(estimate, error, estimate / spread, estimate * spread)


def intervals(fit: Fit, rule: HarvestRule | None = None) -> dict[str, Interval]:
    """Empty where the fit has no standard errors."""
    nudged = fit.nudged_populations()
    if nudged is None:
        return {}
    rule = rule_for(fit, rule)
    stock = model_stock(fit.model, nudged.february, nudged.curves, nudged.fishing)
    quantities = {
        **management_quantities(stock, rule),
        "mmb_by_year": tier4.mature_biomass(stock, rule),
        "recruits_by_year": nudged.recruits,
    }
    return {name: _interval(values) for name, values in quantities.items()}


def _mirrored_normals(count: int, directions: int, seed: int) -> Floats:
    half = np.random.default_rng(seed).standard_normal((count // 2, directions))
    return np.vstack([half, -half])


_remembered_normals = lru_cache(maxsize=2)(_mirrored_normals)  # every move of a slider wants the same ones


def hessian_draws(fit: Fit, rule: HarvestRule | None = None, count: int = 4000, seed: int = 0) -> dict[str, Floats]:
    """Draws of the management quantities; empty where the fit has no standard errors.

    MMB, B_MSY and the catch at a given F are drawn as jointly lognormal, by the delta method. Each draw's status then
    sets its F_OFL, so the control rule keeps its kinks.
    """
    nudged = fit.nudged_populations()
    if nudged is None:
        return {}
    rule = rule_for(fit, rule)
    stock = model_stock(fit.model, nudged.february, nudged.curves, nudged.fishing)
    # NumPy also takes None, a list or a generator as a seed, and those cannot be remembered.
    normals = _remembered_normals if isinstance(seed, int) else _mirrored_normals
    normal = normals(count, len(nudged.february) - 1, seed)

    def errors(values: Floats) -> Floats:
        logs = np.log(np.maximum(values, 1e-300))
        return np.exp(np.clip(normal @ (logs[1:] - logs[0]) / NUDGE, -LARGEST_LOG_SD, LARGEST_LOG_SD))

    status = management_quantities(stock, rule)
    draws = {name: status[name][0] * errors(status[name]) for name in ("mmb", "bmsy", "ratio")}
    fished_ratio = status["ratio"][0] if status["ratio"][0] > rule.beta else 1.0
    for name in OFL_RULES:
        at_fixed_f = tier4.worksheet_at(stock, rule, tier4.f_ofl_by_length(stock, rule, name, fished_ratio)).total
        draws[f"ofl_{name}"] = tier4.worksheet(fitted_stock(fit), rule, name, draws["ratio"], errors(at_fixed_f)).total
    return draws


def p_star(ofl_draws: Floats, abc: float) -> float:
    """The probability that the true OFL lies below the ABC."""
    return float(np.mean(ofl_draws < abc))


def buffer_for_p_star(ofl_draws: Floats, ofl: float, probability: float) -> float | None:
    """Never negative: the ABC may not exceed the OFL, even where that leaves less risk than `probability`."""
    return max(1 - float(np.quantile(ofl_draws, probability)) / ofl, 0.0) if ofl > 0 else None
