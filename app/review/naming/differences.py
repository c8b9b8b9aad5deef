"""Every change between two of the review's models. nsrkc_core/changes/record.py says what a change is."""

from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from app.review.naming.settings import BUFFERS, SETTINGS, WEIGHTS, Setting
from app.state.view import Scenario
from app.ui.controls import Switch, in_words
from app.ui.units import percent
from nsrkc_core.changes.configuration import configuration_changes
from nsrkc_core.changes.data import data_changes
from nsrkc_core.changes.record import Aspect, Fact, ModelChange, Subject, change_to, changes_between
from nsrkc_core.dataset.dataset import Dataset, survey_lengths_row
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.wording import capital, in_a_sentence
from nsrkc_core.dataset.surveys import Row, surveys_left_out
from nsrkc_core.errors import listed
from nsrkc_core.model.gmacs.configured import configured, options_for_data
from nsrkc_core.model.model import usual_model
from nsrkc_core.model.options import ASSUMED_MORTALITY, ModelOptions
from nsrkc_core.model.parameters import Parameter
from nsrkc_core.model.quantities import Quantity

FORM_NAMES = {"admb": "the assessment's own", "gmacs": "GMACS"}


class Definition(NamedTuple):
    """All that makes a model what it is: its scenario, and the data that this refers to."""

    scenario: Scenario
    data: Dataset


def _phrase(setting: Setting, value: Any, words: str) -> str:
    name = in_a_sentence(setting.control.label)
    match setting.name, value:
        case "natural_mortality", _:
            return f"M {words}"
        case "last_year", None:
            return "all years of data"
        case "last_year", year:
            return f"data to {year}"
        case "discard_series", series:
            return "discards from the observed table" if series == "table" else f"discards by the {words}"
        case "weight_wcpue", 0 | 1:
            return "with the winter pot CPUE" if value else "without the winter pot CPUE"
        case "ofl_formula", None:
            return "the model's own OFL formula"
        case "ofl_formula", _:
            return words
        case "fleet_share_first_year" | "fleet_share_last_year", None:
            return "fleets share F in the usual years"
        case "pool_shells", True:
            return name
    if setting in BUFFERS:
        return f"{name} {percent(value)}"
    if setting in WEIGHTS:
        return f"{name} weighted {words}"
    if isinstance(setting.control, Switch):
        return f"with {name}" if value else f"without {name}"
    return f"{name} {in_a_sentence(words)}"


def _setting_fact(setting: Setting, scenario: Scenario) -> Fact:
    subject, label = Subject(setting.group, setting.name), setting.control.label
    value = setting.value_in(scenario)
    if setting.name == "natural_mortality" and scenario.options.estimates_mortality:
        return Fact(subject, Aspect.SETTING, value, label, "estimated")
    words = in_words(setting.control, value)
    fact = Fact(subject, Aspect.SETTING, value, label, words, _phrase(setting, value, words))
    if setting in WEIGHTS:
        return fact._replace(aspect=Aspect.WEIGHT, label=f"Weight of {label}")
    if setting in BUFFERS:
        return fact._replace(aspect=Aspect.BUFFER, tag=f"buffer {percent(value)}")
    return fact._replace(tag="shells pooled") if setting.name == "pool_shells" and value else fact


def _form_fact(scenario: Scenario) -> Fact:
    form = scenario.options.form
    return Fact(
        Subject("options", "form"), Aspect.FORM, form, "Model form", FORM_NAMES[form], f"{FORM_NAMES[form]} form"
    )


def parameter_named(model: Definition, name: str) -> Parameter:
    """As it is before any value is set by hand. A name that the model lacks gets a stand-in, and fitting refuses it."""
    usual = usual_model(model.data, _but_for_values(model.scenario.options))
    if name not in usual.positions:
        return Parameter(name, name, 0, 0, 0, Quantity(name.replace("_", " ")))
    return usual.parameters[usual.positions[name]]


def _set_by_hand(model: Definition, subject: Subject, value: float) -> Fact:
    """Its value is the stored one, which may be a log. Its words are in the natural unit."""
    parameter = parameter_named(model, subject.field)
    quantity = parameter.quantity
    if subject.home == "moved":
        words, otherwise = f"moved to {quantity.in_words(value)}", "not moved"
    else:
        words = f"fixed at {quantity.in_words(value)}"
        otherwise = f"fixed at {quantity.in_words(parameter.start)}" if parameter.role == "fixed" else "estimated"
    label, phrase = capital(quantity.label), f"{quantity.label} {words}"
    return Fact(subject, Aspect.PARAMETER, value, label, words, phrase, if_absent=otherwise)


def _start_fact(options: ModelOptions) -> Fact:
    fact = Fact(Subject("options", "start"), Aspect.SETTING, options.start, "Starting values", "default")
    if options.start:
        return fact._replace(words="from another minimum", phrase="at another minimum")
    return fact._replace(phrase="at the usual minimum")


def _held_fact(scenario: Scenario) -> Fact:
    words = "held" if scenario.held_at else "fitted"
    return Fact(Subject("held_at", ""), Aspect.SETTING, (scenario.held_at,), "Estimates", words, f"estimates {words}")


def _by_hand_facts(model: Definition) -> Iterator[Fact]:
    scenario = model.scenario
    for name, value in scenario.options.fixed:
        yield _set_by_hand(model, Subject("fixed", name), value)
    yield _start_fact(scenario.options)
    yield _held_fact(scenario)
    for name, value in scenario.moved:
        yield _set_by_hand(model, Subject("moved", name), value)


def _discards_fact(options: ModelOptions) -> Fact:
    """The option `fit_discards` asks for them, and `fits_discards` is the outcome: naming a method fits them too."""
    words = "fitted" if options.fits_discards else "not fitted"
    subject, phrase = Subject("options", "fit_discards"), f"summer discards {words}"
    return Fact(subject, Aspect.SETTING, options.fits_discards, "Summer discards", words, phrase)


def _released(change: ModelChange) -> ModelChange:
    """A parameter that is no longer set by hand has no fact, but a summary should still name it."""
    if change.after.value is not None:
        return change
    return change._replace(after=change.after._replace(phrase=f"{in_a_sentence(change.label)} {change.after.words}"))


def setting_changes(before: Scenario, after: Scenario) -> list[ModelChange]:
    """Of the options and the harvest rule, in the order in which a bridge takes them."""
    changes = changes_between([_form_fact(before)], [_form_fact(after)])
    for setting in SETTINGS:
        if setting.value_in(before) != setting.value_in(after):
            changes.append(ModelChange(_setting_fact(setting, before), _setting_fact(setting, after)))
    if before.options.fit_discards != after.options.fit_discards:
        changes += changes_between([_discards_fact(before.options)], [_discards_fact(after.options)])
    return changes


def scenario_changes(before: Definition, after: Definition) -> list[ModelChange]:
    """Of what a scenario holds itself: its settings, and then the values that were set by hand."""
    by_hand = changes_between(_by_hand_facts(before), _by_hand_facts(after))
    return [*setting_changes(before.scenario, after.scenario), *map(_released, by_hand)]


def left_out_names(rows: Sequence[tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """What the viewer calls each thing left out, and its row. A survey that went with its lengths is one thing."""
    names = {}
    lengths_of = {key: survey_lengths_row(key) for table, key in rows if table == "trawl"}
    for table, key in rows:
        if table == "trawl":
            names[f"{key} {'survey' if lengths_of[key] in rows else 'index'}"] = (table, key)
        elif (table, key) not in lengths_of.values():
            names[f"{key} {table.replace('_', ' ')}"] = (table, key)
    return names


def _rows_change(subject: Subject, rows: Collection[Row], what: str, phrase: str) -> ModelChange:
    return change_to(Fact(subject, Aspect.ROWS, frozenset(rows), f"The use of {what}", subject.field, phrase))


def _left_out_changes(before: Definition, after: Definition) -> Iterator[ModelChange]:
    """A survey that one of them leaves out altogether is one change, and all other rows are another."""
    for lacking, having, fate, preposition in (
        (after, before, "left out", "without"),
        (before, after, "restored", "with"),
    ):
        rows = set(lacking.scenario.left_out) - set(having.scenario.left_out)
        if not rows:
            continue
        for survey in surveys_left_out(lacking.data, lacking.scenario.left_out):
            if rows & survey.rows:
                what = f"the {survey.name}"
                yield _rows_change(
                    Subject("left_out", fate, survey.fleet), rows & survey.rows, what, f"{preposition} {what}"
                )
                rows -= survey.rows
        if names := list(left_out_names(sorted(rows))):
            phrase = f"{preposition} {names[0]}" if len(names) == 1 else f"{len(names)} observations {fate}"
            yield _rows_change(Subject("left_out", fate), rows, listed(names, 2), phrase)


@lru_cache(maxsize=64)
def _but_for_values(options: ModelOptions) -> ModelOptions:
    """With M, fixed values and starts reset, so that a slider does not miss the cache. Those are told as settings."""
    return options.model_copy(update={"natural_mortality": ASSUMED_MORTALITY, "fixed": (), "start": ()})


@lru_cache(maxsize=64)
def _configuration(data: Dataset, options: ModelOptions) -> Configuration:
    if not (options.freed or options.priors):
        return configured(data, options)
    configuration = usual_model(data, options).configuration  # only a whole model knows its parameters' names
    assert configuration is not None
    return configuration


def configuration_of_model(model: Definition) -> Configuration | None:
    """With every change made by hand, but for the values that are settings."""
    options = model.scenario.options
    return _configuration(model.data, _but_for_values(options)) if options.form == "gmacs" else None


@lru_cache(maxsize=128)
def _configuration_changes(
    old_data: Dataset, old_options: ModelOptions, new_data: Dataset, new_options: ModelOptions
) -> list[ModelChange]:
    """Model 21.0 has no configuration. Beside it, a GMACS model's changes are those made to it by hand."""
    if (old_data, old_options) == (new_data, new_options) or "gmacs" not in (old_options.form, new_options.form):
        return []
    as_it_came = ModelOptions(form="gmacs")
    if old_options.form != "gmacs":
        old_data, old_options = new_data, options_for_data(new_data, as_it_came)
    if new_options.form != "gmacs":
        new_data, new_options = old_data, options_for_data(old_data, as_it_came)
    return configuration_changes(_configuration(old_data, old_options), _configuration(new_data, new_options))


_data_changes = lru_cache(maxsize=64)(data_changes)


@lru_cache(maxsize=128)  # the strip, the captions and the tables all ask
def model_changes(before: Definition, after: Definition) -> tuple[ModelChange, ...]:
    old_options, new_options = _but_for_values(before.scenario.options), _but_for_values(after.scenario.options)
    return (
        *scenario_changes(before, after),
        *_configuration_changes(before.data, old_options, after.data, new_options),
        *_left_out_changes(before, after),
        *(_data_changes(before.data, after.data) if before.scenario.data != after.scenario.data else ()),
    )
