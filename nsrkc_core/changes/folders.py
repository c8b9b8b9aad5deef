"""Every change between two GMACS models as their files give them: settings, harvest rule and what is fitted."""

from collections.abc import Hashable, Iterator

from nsrkc_core.changes.configuration import BASE_M, TAG_WEIGHT, configuration_changes
from nsrkc_core.changes.data import fitted_row_changes
from nsrkc_core.changes.parameters import as_written
from nsrkc_core.changes.record import Aspect, Fact, Home, ModelChange, Subject, changes_between
from nsrkc_core.harvest.rule import rule_for_model
from nsrkc_core.model.model import Model


def _fact(home: Home, field: str, label: str, value: Hashable, words: str) -> Fact:
    return Fact(Subject(home, field), Aspect.SETTING, value, label, words)


def _number(home: Home, field: str, label: str, value: float) -> Fact:
    return _fact(home, field, label, as_written(value, 6), f"{value:g}")


def _settings(model: Model) -> Iterator[Fact]:
    options, rule = model.options, rule_for_model(model.configuration)
    yield _number("options", "last_year", "Last year of data", model.years[-1])
    if options.estimates_mortality:
        yield Fact(BASE_M, Aspect.SETTING, "estimated", "Base M", "estimated")
    else:
        mortality = options.natural_mortality
        yield Fact(BASE_M, Aspect.SETTING, as_written(mortality, 6), "Base M", f"{mortality:g}")
    tags = round(sum(group.size * model.weight(group) for group in model.tags))
    yield Fact(TAG_WEIGHT, Aspect.WEIGHT, tags, "Tag recoveries, times their emphasis", f"{tags:,}")
    yield _number("options", "handling_mortality", "Handling mortality", options.handling_mortality)
    yield _number("options", "weight_dis", "Emphasis on summer discards", options.weight("DIS"))
    weights = tuple(as_written(pounds, 4) for pounds in model.weights)
    yield _fact("data", "length_classes", "Weights at length (lb)", weights, ", ".join(f"{lb:g}" for lb in weights))
    for name in ("gamma", "alpha", "beta"):
        yield _number("harvest", name, name.capitalize(), getattr(rule, name))
    yield _number("harvest", "bmsy_first_year", "First year of B_MSY", max(rule.bmsy_first_year, model.years[0]))
    last_year = rule.bmsy_last_year or "the last of the data"
    yield _fact("harvest", "bmsy_last_year", "Last year of B_MSY", last_year, str(last_year))
    buffer = _number("harvest", "buffer_length_independent", "ABC buffer", rule.buffer_length_independent)
    yield buffer._replace(aspect=Aspect.BUFFER)


def folder_changes(before: Model, after: Model, with_starts: bool = False) -> list[ModelChange]:
    """Starting values and bounds count only `with_starts`."""
    assert before.configuration is not None and after.configuration is not None
    told_by_settings = {TAG_WEIGHT}  # a folder may weight tags by their number or by their emphasis
    if before.options.estimates_mortality != after.options.estimates_mortality:
        told_by_settings.add(BASE_M)
    of_configuration = [
        change
        for change in configuration_changes(before.configuration, after.configuration)
        if change.subject not in told_by_settings and (with_starts or not change.is_of_the_search)
    ]
    of_settings = changes_between(_settings(before), _settings(after))
    return [*of_settings, *of_configuration, *fitted_row_changes(before, after)]
