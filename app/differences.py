"""How two scenarios differ, in the viewer's words, and whether their likelihoods can be compared."""

import hashlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from app.fields import SETTINGS
from app.state.view import Scenario
from nsrkc_core.model.model import Model

_SIGHTING = ("term", "sees", "year", "time", "caught_share")
_CATCHES = ("summer_catch", "summer_midpoint", "winter_catch", "subsistence_catch", "subsistence_discards")


class SettingChange(NamedTuple):
    path: str
    label: str
    before: str
    after: str


def _shown(path: str, value: Any) -> str:
    field = SETTINGS[path]
    if value is None:
        return field.hint
    if isinstance(value, bool):
        return "yes" if value else "no"
    return dict(field.choices).get(value) or f"{value:g}"


def _named_changes(path: str, label: str, before: Any, after: Any, absent: str) -> Iterator[SettingChange]:
    old, new = dict(before), dict(after)
    for name in {**old, **new}:
        if old.get(name) != new.get(name):
            texts = (f"{values[name]:g}" if name in values else absent for values in (old, new))
            yield SettingChange(f"{path}.{name}", f"{label} {name.replace('_', ' ')}", *texts)


def setting_changes(before: Scenario, after: Scenario) -> list[SettingChange]:
    changes = []
    for path, field in SETTINGS.items():
        group, name = path.split(".")
        old, new = (getattr(getattr(scenario, group), name) for scenario in (before, after))
        if old != new:
            changes.append(SettingChange(path, field.label, _shown(path, old), _shown(path, new)))
    changes += _named_changes("fixed", "Fixed:", before.options.fixed, after.options.fixed, "estimated")
    if before.options.start != after.options.start:
        starts = ("from a jitter" if scenario.options.start else "default" for scenario in (before, after))
        changes.append(SettingChange("options.start", "Starting values", *starts))
    if before.held_at != after.held_at:
        modes = ("held" if scenario.held_at else "fitted" for scenario in (before, after))
        changes.append(SettingChange("held", "Estimates", *modes))
    return [*changes, *_named_changes("moved", "Moved by hand:", before.moved, after.moved, "not moved")]


def likelihood_basis(model: Model) -> str:
    """Equal for two models exactly when they fit the same catches and observations with the same weights."""
    inputs = model.inputs
    digest = hashlib.sha256(repr((model.years, inputs.kappa, inputs.recruitment_precision)).encode())
    for rows, columns in (
        (inputs.years, _CATCHES),
        (inputs.indices[inputs.indices["weight"] > 0], (*_SIGHTING, "observed", "variance", "weight")),
        (inputs.compositions[inputs.compositions["size"] > 0], (*_SIGHTING, "size", "observed")),
        (inputs.tags[inputs.tags["size"] > 0], ("years", "release", "size", "observed")),
    ):
        for column in columns:
            digest.update(rows[column].astype(float).round(10).tobytes())
    return digest.hexdigest()
