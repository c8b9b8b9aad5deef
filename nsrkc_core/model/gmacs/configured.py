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
from nsrkc_core.model.gmacs.structure import GmacsStructure
from nsrkc_core.model.options import GMACS_MORTALITY, MORTALITY_BOUNDS, ModelOptions

_NEW_STEP = Parameter(start=0.5, lower=0.05, upper=1.5)
_NEW_MULTIPLIER = Parameter(start=0, lower=-2, upper=2, prior=Prior(kind="normal", centre=0, sd=1))


def own_configuration(data: Dataset, options: ModelOptions) -> Configuration | None:
    """That of the files which these data came with, if the model follows it."""
    return data.gmacs.configuration if data.gmacs and options.form == "gmacs" else None


def options_for_data(data: Dataset, options: ModelOptions) -> ModelOptions:
    """With the model's own M, handling mortality, last year and fitted series, where those were not given."""
    if (own := own_configuration(data, options)) is None or own.end_year is None:
        return options
    defaults: dict[str, Any] = {"handling_mortality": own.handling_mortality}
    if own.discard_emphasis:
        defaults |= {"fit_discards": True, "weight_dis": own.discard_emphasis, "discard_cv": own.discard_cv}
    if own.fits_winter_cpue:
        defaults |= {"weight_wcpue": 1, "winter_cpue_cv": own.winter_cpue_cv}
    if own.years_peeled:
        defaults["last_year"] = own.end_year - own.years_peeled
    if "natural_mortality" not in options.model_fields_set:
        if own.mortality.base.estimated or options.estimates_mortality:
            options = options.replace(freed=[*options.freed, GMACS_MORTALITY])
        else:
            defaults["natural_mortality"] = own.mortality.base.start
    return options.with_defaults(**defaults)


def fixed_at(own: Parameter, value: float) -> Parameter:
    return own.replace(start=value, lower=min(own.lower, value), upper=max(own.upper, value), estimated=False)


def _mortality(given: Mortality, options: ModelOptions, last_year: int) -> Mortality:
    """A step keeps the parameter of the one in its place, and a block that of the first."""
    base = given.base
    if not options.estimates_mortality:
        base = fixed_at(base, options.natural_mortality)
    elif not base.estimated:  # the bounds of a fixed M are seldom meant
        lower, upper = MORTALITY_BOUNDS
        base = base.replace(lower=min(lower, base.start), upper=max(upper, base.start), estimated=True)
    changes: dict[str, Any] = {"base": base}
    if (lengths := options.mortality_steps_mm) is not None:
        parameters = [*(step.parameter for step in given.steps), *[_NEW_STEP] * len(lengths)]
        pairs = zip(lengths, parameters, strict=False)
        changes["steps"] = [Step(length_class=LENGTHS_MM.index(mm), parameter=own) for mm, own in pairs]
    if options.mortality_block:
        first, last = options.mortality_block
        years = Years(first=first, last=last if last < last_year else None)
        parameter = given.changes[0].parameter if given.changes else _NEW_MULTIPLIER
        changes |= {"changes": [Change(years=years, parameter=parameter)], "multiplies": given.multiplies}
    elif options.mortality_block is not None:
        changes["changes"] = ()
    return given.replace(**changes)


def _samplings(given: Configuration, data: Dataset, robust: bool) -> list[Sampling]:
    """For every source that the data have."""
    found = {own.source: own for own in given.samplings}
    for source in dict.fromkeys(data["length_compositions"].column("source")):
        is_survey = source == "winter_pot" or source.startswith(TRAWL_PREFIX)
        found.setdefault(source, Sampling(source=source, all_season=not is_survey))
    return [own.replace(robust=robust) for own in found.values()]


def before_restructuring(data: Dataset, options: ModelOptions) -> Configuration:
    return with_winter_cpue(configuration_of(data), data, options.weight_wcpue > 0)


def configured(data: Dataset, options: ModelOptions) -> Configuration:
    """Refuses data whose own files are not followed, since any other model would be mistaken for theirs."""
    if data.gmacs and data.gmacs.unfollowed:
        lead = Problem("this GMACS model is not refitted, because its files hold what this product does not follow")
        raise InputError([lead, *(own.problem for own in data.gmacs.unfollowed)])
    if options.mortality_block and not data.first_year <= options.mortality_block[0] <= data.last_year:
        raise InputError(f"the years of another M must start between {data.first_year} and {data.last_year}")
    given = restructured(before_restructuring(data, options), options, data)
    changes: dict[str, Any] = {"mortality": _mortality(given.mortality, options, data.last_year)}
    if options.robust_lengths is not None:
        changes["samplings"] = _samplings(given, data, options.robust_lengths)
    if options.pool_shells:
        changes["first_year"] = given.first_year.replace(old_shell_penalty=0)
    return given.replace(**changes)


def _changed(
    configuration: Configuration,
    build: Callable[[Configuration], GmacsStructure],
    changes: Mapping[str, dict[str, Any]],
    unknown: list[str],
) -> Configuration:
    """Parameters are known by the names that a structure gives them."""
    if not changes:
        return configuration
    distinct = with_each_parameter(configuration, Parameter.model_copy)
    parameters = build(distinct).parameters
    named = {
        own.name: natural
        for own, natural in zip(parameters, parameters.naturals, strict=False)
        if own.role != "setting"
    }
    unknown += [name for name in changes if name not in named]
    for name, change in changes.items():
        if name in named and (prior := change.get("prior")):
            if named[name].scale.as_variance:
                raise InputError("an extra CV cannot have a prior, as GMACS would apply it to the wrong value")
            own, gear = named[name].parameter, (distinct.selectivities, distinct.retentions)
            if prior.row.bounded and any(own is other for other in parameters_in(gear)):
                raise InputError(f"{BETA_ON_A_CURVE}: choose another kind")
            if misfit := prior.misfit(own.lower, own.upper):
                raise InputError(f"{named[name].label} {misfit}")
    by_identity = {id(named[name].parameter): change for name, change in changes.items() if name in named}
    return with_each_parameter(distinct, lambda own: own.replace(**by_identity.get(id(own), {})))


def with_hand_changes(
    configuration: Configuration, options: ModelOptions, build: Callable[[Configuration], GmacsStructure]
) -> tuple[Configuration, list[str]]:
    """With the options' freed parameters and priors. Also the names among those that the model does not have."""
    unknown: list[str] = []
    freed = {name: {"estimated": True} for name in options.freed if name != GMACS_MORTALITY}
    configuration = _changed(configuration, build, freed, unknown)
    return _changed(configuration, build, {name: {"prior": own} for name, own in options.priors}, unknown), unknown
