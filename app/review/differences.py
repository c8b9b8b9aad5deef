"""How two scenarios differ, in the viewer's words, and whether their likelihoods can be compared."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from app.review.settings import SETTINGS, WEIGHTS
from app.state.view import Scenario
from app.ui.controls import in_words
from nsrkc_core.dataset.dataset import Dataset, survey_lengths_row
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.gmacs.wording import prior_in_words
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions

_SIGHTING = ("term", "sees", "year", "time", "caught_share")
_CATCHES = ("summer_catch", "summer_midpoint", "winter_catch", "subsistence_catch", "subsistence_discards")


FORM_NAMES = {"admb": "the assessment's own", "gmacs": "GMACS"}


class SettingChange(NamedTuple):
    """`group` is the scenario's "options", "harvest", "held_at" or "moved"; "fixed" for a fixed parameter; or
    "configuration" for a change by hand to a GMACS model's.
    """

    group: str
    name: str
    label: str
    before: str
    after: str


def _named_changes(group: str, label: str, before: Any, after: Any, absent: str) -> Iterator[SettingChange]:
    old, new = dict(before), dict(after)
    for name in {**old, **new}:
        if old.get(name) != new.get(name):
            texts = (f"{values[name]:g}" if name in values else absent for values in (old, new))
            yield SettingChange(group, name, f"{label} {name.replace('_', ' ')}", *texts)


def _configuration_changes(before: ModelOptions, after: ModelOptions) -> Iterator[SettingChange]:
    def facts(own: ModelOptions) -> dict[str, str]:
        found = {f"Prior on {name.replace('_', ' ')}:": prior_in_words(prior) for name, prior in own.priors}
        found |= {f"{name.replace('_', ' ').capitalize()}:": "estimated" for name in own.freed}
        if (steps := own.mortality_steps_mm) is not None:
            found["M by length:"] = f"steps at {' and '.join(map(str, steps))} mm" if steps else "the same"
        if (block := own.mortality_block) is not None:
            found["M over the years:"] = f"another in {block[0]}-{block[1]}" if block else "the same"
        return found

    old, new = facts(before), facts(after)
    for label in {**old, **new}:
        if old.get(label) != new.get(label):
            absent = "set" if label.startswith("Base natural") else "as configured"
            yield SettingChange("configuration", "", label, old.get(label, absent), new.get(label, absent))


def setting_changes(before: Scenario, after: Scenario) -> list[SettingChange]:
    changes = []
    if before.options.form != after.options.form:
        forms = (FORM_NAMES[scenario.options.form] for scenario in (before, after))
        changes.append(SettingChange("options", "form", "Model form", *forms))
    for setting in SETTINGS:
        old, new, control = setting.value_in(before), setting.value_in(after), setting.control
        if old != new:
            label = f"Weight of {control.label}" if setting in WEIGHTS else control.label
            changes.append(
                SettingChange(setting.group, setting.name, label, in_words(control, old), in_words(control, new))
            )
    changes += _configuration_changes(before.options, after.options)
    changes += _named_changes("fixed", "Fixed:", before.options.fixed, after.options.fixed, "estimated")
    if before.options.start != after.options.start:
        starts = ("from another minimum" if scenario.options.start else "default" for scenario in (before, after))
        changes.append(SettingChange("options", "start", "Starting values", *starts))
    if before.held_at != after.held_at:
        modes = ("held" if scenario.held_at else "fitted" for scenario in (before, after))
        changes.append(SettingChange("held_at", "", "Estimates", *modes))
    return [*changes, *_named_changes("moved", "Moved by hand:", before.moved, after.moved, "not moved")]


@lru_cache(maxsize=64)  # Compare asks for every pin at every move of a slider
def data_basis(model: Model) -> str:
    """Equal for two models exactly when they fit the same catches and observations with the same weights."""
    inputs = model.inputs
    digest = hashlib.sha256(repr((inputs.form, model.years, inputs.kappa, inputs.recruitment_precision)).encode())
    for rows, columns in (
        (inputs.years, _CATCHES),
        (inputs.indices[inputs.indices["weight"] > 0], (*_SIGHTING, "observed", "variance", "weight")),
        (
            inputs.compositions[inputs.compositions["size"] > 0],
            (*_SIGHTING, "size", "observed", "pooled", "robust_size"),
        ),
        (inputs.tags[inputs.tags["size"] > 0], ("years", "release", "size", "observed")),
    ):
        for column in columns:
            digest.update(rows[column].astype(float).round(10).tobytes())
    return digest.hexdigest()


def likelihood_basis(model: Model) -> str:
    """The totals compare only if the priors and penalties in them are the same too."""
    if (own := model.configuration) is None:
        return data_basis(model)
    priors = sorted(model.inputs.links[model.inputs.links["prior"] > 0][["prior", "centre", "sd"]].tolist())
    weights = model.inputs.penalties[["recruitment_steps", "first_year_steps", "first_year_constant"]].tolist()
    recruitment = (own.recruitment.log_sd.start, own.recruitment.correlation.start)
    return repr((data_basis(model), priors, weights, recruitment, sum(curve.smoothness for curve in model.curves)))


def _in_few_words(change: SettingChange) -> str:
    """To follow a model's name."""
    if change.name == "natural_mortality":
        return f"M {change.after}"
    if change.name == "last_year":
        return f"data to {change.after}" if change.after.isdigit() else "all years of data"
    if change.name.startswith("buffer_"):
        return f"{change.name.removeprefix('buffer_').replace('_', '-')} buffer {change.after}"
    if change.name == "start":
        return "at another minimum"
    if change.group == "fixed":
        return f"{change.name.replace('_', ' ')} fixed at {change.after}"
    label = change.label.removesuffix(":")
    label = label[0].lower() + label[1:] if label[1:2].islower() else label
    return {"yes": f"with {label}", "no": f"without {label}"}.get(change.after, f"{label} {change.after}")


@lru_cache(maxsize=64)  # the strip, the captions and the tables all ask
def _changes_in_words(scenario: Scenario, data: Dataset) -> tuple[str, ...]:
    return tuple(map(_in_few_words, setting_changes(Scenario.of(scenario.model, data), scenario)))


def describe(scenario: Scenario, data: Dataset | None = None, longest: int = 400) -> str:
    """The model and what has been changed from it, or only how many changes if they would run past `longest`."""
    words = list(_changes_in_words(scenario, data or embedded_dataset()))
    if len(", ".join(words)) > longest:
        words = [f"{len(words)} change{'s' * (len(words) > 1)}"]
    if names := list(left_out_names(scenario.left_out)):
        words.append(f"without {names[0]}" if len(names) == 1 else f"{len(names)} observations left out")
    return ", ".join([scenario.model, *words])


def left_out_names(rows: Sequence[tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """What the viewer calls each thing left out, and its row. A survey that went with its lengths is one thing."""
    names, lengths = {}, {key: survey_lengths_row(key) for table, key in rows if table == "trawl"}
    for table, key in rows:
        if table == "trawl":
            names[f"{key} {'survey' if lengths[key] in rows else 'index'}"] = (table, key)
        elif (table, key) not in lengths.values():
            names[f"{key} {table.replace('_', ' ')}"] = (table, key)
    return names
