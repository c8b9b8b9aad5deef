"""A fit's options and harvest rule, put into its configuration. That is all that GMACS can be told."""

import math
from collections.abc import Iterator

import numpy as np

from nsrkc_core.dataset.gmacs.configuration import Advice, Averaging, Configuration, Recruitment, years_in
from nsrkc_core.dataset.gmacs.parts import FISHERIES, Parameter, Years, with_each_parameter
from nsrkc_core.dataset.gmacs.priors import GMACS_PRIORS
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import retention_rows
from nsrkc_core.model.gmacs.scales import natural_values
from nsrkc_core.model.model import Model

_CLEAR_OF_BOUNDS = 1e-4  # of their span: ADMB cannot leave a start that is on one


def _fixed_with_partner(model: Model) -> dict[int, int]:
    """Parameters that were fixed on a scale which mixes them with another, and the position of that other."""
    fixed = [
        at for at, own in enumerate(model.parameters[: len(model.naturals)]) if own.name in dict(model.options.fixed)
    ]
    pairs = {at: model.naturals[at].scale.partner for at in fixed if model.naturals[at].scale.partner_factor}
    return {at: partner for at, partner in pairs.items() if model.parameters[partner].role == "estimated"}


def _with_roles(fit: Fit, from_estimates: bool) -> Configuration:
    """GMACS could give no standard errors if it estimated a parameter that nothing informs, so those are fixed too."""
    model = fit.model
    distinct, naturals = model.distinct_naturals()
    values, partners = natural_values(naturals, fit.values.tolist()), _fixed_with_partner(model).values()
    positions = {id(natural.parameter): at for at, natural in enumerate(naturals)}

    def settled(own: Parameter) -> Parameter:
        if (at := positions.get(id(own))) is None:
            return own.replace(estimated=False)
        parameter, value = model.parameters[at], float(f"{values[at]:.10g}")
        if parameter.name in dict(model.options.fixed) or at in partners:
            return own.replace(start=value, estimated=False)
        if parameter.role != "estimated":
            return own.replace(estimated=False)
        if own.prior and own.prior.row.code is None:
            raise InputError(
                f"GMACS has no {own.prior.kind} prior, which {naturals[at].label} has here: "
                f"choose one of {', '.join(GMACS_PRIORS.values())}"
            )
        room = _CLEAR_OF_BOUNDS * min(own.upper - own.lower, abs(value) or 1)
        start = float(f"{min(max(value, own.lower + room), own.upper - room):.7g}")
        return own.replace(start=start) if from_estimates else own

    return with_each_parameter(distinct, settled)


def _weighted(own: Recruitment, weight: float) -> Recruitment:
    """GMACS has no emphasis on recruitment, but a narrower SD and a heavier penalty on steps have the same effect."""
    if weight == 1:
        return own
    if not weight or own.log_sd.estimated:
        raise InputError("GMACS cannot weight the recruitment deviations by 0, or while their SD is estimated")
    log_sd = own.log_sd.replace(start=own.log_sd.start - math.log(weight) / 2)
    return own.replace(log_sd=log_sd, step_weight=own.step_weight * weight)


def _with_fished_year(model: Model, own: Averaging) -> Averaging:
    """GMACS counts a fleet's discards in the OFL only if it had a catch in the year of the OFL's selectivity."""
    rows, window = model.inputs.years, years_in(own.selectivity, model.years)
    gear = {
        year: (*row["selectivity"], *kept)
        for year, row, kept in zip(model.years, rows, retention_rows(rows), strict=True)
    }
    fished = [
        year for year, row in zip(model.years, rows, strict=True) if all(row[f"{fleet}_catch"] for fleet in FISHERIES)
    ]
    alike = [year for year in fished if all(gear[year] == gear[other] for other in window)]
    if {*window} <= {*fished} or not alike:
        return own
    return own.replace(selectivity=Years(first=alike[-1], last=alike[-1]))


def tag_scale(model: Model) -> int:
    """GMACS drops the fraction of a recapture, which printed proportions have. Those are counted in thousandths."""
    counts = np.array([row.size * row.observed for row in model.tags if row.used])
    return 1 if np.allclose(counts, counts.round(), rtol=0) else 1000


def settled(fit: Fit, rule: HarvestRule, from_estimates: bool) -> Configuration:
    """Raises InputError for what GMACS cannot be told at all."""
    model, options = fit.model, fit.model.options
    if deviations := [name for name, _ in options.fixed if name.startswith("recruitment_deviation")]:
        raise InputError(f"GMACS cannot fix one year's recruitment: release {deviations[0].replace('_', ' ')}")
    if rule.handling_mortality != options.handling_mortality:
        raise InputError("GMACS has one handling mortality, and this model and its OFL have two: set them alike")
    own = _with_roles(fit, from_estimates)
    advice = {name: value for name, value in rule if name in Advice.model_fields}
    knife_edge = [float(mm >= rule.maturity_mm) for mm in LENGTHS_MM]
    return own.replace(
        recruitment=_weighted(own.recruitment, options.weight_rec),
        tagging=own.tagging.replace(emphasis=own.tagging.emphasis * options.weight_tag / tag_scale(model)),
        maturity=own.maturity if rule.maturity_mm == own.maturity_mm else knife_edge,
        averaging=own.averaging if model.years[-1] == own.end_year else _with_fished_year(model, own.averaging),
        advice=Advice(**advice, buffer=rule.buffer_length_independent),
        handling_mortality=options.handling_mortality,
        discard_emphasis=options.weight("DIS"),
    )


def translations(fit: Fit, rule: HarvestRule) -> Iterator[str]:
    """What GMACS cannot be told as it stands, and what is written in its place."""
    model = fit.model
    for at, partner in _fixed_with_partner(model).items():
        yield (
            f"GMACS has no parameter “{model.parameters[at].label}”. To hold it, both {model.naturals[at].label} and "
            f"{model.naturals[partner].label} are fixed at their estimates, so the standard errors will differ."
        )
    if tag_scale(model) > 1:
        yield (
            "GMACS takes only whole numbers of tag recoveries, and these data give proportions. The recoveries are "
            f"multiplied by {tag_scale(model):,}, and their emphasis is divided by as much, to the same effect."
        )
    if model.options.weight_rec != 1:
        yield "GMACS has no weight on recruitment. Its SD and the penalty on its steps are changed to the same effect."
    own = model.configuration
    if own and model.years[-1] != own.end_year and _with_fished_year(model, own.averaging) != own.averaging:
        yield (
            "GMACS leaves a fleet's discards out of the OFL if it had no catch in the year of the OFL's selectivity. "
            "That year is therefore an earlier one, with the same curves, in which every fleet fished."
        )
    if (rule.bmsy_last_year or 0) > model.years[-1]:
        yield f"GMACS cannot count the projected year in B_MSY, so its years end in {model.years[-1]}."
    yield "GMACS has only the length-independent rule. The length-dependent OFL and its buffer are not in these files."
