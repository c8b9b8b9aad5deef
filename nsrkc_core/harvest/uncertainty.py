"""Uncertainty in the management quantities from the Hessian, and P* from any set of draws."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from nsrkc_core.estimation.result import NUDGE, Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import management_quantities
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, rule_for
from nsrkc_core.harvest.stock import Stock, fitted_stock, model_stock
from nsrkc_core.units import NEAR_ZERO, Floats

Z_95 = 1.959964
USUAL_DRAWS, USUAL_SEED = 4000, 0
OFLS = tuple(f"ofl_{name}" for name in OFL_RULES)
LARGEST_LOG_SD = 20.0  # keeps the exponential finite for a quantity that is not known at all


class Interval(NamedTuple):
    """An estimate with its delta-method standard error and its 95% interval: numbers, or arrays by year."""

    estimate: Any
    standard_error: Any
    low: Any
    high: Any


class _Nudged(NamedTuple):
    """The first axis has the fit, and then the fit nudged along each independent direction of its uncertainty."""

    stock: Stock
    quantities: dict[str, Floats]
    recruits: Floats
    rule: HarvestRule


def _nudged(fit: Fit, rule: HarvestRule | None) -> _Nudged | None:
    """None where the fit has no standard errors."""
    populations = fit.nudged_populations()
    if populations is None:
        return None
    rule = rule_for(fit, rule)
    stock = model_stock(fit.model, populations.february, populations.curves, populations.fishing)
    return _Nudged(stock, management_quantities(stock, rule), populations.recruits, rule)


def _interval(nudged: Floats) -> Interval:
    estimate = nudged[0]
    error = np.linalg.norm(nudged[1:] - estimate, axis=0) / NUDGE
    spread = np.exp(Z_95 * np.minimum(error / np.maximum(estimate, NEAR_ZERO), LARGEST_LOG_SD))
    return Interval(estimate, error, estimate / spread, estimate * spread)


def _lognormal_intervals(nudged: _Nudged) -> dict[str, Interval]:
    quantities = {
        **nudged.quantities,
        "mmb_by_year": tier4.mature_biomass(nudged.stock, nudged.rule),
        "recruits_by_year": nudged.recruits,
    }
    return {name: _interval(values) for name, values in quantities.items()}


def lognormal_intervals(fit: Fit, rule: HarvestRule | None = None) -> dict[str, Interval]:
    """As GMACS has them. The OFL's follow the rule's slope at the estimate and jump at B_MSY: see `intervals`."""
    nudged = _nudged(fit, rule)
    return _lognormal_intervals(nudged) if nudged else {}


def lognormal_quantiles(lognormal: Interval, probabilities: Sequence[float]) -> Floats:
    """Exact, where those of its draws would miss the interval's ends by Monte Carlo error."""
    log_sd = np.log(lognormal.high / lognormal.estimate) / Z_95
    return lognormal.estimate * np.exp(log_sd * ndtri(probabilities))


def drawn_interval(lognormal: Interval, draws: Floats) -> Interval:
    low, high = np.quantile(draws, [0.025, 0.975])
    return lognormal._replace(low=low, high=high)


def intervals(fit: Fit, rule: HarvestRule | None = None) -> dict[str, Interval]:
    """The OFL's are from its draws, and the others are lognormal. Empty where the fit has no standard errors."""
    nudged = _nudged(fit, rule)
    if nudged is None:
        return {}
    lognormal = _lognormal_intervals(nudged)
    draws = _draws(fit, nudged, USUAL_DRAWS, USUAL_SEED)
    return lognormal | {name: drawn_interval(lognormal[name], draws[name]) for name in OFLS}


def _mirrored_normals(count: int, directions: int, seed: int) -> Floats:
    half = np.random.default_rng(seed).standard_normal((count // 2, directions))
    return np.vstack([half, -half])


_remembered_normals = lru_cache(maxsize=2)(_mirrored_normals)  # every move of a slider wants the same ones


def _lognormal_errors(nudged: Floats, count: int, seed: int) -> Floats:
    """By quantity and draw. The covariance has only one symmetric root, so every processor gives the same draws."""
    logs = np.log(np.maximum(nudged, NEAR_ZERO))
    axes, spreads, _ = np.linalg.svd((logs[:, 1:] - logs[:, :1]) / NUDGE, full_matrices=False)
    # NumPy also takes None, a list or a generator as a seed, and those cannot be remembered.
    normals = _remembered_normals if isinstance(seed, int) else _mirrored_normals
    normal = normals(count, len(nudged), seed)
    return np.exp(np.clip((axes * spreads) @ axes.T @ normal.T, -LARGEST_LOG_SD, LARGEST_LOG_SD))


def _draws(fit: Fit, nudged: _Nudged, count: int, seed: int) -> dict[str, Floats]:
    stock, status, rule = nudged.stock, nudged.quantities, nudged.rule
    fitted_ratio = status["ratio"][0]
    fished_ratio = fitted_ratio if fitted_ratio > rule.beta else 1.0  # a closed fishery has no catch to vary
    at_fixed_f = [
        tier4.worksheet_at(stock, rule, tier4.f_ofl_by_length(stock, rule, name, fished_ratio)).total
        for name in OFL_RULES
    ]
    errors = _lognormal_errors(np.array([status["mmb"], status["bmsy"], *at_fixed_f]), count, seed)
    mmb_error, bmsy_error, *catch_errors = errors
    if np.array_equal(*at_fixed_f):  # one M for all, where even rounding must not set the rules apart
        catch_errors[1] = catch_errors[0]
    draws = {
        "mmb": status["mmb"][0] * mmb_error,
        "bmsy": status["bmsy"][0] * bmsy_error,
        "ratio": fitted_ratio * (mmb_error / bmsy_error),
    }
    for name, catch_error in zip(OFL_RULES, catch_errors, strict=True):
        draws[f"ofl_{name}"] = tier4.worksheet(fitted_stock(fit), rule, name, draws["ratio"], catch_error).total
    return draws


def hessian_draws(
    fit: Fit, rule: HarvestRule | None = None, count: int = USUAL_DRAWS, seed: int = USUAL_SEED
) -> dict[str, Floats]:
    """Draws of the management quantities; empty where the fit has no standard errors.

    MMB, B_MSY and the catch at a given F are drawn as jointly lognormal, by the delta method. Each draw's status then
    sets its F_OFL, so the control rule keeps its kinks.
    """
    nudged = _nudged(fit, rule)
    return _draws(fit, nudged, count, seed) if nudged else {}


def p_star(ofl_draws: Floats, abc: float) -> float:
    """The probability that the true OFL lies below the ABC."""
    return float(np.mean(ofl_draws < abc))


def buffer_for_p_star(ofl_draws: Floats, ofl: float, probability: float) -> float | None:
    """Never negative: the ABC may not exceed the OFL, even where that leaves less risk than `probability`."""
    return max(1 - float(np.quantile(ofl_draws, probability)) / ofl, 0.0) if ofl > 0 else None
