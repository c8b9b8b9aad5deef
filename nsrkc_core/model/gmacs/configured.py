"""How the options and a model's configuration meet: what it makes of the ones not given, and what they change in it."""

from collections.abc import Callable, Mapping
from typing import Any

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration, Mortality, Step
from nsrkc_core.dataset.gmacs.default import configuration_of, with_winter_cpue
from nsrkc_core.dataset.gmacs.parts import Change, Parameter, Sampling, Years, parameters_in, with_each_parameter
from nsrkc_core.dataset.gmacs.priors import BETA_ON_A_CURVE, Prior
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.model.gmacs.restructuring import restructured
from nsrkc_core.model.gmacs.scales import Natural
from nsrkc_core.model.gmacs.structure import GmacsStructure
from nsrkc_core.model.options import GMACS_MORTALITY, MORTALITY_BOUNDS, ModelOptions

_NEW_STEP = Parameter(start=0.5, lower=0.05, upper=1.5)
_NEW_MULTIPLIER = Parameter(start=0, lower=-2, upper=2, prior=Prior(kind="normal", centre=0, sd=1))


def own_configuration(data: Dataset, options: ModelOptions) -> Configuration | None:
    """That of the files which these data came with, if the model follows it."""
    return data.gmacs.configuration if data.gmacs and options.form == "gmacs" else None


def options_for_data(data: Dataset, options: ModelOptions) -> ModelOptions:
    """With the model's own M, handling mortality, last year and fitted series, where those were not given."""
    configuration = own_configuration(data, options)
    if configuration is None or configuration.end_year is None:
        return options
    defaults: dict[str, Any] = {"handling_mortality": configuration.handling_mortality}
    if configuration.discard_emphasis:
        defaults |= {
            "fit_discards": True,
            "weight_dis": configuration.discard_emphasis,
            "discard_cv": configuration.discard_cv,
        }
    if configuration.fits_winter_cpue:
        defaults |= {"weight_wcpue": 1, "winter_cpue_cv": configuration.winter_cpue_cv}
    if configuration.years_peeled:
        defaults["last_year"] = configuration.end_year - configuration.years_peeled
    if "natural_mortality" not in options.model_fields_set:
        if configuration.mortality.base.estimated or options.estimates_mortality:
            options = options.replace(freed=[*options.freed, GMACS_MORTALITY])
        else:
            defaults["natural_mortality"] = configuration.mortality.base.start
    return options.with_defaults(**defaults)


def fixed_at(parameter: Parameter, value: float) -> Parameter:
    lower, upper = min(parameter.lower, value), max(parameter.upper, value)
    return parameter.replace(start=value, lower=lower, upper=upper, estimated=False)


def _mortality(mortality: Mortality, options: ModelOptions, last_year: int) -> Mortality:
    """A step keeps the parameter of the one in its place, and a block that of the first."""
    base = mortality.base
    if not options.estimates_mortality:
        base = fixed_at(base, options.natural_mortality)
    elif not base.estimated:  # the bounds of a fixed M are seldom meant
        lower, upper = MORTALITY_BOUNDS
        base = base.replace(lower=min(lower, base.start), upper=max(upper, base.start), estimated=True)
    changes: dict[str, Any] = {"base": base}
    lengths = options.mortality_steps_mm
    if lengths is not None:
        parameters = [*(step.parameter for step in mortality.steps), *[_NEW_STEP] * len(lengths)]
        pairs = zip(lengths, parameters, strict=False)
        changes["steps"] = [Step(length_class=LENGTHS_MM.index(mm), parameter=parameter) for mm, parameter in pairs]
    if options.mortality_block:
        first, last = options.mortality_block
        years = Years(first=first, last=last if last < last_year else None)
        parameter = mortality.changes[0].parameter if mortality.changes else _NEW_MULTIPLIER
        changes |= {"changes": [Change(years=years, parameter=parameter)], "multiplies": mortality.multiplies}
    elif options.mortality_block is not None:
        changes["changes"] = ()
    return mortality.replace(**changes)


def _samplings(configuration: Configuration, data: Dataset, robust: bool) -> list[Sampling]:
    """How each source of length samples is fitted, with the likelihood that `robust` chooses for all."""
    by_source = {sampling.source: sampling for sampling in configuration.samplings}
    for source in dict.fromkeys(data["length_compositions"].column("source")):
        is_survey = source == "winter_pot" or source.startswith(TRAWL_PREFIX)
        by_source.setdefault(source, Sampling(source=source, all_season=not is_survey))
    return [sampling.replace(robust=robust) for sampling in by_source.values()]


def before_restructuring(data: Dataset, options: ModelOptions) -> Configuration:
    return with_winter_cpue(configuration_of(data), data, options.weight_wcpue > 0)


def configured(data: Dataset, options: ModelOptions) -> Configuration:
    """Refuses data whose own files are not followed, since any other model would be mistaken for theirs."""
    if data.gmacs and data.gmacs.unfollowed:
        lead = Problem("this GMACS model is not refitted, because its files hold what this product does not follow")
        raise InputError([lead, *(setting.problem for setting in data.gmacs.unfollowed)])
    if options.mortality_block and not data.first_year <= options.mortality_block[0] <= data.last_year:
        raise InputError(f"the years of another M must start between {data.first_year} and {data.last_year}")
    configuration = restructured(before_restructuring(data, options), options, data)
    changes: dict[str, Any] = {"mortality": _mortality(configuration.mortality, options, data.last_year)}
    if options.robust_lengths is not None:
        changes["samplings"] = _samplings(configuration, data, options.robust_lengths)
    if options.pool_shells:
        changes["first_year"] = configuration.first_year.replace(old_shell_penalty=0)
    return configuration.replace(**changes)


def _check_prior(prior: Prior, natural: Natural, configuration: Configuration) -> None:
    """Raises InputError if this parameter of the configuration cannot have this prior."""
    if natural.scale.as_variance:
        raise InputError("an extra CV cannot have a prior, as GMACS would apply it to the wrong value")
    parameter = natural.parameter
    gear = (configuration.selectivities, configuration.retentions)
    if prior.row.bounded and any(parameter is of_gear for of_gear in parameters_in(gear)):
        raise InputError(f"{BETA_ON_A_CURVE}: choose another kind")
    if misfit := prior.misfit(parameter.lower, parameter.upper):
        raise InputError(f"{natural.label} {misfit}")


def _changed(
    configuration: Configuration,
    build: Callable[[Configuration], GmacsStructure],
    changes: Mapping[str, dict[str, Any]],
) -> tuple[Configuration, list[str]]:
    """With new fields for the parameters that a structure gives these names. Also the names that it does not give."""
    if not changes:
        return configuration, []
    distinct = with_each_parameter(configuration, Parameter.model_copy)  # so that equal ones can be told apart
    parameters = build(distinct).parameters
    naturals = {
        parameter.name: natural
        for parameter, natural in zip(parameters, parameters.naturals, strict=False)
        if parameter.role != "setting"
    }
    unknown = []
    by_identity = {}
    for name, fields in changes.items():
        if name not in naturals:
            unknown.append(name)
            continue
        if prior := fields.get("prior"):
            _check_prior(prior, naturals[name], distinct)
        by_identity[id(naturals[name].parameter)] = fields
    changed = with_each_parameter(distinct, lambda parameter: parameter.replace(**by_identity.get(id(parameter), {})))
    return changed, unknown


def with_hand_changes(
    configuration: Configuration, options: ModelOptions, build: Callable[[Configuration], GmacsStructure]
) -> tuple[Configuration, list[str]]:
    """With the options' freed parameters and priors. Also the names among those that the model does not have."""
    freed = {name: {"estimated": True} for name in options.freed if name != GMACS_MORTALITY}
    priors = {name: {"prior": prior} for name, prior in options.priors}
    configuration, unknown_freed = _changed(configuration, build, freed)
    configuration, unknown_with_priors = _changed(configuration, build, priors)
    return configuration, [*unknown_freed, *unknown_with_priors]
