"""Keeping a scenario or a GMACS run under a name."""

import unicodedata
from collections.abc import Sequence
from itertools import count

from app.review.page import Page
from app.review.results import LIVE_NAME
from app.state.view import LONGEST_NAME, MAX_PINS, Pin, Scenario
from app.ui.blocks import Note
from nsrkc_core.errors import InputError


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
