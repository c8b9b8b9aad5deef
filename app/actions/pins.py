"""Pinning, loading and removing scenarios and GMACS runs."""

import unicodedata
from itertools import count
from typing import Any

from app.actions.base import Handler, argument, uploaded_files
from app.blocks import Action, Note
from app.differences import setting_changes
from app.page import Page
from app.results import LIVE_NAME
from app.state.view import LONGEST_NAME, MAX_PINS, Pin, Scenario
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs_output import read_gmacs_output
from nsrkc_core.inputs.text import decode
from nsrkc_core.model.presets import preset


def describe(scenario: Scenario, longest: int = 400) -> str:
    """The preset and what has been changed from it, or only how many changes if they would run past `longest`."""
    changes = setting_changes(Scenario(options=preset(scenario.model)), scenario)
    words = [
        f"M {change.after}" if change.path == "options.natural_mortality" else f"{change.label} {change.after}"
        for change in changes
    ]
    if len(", ".join(words)) > longest:
        words = [f"{len(words)} change{'s' * (len(words) > 1)}"]
    if scenario.left_out:
        words.append(
            f"without {scenario.left_out[0][1]}"
            if len(scenario.left_out) == 1
            else f"{len(scenario.left_out)} rows left out"
        )
    return ", ".join([scenario.model, *words])


def _add(page: Page, wanted: str, **source: Any) -> None:
    pins = page.view.pins
    if len(pins) >= MAX_PINS:
        raise InputError(f"{MAX_PINS} models are pinned already: remove one on the Compare tab first")
    printable = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in wanted[:1000])
    stem, taken = " ".join(printable.split())[:LONGEST_NAME] or "Unnamed", {LIVE_NAME, *(pin.name for pin in pins)}
    name = next(name for copy in count(1) if (name := stem if copy == 1 else f"{stem} ({copy})") not in taken)
    pin = Pin(slot=min(set(range(MAX_PINS)) - {pin.slot for pin in pins}), name=name, **source)
    baseline = pin.slot if page.view.baseline is None and pin.scenario else page.view.baseline
    page.show(page.view.replace(pins=(*pins, pin), baseline=baseline))
    page.notices.append(Note(f"Pinned as “{name}”.", "good"))


def pin(page: Page, action: Action) -> None:
    live = page.view.live
    _add(page, argument(action, "text", str).strip() or describe(live, 40), scenario=live)


def pin_run(page: Page, action: Action) -> None:
    file = uploaded_files(action)[0]
    run = read_gmacs_output(decode(file.content, file.name), file.name)
    _add(page, f"GMACS {run.last_year}", run=page.services.store.add_run(run))


def unpin(page: Page, action: Action) -> None:
    pins = tuple(pin for pin in page.view.pins if pin.slot != argument(action, "slot", int))
    ours = [pin.slot for pin in pins if pin.scenario]
    baseline = page.view.baseline if page.view.baseline in ours else next(iter(ours), None)
    page.show(page.view.replace(pins=pins, baseline=baseline))


def load(page: Page, action: Action) -> None:
    for pin in page.view.pins:
        if pin.slot == argument(action, "slot", int) and pin.scenario:
            page.show(page.view.replace(live=pin.scenario))


HANDLERS: dict[str, Handler] = {"pin": pin, "pin_run": pin_run, "unpin": unpin, "load": load}
