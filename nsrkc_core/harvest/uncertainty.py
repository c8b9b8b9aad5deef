"""Uncertainty in the management quantities from the Hessian, and P* from any set of draws."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.estimation.result import NUDGE, Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import management_quantities
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import Stock, model_stock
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
    rule = rule or HarvestRule()
    stock = model_stock(fit.model, nudged.february, nudged.curves)
    quantities = {
        **management_quantities(stock, rule),
        "mmb_by_year": tier4.mature_biomass(stock, rule),
        "recruits_by_year": nudged.recruits,
    }
    return {name: _interval(values) for name, values in quantities.items()}


def hessian_draws(fit: Fit, rule: HarvestRule | None = None, count: int = 4000, seed: int = 0) -> dict[str, Floats]:
    """Draws of the management quantities; empty where the fit has no standard errors.

    The rule's inputs are drawn as jointly lognormal by the delta method, and the rule itself, kinks and all, is then
    applied to each draw.
    """
    nudged = fit.nudged_populations()
    if nudged is None:
        return {}
    rule = rule or HarvestRule()
    stock = model_stock(fit.model, nudged.february, nudged.curves)
    half = np.random.default_rng(seed).standard_normal((count // 2, len(nudged.february) - 1))
    normal = np.vstack([half, -half])

    def draw(values: Floats) -> Floats:
        logs = np.log(np.maximum(values, 1e-300))
        shift = np.tensordot(normal, (logs[1:] - logs[0]) / NUDGE, axes=1)
        return np.exp(logs[0] + np.clip(shift, -LARGEST_LOG_SD, LARGEST_LOG_SD))

    drawn: Stock = stock._replace(
        february=draw(stock.february[:, -1:]),
        mortality=draw(stock.mortality),
        selectivity=np.minimum(draw(stock.selectivity), 1),
        retention=np.minimum(draw(stock.retention), 1),
        years=stock.years[-1:],
        given_bmsy=draw(tier4.bmsy(stock, rule, tier4.mature_biomass(stock, rule))),
    )
    return management_quantities(drawn, rule)


def p_star(ofl_draws: Floats, abc: float) -> float:
    """The probability that the true OFL lies below the ABC."""
    return float(np.mean(ofl_draws < abc))


def buffer_for_p_star(ofl_draws: Floats, ofl: float, probability: float) -> float | None:
    return 1 - float(np.quantile(ofl_draws, probability)) / ofl if ofl > 0 else None
