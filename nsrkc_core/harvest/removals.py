"""What the fisheries took each year, according to a fit."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.kernels import layout
from nsrkc_core.units import Floats, crab_to_million_lb


class Removals(NamedTuple):
    """By year. Biomass is in million lb, and `summer_discards` in thousands of crab before handling mortality.

    The winter amounts include the subsistence ones.
    """

    summer_retained: Floats
    summer_discard_mortality: Floats
    winter_retained: Floats
    winter_discard_mortality: Floats
    summer_discards: Floats
    harvest_rate: Floats
    realised_f: Floats
    subsistence_retained: Floats
    subsistence_discard_mortality: Floats


def _spread(catch: Floats, crab: Floats, over: Floats) -> Floats:
    """catch × crab / Σover, by year, shell and length."""
    return crab * (catch / np.maximum(over.sum(axis=(1, 2)), 1e-300))[:, None, None]


def removals(fit: Fit) -> Removals:
    """Realised F = -ln((1 - H_s/B_s)(1 - H_w/B_w)), where B is the biomass that the OFL counts.

    That is by the summer curves in winter too, so that F can be set against F_OFL.
    """
    model, years, handling = fit.model, fit.model.inputs.years, fit.model.options.handling_mortality

    def biomass(crab: Floats) -> Floats:
        return crab_to_million_lb(crab, model.weights).sum(axis=(1, 2))

    retention = fit.curves[years["summer_retention"]]
    selected = fit.july * fit.curves[layout.SUMMER_SELECTIVITY]
    keepable = selected * retention
    discards = _spread(years["summer_catch"], selected - keepable, keepable)
    summer = biomass(_spread(years["summer_catch"], keepable, keepable)), handling * biomass(discards)

    vulnerable = fit.february[:-1] * fit.curves[layout.WINTER_SELECTIVITY]
    winter_keepable = vulnerable * fit.curves[years["winter_retention"]][:, None, :]
    mature = vulnerable * model.inputs.classes["mature"]
    kept = _spread(years["winter_catch"], winter_keepable, winter_keepable)
    released = _spread(years["winter_catch"], vulnerable - winter_keepable, winter_keepable)
    subsistence = (
        biomass(_spread(years["subsistence_catch"], mature, mature)),
        handling * biomass(_spread(years["subsistence_discards"], vulnerable - mature, vulnerable - mature)),
    )
    winter = biomass(kept) + subsistence[0], handling * biomass(released) + subsistence[1]

    winter_exploitable = fit.february[:-1] * fit.curves[layout.SUMMER_SELECTIVITY] * retention
    with np.errstate(all="ignore"):  # a failed fit can take more than there is
        left = [1 - sum(taken) / biomass(crab) for taken, crab in ((summer, keepable), (winter, winter_exploitable))]
        realised_f = -np.log(left[0]) - np.log(left[1])
    retained_crab = years["summer_catch"] + years["winter_catch"] + years["subsistence_catch"]
    harvest_rate = retained_crab / (fit.february[:-1] * model.legal).sum(axis=(1, 2))
    return Removals(*summer, *winter, discards.sum(axis=(1, 2)), harvest_rate, realised_f, *subsistence)


def model_discard_mortality_lb(fit: Fit, year: int, retained_crab: float) -> float | None:
    """h·ΣD·w for a summer catch, in a fitted year or the projected one (whose winter catch is not known)."""
    model, y = fit.model, year - fit.model.years[0]
    if not 0 <= y <= len(model.years):
        return None
    projected = y == len(model.years)
    july = fit.february[y] * np.exp(-layout.SPRING * fit.curves[layout.MORTALITY]) if projected else fit.july[y]
    retention = fit.curves[model.inputs.years["summer_retention"][y - projected]]
    selected = july * fit.curves[layout.SUMMER_SELECTIVITY]
    per_crab_kept = (selected * (1 - retention) * model.weights).sum() / (selected * retention).sum()
    return float(model.options.handling_mortality * retained_crab * per_crab_kept)
