"""What the fisheries took each year, according to a fit."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.stock import retention_rows
from nsrkc_core.model.kernels import layout
from nsrkc_core.units import NEAR_ZERO, Floats, crab_to_million_lb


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
    return crab * (catch / np.maximum(over.sum(axis=(1, 2)), NEAR_ZERO))[:, None, None]


class _Taken(NamedTuple):
    """One fishery's crab by year, shell and length."""

    kept: Floats
    released: Floats


class _Fisheries(NamedTuple):
    summer: _Taken
    winter_commercial: _Taken
    subsistence: _Taken


def _subtracted(fit: Fit) -> _Fisheries:
    """In the assessment's own form, where each catch is spread over the crab that are there."""
    years = fit.model.inputs.years
    summer_retention = fit.curves[years["summer_retention"]]
    winter_retention = fit.curves[years["winter_retention"]][:, None, :]

    def spread(catch: Floats, selected: Floats, retention: Floats) -> _Taken:
        keepable = selected * retention
        return _Taken(_spread(catch, keepable, keepable), _spread(catch, selected - keepable, keepable))

    vulnerable = fit.february[:-1] * fit.curves[layout.WINTER_SELECTIVITY]
    mature = vulnerable * fit.model.inputs.classes["mature"]
    immature = vulnerable - mature
    return _Fisheries(
        spread(years["summer_catch"], fit.july * fit.curves[layout.SUMMER_SELECTIVITY], summer_retention),
        spread(years["winter_catch"], vulnerable, winter_retention),
        _Taken(
            _spread(years["subsistence_catch"], mature, mature),
            _spread(years["subsistence_discards"], immature, immature),
        ),
    )


def _fished(fit: Fit) -> _Fisheries:
    """In the GMACS form, where each fleet meets F·crab·S·g(Z)."""
    years = fit.model.inputs.years

    def taken(fleet: int, season: int, crab: Floats) -> _Taken:
        rate = fit.fishing[:, fleet, None] * fit.curves[years["selectivity"][:, fleet]] * fit.exposure[:, season]
        met = crab * rate[:, None]
        retention = fit.curves[retention_rows(years)[:, fleet]][:, None]
        return _Taken(met * retention, met * (1 - retention))

    return _Fisheries(
        taken(layout.SUMMER_FLEET, layout.SUMMER, fit.july),
        taken(layout.WINTER_FLEET, layout.WINTER, fit.february[:-1]),
        taken(layout.SUBSISTENCE_FLEET, layout.WINTER, fit.february[:-1]),
    )


def _biomass(fit: Fit, crab: Floats) -> Floats:
    return crab_to_million_lb(crab, fit.model.weights).sum(axis=(1, 2))


def _realised_f(fit: Fit, killed_in_summer: Floats, killed_in_winter: Floats) -> Floats:
    """An F that can be set against F_OFL. In the GMACS form it is the sum of the fleets' F.

    Otherwise it is -ln((1 - H_s/B_s)(1 - H_w/B_w)), with B by the summer curves in both seasons, as the OFL has it.
    """
    if fit.model.is_gmacs:
        return fit.fishing.sum(axis=1)
    keepable = fit.curves[layout.SUMMER_SELECTIVITY] * fit.curves[fit.model.inputs.years["summer_retention"]]
    with np.errstate(all="ignore"):  # a failed fit can take more than there is
        left_in_summer = 1 - killed_in_summer / _biomass(fit, fit.july * keepable)
        left_in_winter = 1 - killed_in_winter / _biomass(fit, fit.february[:-1] * keepable)
        return -np.log(left_in_summer) - np.log(left_in_winter)


def removals(fit: Fit) -> Removals:
    model = fit.model
    years = model.inputs.years
    handling = model.options.handling_mortality
    summer, commercial, subsistence = _fished(fit) if model.is_gmacs else _subtracted(fit)
    summer_retained = _biomass(fit, summer.kept)
    summer_dead = handling * _biomass(fit, summer.released)
    subsistence_retained = _biomass(fit, subsistence.kept)
    subsistence_dead = handling * _biomass(fit, subsistence.released)
    winter_retained = _biomass(fit, commercial.kept) + subsistence_retained
    winter_dead = handling * _biomass(fit, commercial.released) + subsistence_dead
    retained_crab = years["summer_catch"] + years["winter_catch"] + years["subsistence_catch"]
    return Removals(
        summer_retained=summer_retained,
        summer_discard_mortality=summer_dead,
        winter_retained=winter_retained,
        winter_discard_mortality=winter_dead,
        summer_discards=summer.released.sum(axis=(1, 2)),
        harvest_rate=retained_crab / (fit.february[:-1] * model.legal).sum(axis=(1, 2)),
        realised_f=_realised_f(fit, summer_retained + summer_dead, winter_retained + winter_dead),
        subsistence_retained=subsistence_retained,
        subsistence_discard_mortality=subsistence_dead,
    )


def model_discard_mortality_lb(fit: Fit, year: int, retained_crab: float) -> float | None:
    """h·ΣD·w for a summer catch, in a fitted year or the projected one (whose winter catch is not known)."""
    model = fit.model
    y = year - model.years[0]
    if not 0 <= y <= len(model.years):
        return None
    is_projected = y == len(model.years)
    fitted_y = y - 1 if is_projected else y  # the projected year has the curves and seasons of the last
    year_row = model.inputs.years[fitted_y]
    if is_projected:
        spring = year_row["seasons"][layout.BEFORE_SUMMER] if model.is_gmacs else layout.SPRING
        july = fit.february[y] * np.exp(-spring * fit.curves[year_row["mortality"]])
    else:
        july = fit.july[y]
    retention = fit.curves[year_row["summer_retention"]]
    selected = july * fit.curves[year_row["selectivity"][layout.SUMMER_FLEET]]
    if model.is_gmacs:
        selected = selected * fit.exposure[fitted_y, layout.SUMMER]
    per_crab_kept = (selected * (1 - retention) * model.weights).sum() / (selected * retention).sum()
    return float(model.options.handling_mortality * retained_crab * per_crab_kept)
