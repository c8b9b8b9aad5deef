"""Multipliers that bring the composition weights in line with the residuals."""

from typing import Literal

import numpy as np

from nsrkc_core.diagnostics.residuals import CompositionResiduals, compositions_where
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.options import LARGEST_WEIGHT, ModelOptions, weight_setting

WeightingMethod = Literal["francis", "mcallister_ianelli"]
COMPOSITION_TERMS = ("TLP", "WLP", "CLP", "OBS", "WCLP")


def francis_multiplier(samples: CompositionResiduals) -> float | None:
    """1 / the variance over years of the standardized mean-length residuals."""
    observed, predicted, error = samples.mean_lengths
    variance = float(np.var((observed - predicted) / error, ddof=1)) if len(observed) > 1 else 0
    return 1 / variance if variance else None


def mcallister_ianelli_multiplier(samples: CompositionResiduals) -> float | None:
    """The harmonic mean of the implied sample sizes over the mean input size."""
    return float(1 / np.mean(1 / samples.implied_sizes) / samples.sizes.mean()) if samples.rows else None


def _samples_of(fit: Fit, term: str) -> CompositionResiduals:
    return compositions_where(fit, lambda row: row.term == term)


def weight_multipliers(fit: Fit, method: WeightingMethod = "francis") -> dict[str, float]:
    """By likelihood term, for those that are fitted and have enough samples."""
    multiplier = {"francis": francis_multiplier, "mcallister_ianelli": mcallister_ianelli_multiplier}[method]
    by_term = {term: multiplier(_samples_of(fit, term)) for term in COMPOSITION_TERMS if fit.model.options.weight(term)}
    return {term: value for term, value in by_term.items() if value is not None}


def reweighted(fit: Fit, method: WeightingMethod = "francis") -> ModelOptions:
    """The fit's options after one round of reweighting, with each weight to three significant figures."""
    options = fit.model.options
    weights = {
        weight_setting(term): min(float(f"{options.weight(term) * multiplier:.3g}"), LARGEST_WEIGHT)
        for term, multiplier in weight_multipliers(fit, method).items()
    }
    return options.replace(**weights)
