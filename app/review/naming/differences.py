"""How two scenarios differ, in the viewer's words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from app.review.naming.settings import SETTINGS, WEIGHTS
from app.state.view import Scenario
from app.ui.controls import in_words
from nsrkc_core.dataset.dataset import survey_lengths_row
from nsrkc_core.dataset.gmacs.parts import OWN
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.dataset.gmacs.wording import capital, key_in_words, prior_in_words
from nsrkc_core.errors import with_and
from nsrkc_core.model.options import ModelOptions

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


def _curve_facts(own: ModelOptions) -> Iterator[tuple[str, str, str]]:
    """The option, what it changes and how. With its label, each reads as a phrase."""
    for option, process in (("shared_selectivity", "selectivity"), ("shared_catchability", "catchability")):
        for key, other in getattr(own, option):
            how = "on its own" if other == OWN else f"as for {key_in_words(other)}"
            yield option, f"{key_in_words(key)} {process}", how
    for key, shape in own.selectivity_shapes:
        how = SHAPES[shape].words if shape in SHAPES else shape
        yield "selectivity_shapes", f"{key_in_words(key)} selectivity", how
    for key, years in own.curve_breaks:
        how = f"changes in {with_and(map(str, years))}" if years else "the same in all years"
        yield "curve_breaks", key_in_words(key), how
    if own.robust_lengths is not None:
        yield "robust_lengths", "lengths", f"by the {'robust' if own.robust_lengths else 'plain'} multinomial"


def _curve_changes(before: ModelOptions, after: ModelOptions) -> Iterator[SettingChange]:
    old, new = ({(option, what): how for option, what, how in _curve_facts(own)} for own in (before, after))
    for key in {**old, **new}:
        if old.get(key) != new.get(key):
            states = (own.get(key, "as configured") for own in (old, new))
            yield SettingChange("configuration", "", f"{capital(key[1])}:", *states)
    if before.fit_discards != after.fit_discards and before.fits_discards != after.fits_discards:
        states = ("fitted" if own.fits_discards else "not fitted" for own in (before, after))
        yield SettingChange("options", "fit_discards", "Summer discards", *states)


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
    changes += _curve_changes(before.options, after.options)
    changes += _named_changes("fixed", "Fixed:", before.options.fixed, after.options.fixed, "estimated")
    if before.options.start != after.options.start:
        starts = ("from another minimum" if scenario.options.start else "default" for scenario in (before, after))
        changes.append(SettingChange("options", "start", "Starting values", *starts))
    if before.held_at != after.held_at:
        modes = ("held" if scenario.held_at else "fitted" for scenario in (before, after))
        changes.append(SettingChange("held_at", "", "Estimates", *modes))
    return [*changes, *_named_changes("moved", "Moved by hand:", before.moved, after.moved, "not moved")]


def left_out_names(rows: Sequence[tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """What the viewer calls each thing left out, and its row. A survey that went with its lengths is one thing."""
    names, lengths = {}, {key: survey_lengths_row(key) for table, key in rows if table == "trawl"}
    for table, key in rows:
        if table == "trawl":
            names[f"{key} {'survey' if lengths[key] in rows else 'index'}"] = (table, key)
        elif (table, key) not in lengths.values():
            names[f"{key} {table.replace('_', ' ')}"] = (table, key)
    return names
