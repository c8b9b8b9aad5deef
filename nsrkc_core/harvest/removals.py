"""What the fisheries took each year, according to a fit."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.stock import retention_rows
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


class _Taken(NamedTuple):
    """One fishery's crab by year, shell and length."""

    kept: Floats
    released: Floats


def _retentions(fit: Fit) -> tuple[Floats, Floats]:
    years = fit.model.inputs.years
    return fit.curves[years["summer_retention"]], fit.curves[years["winter_retention"]][:, None, :]


def _subtracted(fit: Fit) -> list[_Taken]:
    """Summer, winter commercial and subsistence, where the catch is spread over the crab that are there."""
    years, (summer_retention, winter_retention) = fit.model.inputs.years, _retentions(fit)

    def spread(catch: Floats, selected: Floats, retention: Floats) -> _Taken:
        keepable = selected * retention
        return _Taken(_spread(catch, keepable, keepable), _spread(catch, selected - keepable, keepable))

    vulnerable = fit.february[:-1] * fit.curves[layout.WINTER_SELECTIVITY]
    mature = vulnerable * fit.model.inputs.classes["mature"]
    return [
        spread(years["summer_catch"], fit.july * fit.curves[layout.SUMMER_SELECTIVITY], summer_retention),
        spread(years["winter_catch"], vulnerable, winter_retention),
        _Taken(
            _spread(years["subsistence_catch"], mature, mature),
            _spread(years["subsistence_discards"], vulnerable - mature, vulnerable - mature),
        ),
    ]


def _fished(fit: Fit) -> list[_Taken]:
    """The same in the GMACS form, where each fleet meets F·crab·S·g(Z)."""
    years, taken = fit.model.inputs.years, []
    for fleet, season, crab in (
        (layout.SUMMER_FLEET, layout.SUMMER, fit.july),
        (layout.WINTER_FLEET, layout.WINTER, fit.february[:-1]),
        (layout.SUBSISTENCE_FLEET, layout.WINTER, fit.february[:-1]),
    ):
        rate = fit.fishing[:, fleet, None] * fit.curves[years["selectivity"][:, fleet]] * fit.exposure[:, season]
        met, retention = crab * rate[:, None], fit.curves[retention_rows(years)[:, fleet]][:, None]
        taken.append(_Taken(met * retention, met * (1 - retention)))
    return taken


def removals(fit: Fit) -> Removals:
    """Realised F can be set against F_OFL. In the GMACS form it is the sum of the fleets' F.

    Otherwise it is -ln((1 - H_s/B_s)(1 - H_w/B_w)), with B by the summer curves in both seasons, as the OFL has it.
    """
    model, years, handling = fit.model, fit.model.inputs.years, fit.model.options.handling_mortality

    def biomass(crab: Floats) -> Floats:
        return crab_to_million_lb(crab, model.weights).sum(axis=(1, 2))

    taken = _fished(fit) if model.is_gmacs else _subtracted(fit)
    summer, commercial, subsistence = ((biomass(own.kept), handling * biomass(own.released)) for own in taken)
    winter = commercial[0] + subsistence[0], commercial[1] + subsistence[1]

    keepable = fit.curves[layout.SUMMER_SELECTIVITY] * _retentions(fit)[0]
    with np.errstate(all="ignore"):  # a failed fit can take more than there is
        left = [
            1 - sum(dead) / biomass(crab * keepable) for dead, crab in ((summer, fit.july), (winter, fit.february[:-1]))
        ]
        realised_f = fit.fishing.sum(axis=1) if model.is_gmacs else -np.log(left[0]) - np.log(left[1])
    retained_crab = years["summer_catch"] + years["winter_catch"] + years["subsistence_catch"]
    harvest_rate = retained_crab / (fit.february[:-1] * model.legal).sum(axis=(1, 2))
    return Removals(*summer, *winter, taken[0].released.sum(axis=(1, 2)), harvest_rate, realised_f, *subsistence)


def model_discard_mortality_lb(fit: Fit, year: int, retained_crab: float) -> float | None:
    """h·ΣD·w for a summer catch, in a fitted year or the projected one (whose winter catch is not known)."""
    model, y = fit.model, year - fit.model.years[0]
    if not 0 <= y <= len(model.years):
        return None
    projected = y == len(model.years)
    own = model.inputs.years[y - projected]
    spring = own["seasons"][0] if model.is_gmacs else layout.SPRING
    july = fit.february[y] * np.exp(-spring * fit.curves[own["mortality"]]) if projected else fit.july[y]
    retention = fit.curves[own["summer_retention"]]
    selected = july * fit.curves[own["selectivity"][layout.SUMMER_FLEET]]
    if model.is_gmacs:
        selected = selected * fit.exposure[y - projected, layout.SUMMER]
    per_crab_kept = (selected * (1 - retention) * model.weights).sum() / (selected * retention).sum()
    return float(model.options.handling_mortality * retained_crab * per_crab_kept)
