"""A fit's options and harvest rule, put into its configuration. That is all that GMACS can be told."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from nsrkc_core.dataset.gmacs.configuration import Advice, Averaging, Configuration, Recruitment, years_in
from nsrkc_core.dataset.gmacs.parts import FISHERIES, Parameter, Years, with_each_parameter
from nsrkc_core.dataset.gmacs.priors import GMACS_PRIORS
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.handback.steep_curves import with_safe_steepness
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import fitted_stock, retention_rows
from nsrkc_core.harvest.tier4 import fleet_share_years
from nsrkc_core.model.gmacs.scales import natural_values
from nsrkc_core.model.model import Model

_CLEAR_OF_BOUNDS = 1e-4  # of their span: ADMB cannot leave a start that is on one


def _fixed_with_partner(model: Model) -> dict[int, int]:
    """Parameters that were fixed on a scale which mixes them with another, and the position of that other."""
    fixed = dict(model.options.fixed)
    partners = {}
    for position, natural in enumerate(model.naturals):
        scale = natural.scale
        has_estimated_partner = scale.partner_factor != 0 and model.parameters[scale.partner].role == "estimated"
        if model.parameters[position].name in fixed and has_estimated_partner:
            partners[position] = scale.partner
    return partners


def _with_start(parameter: Parameter, estimate: float, from_estimates: bool) -> Parameter:
    """It starts from its estimate if all are to, or if its start is not inside its bounds."""
    keeps_its_start = not from_estimates and parameter.lower <= parameter.start <= parameter.upper
    if keeps_its_start or not parameter.estimated:
        return parameter
    room = _CLEAR_OF_BOUNDS * min(parameter.upper - parameter.lower, abs(estimate) if estimate else 1)
    inside = min(max(estimate, parameter.lower + room), parameter.upper - room)
    return parameter.replace(start=float(f"{inside:.7g}"))


def _with_roles(fit: Fit, estimates: Sequence[float]) -> Iterator[Parameter]:
    """GMACS could give no standard errors if it estimated a parameter that nothing informs, so those are fixed too."""
    model = fit.model
    fixed = dict(model.options.fixed)
    partners = _fixed_with_partner(model).values()
    for position, natural in enumerate(model.naturals):
        if model.parameters[position].name in fixed or position in partners:
            yield natural.parameter.replace(start=float(f"{estimates[position]:.10g}"), estimated=False)
        elif model.parameters[position].role != "estimated":
            yield natural.parameter.replace(estimated=False)
        else:
            yield natural.parameter


def _with_settled_parameters(fit: Fit, from_estimates: bool) -> Configuration:
    """A parameter that holds in none of the model's years is fixed."""
    distinct, naturals = fit.model.distinct_naturals()
    estimates = natural_values(naturals, fit.values.tolist())
    parameters = with_safe_steepness(fit, list(_with_roles(fit, estimates)))
    by_identity = {
        id(natural.parameter): _with_start(parameter, estimate, from_estimates)
        for natural, parameter, estimate in zip(naturals, parameters, estimates, strict=True)
    }
    return with_each_parameter(distinct, lambda old: by_identity.get(id(old), old.replace(estimated=False)))


def _gear_positions(model: Model) -> set[int]:
    """Of the parameters of selectivity and retention."""
    curves = [curve for curve in model.curves if curve.process in ("selectivity", "retention")]
    return {position for curve in curves for position in (*curve.reads, *curve.direct)}


def require_gmacs_priors(model: Model) -> None:
    """Raises InputError for a prior that is fitted here, but that GMACS lacks or cannot work out."""
    of_gear = _gear_positions(model)
    for position, natural in enumerate(model.naturals):
        prior = natural.parameter.prior
        if prior is None or model.parameters[position].role != "estimated":
            continue
        if prior.row.code is None:
            raise InputError(
                f"GMACS has no {prior.kind} prior, which {natural.label} has here: "
                f"choose one of {', '.join(GMACS_PRIORS.values())}"
            )
        if position in of_gear and prior.centre < 0:
            raise InputError(
                f"GMACS cannot run a prior with a mean of {prior.centre:g} on {natural.label}, because it takes the "
                "log of that mean. The prior is on the value itself, not on its log: give a mean of 0 or more, or "
                "choose a lognormal prior"
            )


def _weighted(recruitment: Recruitment, weight: float) -> Recruitment:
    """GMACS has no emphasis on recruitment, but a narrower SD and a heavier penalty on steps have the same effect."""
    if weight == 1:
        return recruitment
    if not weight or recruitment.log_sd.estimated:
        raise InputError("GMACS cannot weight the recruitment deviations by 0, or while their SD is estimated")
    log_sd = recruitment.log_sd.replace(start=recruitment.log_sd.start - math.log(weight) / 2)
    return recruitment.replace(log_sd=log_sd, step_weight=recruitment.step_weight * weight)


def _with_fished_year(model: Model, averaging: Averaging) -> Averaging:
    """GMACS counts a fleet's discards in the OFL only if it had a catch in the year of the OFL's selectivity."""
    rows = model.inputs.years
    curves = {}
    fished = []
    for year, row, retentions in zip(model.years, rows, retention_rows(rows), strict=True):
        curves[year] = (*row["selectivity"], *retentions)
        if all(row[f"{fleet}_catch"] for fleet in FISHERIES):
            fished.append(year)
    window = years_in(averaging.selectivity, model.years)
    alike = [year for year in fished if all(curves[year] == curves[other] for other in window)]
    if set(window) <= set(fished) or not alike:
        return averaging
    return averaging.replace(selectivity=Years(first=alike[-1], last=alike[-1]))


def _averaging(model: Model, configuration: Configuration) -> Averaging:
    """The author's, as long as the data end where the author's did."""
    if model.years[-1] == configuration.end_year:
        return configuration.averaging
    return _with_fished_year(model, configuration.averaging)


def _with_fleet_share_years(averaging: Averaging, fit: Fit, rule: HarvestRule) -> Averaging:
    if not (rule.fleet_share_first_year or rule.fleet_share_last_year):
        return averaging
    years = fleet_share_years(fitted_stock(fit), rule)
    last = years[-1] if years[-1] < fit.model.years[-1] else None
    return averaging.replace(fishing=Years(first=years[0], last=last))


def tag_scale(model: Model) -> int:
    """GMACS drops the fraction of a recapture, which printed proportions have. Those are counted in thousandths."""
    counts = np.array([row.size * row.observed for row in model.tags if row.used])
    return 1 if np.allclose(counts, counts.round(), rtol=0) else 1000


def settled(fit: Fit, rule: HarvestRule, from_estimates: bool) -> Configuration:
    """Raises InputError for what GMACS cannot be told at all."""
    model, options = fit.model, fit.model.options
    fixed = dict(options.fixed)
    for deviation in model.parameters[len(model.naturals) :]:  # only the recruitment deviations have no Natural
        if deviation.name in fixed:
            raise InputError(f"GMACS cannot fix one year's recruitment: release {deviation.label}")
    if rule.handling_mortality != options.handling_mortality:
        raise InputError("GMACS has one handling mortality, and this model and its OFL have two: set them alike")
    configuration = _with_settled_parameters(fit, from_estimates)
    advice = {name: value for name, value in rule if name in Advice.model_fields}
    knife_edge = [float(mm >= rule.maturity_mm) for mm in LENGTHS_MM]
    return configuration.replace(
        recruitment=_weighted(configuration.recruitment, options.weight_rec),
        tagging=configuration.tagging.replace(
            emphasis=configuration.tagging.emphasis * options.weight_tag / tag_scale(model)
        ),
        maturity=configuration.maturity if rule.maturity_mm == configuration.maturity_mm else knife_edge,
        averaging=_with_fleet_share_years(_averaging(model, configuration), fit, rule),
        advice=Advice(**advice, buffer=rule.buffer_length_independent),
        handling_mortality=options.handling_mortality,
        discard_emphasis=options.weight("DIS"),
    )


def translations(fit: Fit, rule: HarvestRule) -> Iterator[str]:
    """What GMACS cannot be told as it stands, and what is written in its place."""
    model = fit.model
    for position, partner in _fixed_with_partner(model).items():
        yield (
            f"GMACS has no parameter “{model.parameters[position].label}”. To hold it, both "
            f"{model.naturals[position].label} and {model.naturals[partner].label} are fixed at their estimates, "
            "so the standard errors will differ."
        )
    if tag_scale(model) > 1:
        yield (
            "GMACS takes only whole numbers of tag recoveries, and these data give proportions. The recoveries are "
            f"multiplied by {tag_scale(model):,}, and their emphasis is divided by as much, to the same effect."
        )
    if model.options.weight_rec != 1:
        yield "GMACS has no weight on recruitment. Its SD and the penalty on its steps are changed to the same effect."
    if model.configuration and _averaging(model, model.configuration) != model.configuration.averaging:
        yield (
            "GMACS leaves a fleet's discards out of the OFL if it had no catch in the year of the OFL's selectivity. "
            "That year is therefore an earlier one, with the same curves, in which every fleet fished."
        )
    if rule.bmsy_last_year and rule.bmsy_last_year > model.years[-1]:
        yield f"GMACS cannot count the projected year in B_MSY, so its years end in {model.years[-1]}."
    yield "GMACS has only the length-independent rule. The length-dependent OFL and its buffer are not in these files."
