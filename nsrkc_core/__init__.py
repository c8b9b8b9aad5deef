"""The Norton Sound red king crab assessment. The names below are the public API; docs/api.md shows their use."""

from nsrkc_core.cpue import standardize_cpue
from nsrkc_core.diagnostics.influence import influence
from nsrkc_core.diagnostics.jitter import jitter
from nsrkc_core.diagnostics.judging import load_dataset
from nsrkc_core.diagnostics.minima import lower_minima
from nsrkc_core.diagnostics.posterior import posterior_draws, sample_posterior
from nsrkc_core.diagnostics.profile import profile
from nsrkc_core.diagnostics.residuals import composition_residuals, index_residuals
from nsrkc_core.diagnostics.retrospective import retrospective
from nsrkc_core.diagnostics.weighting import reweighted, weight_multipliers
from nsrkc_core.discards.observed import discards_with_observers
from nsrkc_core.discards.unobserved import Fishery, discards_without_observers
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import fit
from nsrkc_core.estimation.health import check_health
from nsrkc_core.handback.folder import write_gmacs
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.fleet_shares import fleet_shares
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.uncertainty import buffer_for_p_star, hessian_draws, intervals, p_star
from nsrkc_core.inputs.loading import add_data
from nsrkc_core.model.presets import preset
from nsrkc_core.projection.closed_loop import closed_loop
from nsrkc_core.projection.perfect_knowledge import project
from nsrkc_core.projection.simulation import simulation_test

__all__ = [
    "Fishery",
    "HarvestRule",
    "InputError",
    "add_data",
    "assess",
    "buffer_for_p_star",
    "check_health",
    "closed_loop",
    "composition_residuals",
    "discards_with_observers",
    "discards_without_observers",
    "fit",
    "fleet_shares",
    "hessian_draws",
    "index_residuals",
    "influence",
    "intervals",
    "jitter",
    "load_dataset",
    "lower_minima",
    "p_star",
    "posterior_draws",
    "preset",
    "profile",
    "project",
    "retrospective",
    "reweighted",
    "sample_posterior",
    "simulation_test",
    "standardize_cpue",
    "weight_multipliers",
    "write_gmacs",
]
