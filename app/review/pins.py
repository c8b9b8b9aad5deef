"""Keeping a scenario or a GMACS run under a name, and keeping the pins up with new data."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import count

from app.review.actions import Action
from app.review.changes import on_the_live_data
from app.review.page import Page
from app.review.results import LIVE_NAME
from app.state.view import LONGEST_NAME, MAX_PINS, Pin, Scenario
from app.ui.blocks import Button, Note
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.output import GmacsRun


def _free_name(wanted: str, pins: Sequence[Pin]) -> str:
    printable = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in wanted[:1000])
    stem, taken = " ".join(printable.split())[:LONGEST_NAME] or "Unnamed", {LIVE_NAME, *(pin.name for pin in pins)}
    return next(name for copy in count(1) if (name := stem if copy == 1 else f"{stem} ({copy})") not in taken)


def add_pin(page: Page, wanted_name: str, scenario: Scenario | None = None, run: str | None = None) -> None:
    pins = page.view.pins
    if len(pins) >= MAX_PINS:
        raise InputError(f"{MAX_PINS} models are pinned already: remove one on the Compare tab first")
    slot = min(set(range(MAX_PINS)) - {pin.slot for pin in pins})
    pin = Pin(slot=slot, name=_free_name(wanted_name, pins), scenario=scenario, run=run)
    baseline = pin.slot if page.view.baseline is None and pin.scenario else page.view.baseline
    page.show(page.view.replace(pins=(*pins, pin), baseline=baseline))
    page.notices.append(Note(f"Pinned as “{pin.name}”.", "good"))


def pin_run(page: Page, run: GmacsRun) -> None:
    stored_id = page.services.store.add_run(run)
    if known := next((pin for pin in page.view.pins if pin.run == stored_id), None):
        page.notices.append(Note(f"That run is pinned already, as “{known.name}”."))
    else:
        add_pin(page, f"GMACS {run.last_year}", run=stored_id)


class MovePins(Action):
    """Refits every pinned model on the live scenario's data."""

    name = "move_pins"

    def apply(self, page: Page) -> None:
        pins = [
            pin.replace(scenario=on_the_live_data(page, pin.scenario)) if pin.scenario else pin
            for pin in page.view.pins
        ]
        page.show(page.view.replace(pins=pins))
        page.notices.append(Note(f"The pinned models now use {page.data.name}.", "good"))


def move_pins_button() -> Button:
    return Button("Move all pins to these data", MovePins())


def stale_pin_notes(page: Page) -> Iterator[Note]:
    """Only while most pins have not followed new data: a few kept on the old among others are taken as meant."""
    live, pinned = page.view.live, page.pinned
    stale = [r for r in pinned if r.scenario.origin != live.origin or r.fit.model.data.last_year != page.data.last_year]
    if 2 * len(stale) > len(pinned):
        names = ", ".join(dict.fromkeys(result.fit.model.data.name for result in stale))
        yield Note(f"The pinned models still use other data: {names}.", "concern", buttons=[move_pins_button()])
