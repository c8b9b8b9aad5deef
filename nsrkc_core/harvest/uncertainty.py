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
OFLS = tuple(f"ofl_{name}" for name in OFL_RULES)
LARGEST_LOG_SD = 20.0  # keeps the exponential finite for a quantity that is not known at all


class Interval(NamedTuple):
    """An estimate with its delta-method standard error and its 95% interval: numbers, or arrays by year."""

    estimate: Any
    standard_error: Any
    low: Any
    high: Any


def _interval(nudged: Floats) -> Interval:
    estimate = nudged[0]
    error = np.linalg.norm(nudged[1:] - estimate, axis=0) / NUDGE
    spread = np.exp(Z_95 * np.minimum(error / np.maximum(estimate, 1e-300), LARGEST_LOG_SD))
    return Interval(estimate, error, estimate / spread, estimate * spread)


def lognormal_intervals(fit: Fit, rule: HarvestRule | None = None) -> dict[str, Interval]:
    """As GMACS has them. The OFL's follow the rule's slope at the estimate and jump at B_MSY, so are not quoted."""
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


def drawn_interval(lognormal: Interval, draws: Floats) -> Interval:
    low, high = np.quantile(draws, [0.025, 0.975])
    return lognormal._replace(low=low, high=high)


def intervals(fit: Fit, rule: HarvestRule | None = None) -> dict[str, Interval]:
    """The OFL's are from its draws, and the others are lognormal. Empty where the fit has no standard errors."""
    found, draws = lognormal_intervals(fit, rule), hessian_draws(fit, rule)
    return found | {name: drawn_interval(found[name], draws[name]) for name in OFLS if found}


def _mirrored_normals(count: int, directions: int, seed: int) -> Floats:
    half = np.random.default_rng(seed).standard_normal((count // 2, directions))
    return np.vstack([half, -half])


_remembered_normals = lru_cache(maxsize=2)(_mirrored_normals)  # every move of a slider wants the same ones


def _lognormal_errors(nudged: Floats, count: int, seed: int) -> Floats:
    """By quantity and draw. The covariance has only one symmetric root, so every processor gives the same draws."""
    logs = np.log(np.maximum(nudged, 1e-300))
    axes, spreads, _ = np.linalg.svd((logs[:, 1:] - logs[:, :1]) / NUDGE, full_matrices=False)
    # NumPy also takes None, a list or a generator as a seed, and those cannot be remembered.
    normal = (_remembered_normals if isinstance(seed, int) else _mirrored_normals)(count, len(nudged), seed)
    return np.exp(np.clip((axes * spreads) @ axes.T @ normal.T, -LARGEST_LOG_SD, LARGEST_LOG_SD))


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
    status = management_quantities(stock, rule)
    fished_ratio = status["ratio"][0] if status["ratio"][0] > rule.beta else 1.0
    at_fixed_f = [
        tier4.worksheet_at(stock, rule, tier4.f_ofl_by_length(stock, rule, name, fished_ratio)).total
        for name in OFL_RULES
    ]
    mmb, bmsy, *catches = _lognormal_errors(np.array([status["mmb"], status["bmsy"], *at_fixed_f]), count, seed)
    if np.array_equal(*at_fixed_f):  # one M for all, where even rounding must not set the rules apart
        catches[1] = catches[0]
    draws = {name: status[name][0] * own for name, own in (("mmb", mmb), ("bmsy", bmsy), ("ratio", mmb / bmsy))}
    for name, catch in zip(OFL_RULES, catches, strict=True):
        draws[f"ofl_{name}"] = tier4.worksheet(fitted_stock(fit), rule, name, draws["ratio"], catch).total
    return draws


def p_star(ofl_draws: Floats, abc: float) -> float:
    """The probability that the true OFL lies below the ABC."""
    return float(np.mean(ofl_draws < abc))


def buffer_for_p_star(ofl_draws: Floats, ofl: float, probability: float) -> float | None:
    """Never negative: the ABC may not exceed the OFL, even where that leaves less risk than `probability`."""
    return max(1 - float(np.quantile(ofl_draws, probability)) / ofl, 0.0) if ofl > 0 else None
