"""Keeping a scenario or a GMACS run under a name, and keeping the pins up with new data."""

import unicodedata
from collections.abc import Collection, Iterator, Sequence
from itertools import count

from app.review.actions import Action
from app.review.changes import can_take_live_tables, has_own_files, on_the_live_data
from app.review.differences import describe
from app.review.page import Page
from app.review.results import LIVE_NAME, Result
from app.state.view import LONGEST_NAME, MAX_PINS, Pin, Scenario, View
from app.ui.blocks import Button, Note
from nsrkc_core.errors import InputError, listed
from nsrkc_core.inputs.gmacs.output import GmacsRun


def _free_name(wanted: str, pins: Sequence[Pin]) -> str:
    printable = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in wanted[:1000])
    stem, taken = " ".join(printable.split())[:LONGEST_NAME] or "Unnamed", {LIVE_NAME, *(pin.name for pin in pins)}
    return next(name for copy in count(1) if (name := stem if copy == 1 else f"{stem} ({copy})") not in taken)


def described_as(page: Page, scenario: Scenario, longest: int = 400) -> str:
    """An author's model goes by its folder's name."""
    data = page.services.dataset(scenario)
    name = describe(scenario, data, longest)
    return name.replace(scenario.model, data.name, 1) if has_own_files(page, scenario) else name


def pin_name(page: Page) -> str:
    return described_as(page, page.view.live, 40)


def with_pin(view: View, wanted_name: str, scenario: Scenario | None = None, run: str | None = None) -> View:
    if len(view.pins) >= MAX_PINS:
        raise InputError(f"{MAX_PINS} models are pinned already: remove one on the Compare tab first")
    slot = min(set(range(MAX_PINS)) - {pin.slot for pin in view.pins})
    pin = Pin(slot=slot, name=_free_name(wanted_name, view.pins), scenario=scenario, run=run)
    return view.replace(pins=(*view.pins, pin), baseline=slot if view.baseline is None and scenario else view.baseline)


def without_pins(view: View, slots: Collection[int]) -> View:
    """A choice of one of them goes too, or the next pin to take its slot would inherit it."""
    pins = [pin for pin in view.pins if pin.slot not in slots]
    ours = [pin.slot for pin in pins if pin.scenario]
    chosen = {name: None for name in ("beside", "bridge_to", "loop_truth") if getattr(view.display, name) in slots}
    baseline = view.baseline if view.baseline in ours else next(iter(ours), None)
    return view.replace(pins=pins, baseline=baseline, display=view.display.replace(**chosen))


def add_pin(page: Page, wanted_name: str, scenario: Scenario | None = None, run: str | None = None) -> None:
    page.show(with_pin(page.view, wanted_name, scenario, run))
    page.notices.append(Note(f"Pinned as “{page.view.pins[-1].name}”.", "good"))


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
        kept = [pin.name for pin in pins if pin.scenario and not can_take_live_tables(page, pin.scenario)]
        others = f" These came with other data files, and keep them: {', '.join(kept)}." if kept else ""
        page.notices.append(Note(f"The pinned models now use {page.data.name}.{others}", "concern" if kept else "good"))


def move_pins_button() -> Button:
    return Button("Move all pins to these data", MovePins())


def could_move(page: Page, result: Result) -> bool:
    """Whether moving the pins would give this one other data."""
    if not has_own_files(page, result.scenario):
        return result.scenario.data != page.view.live.data
    own, live = (page.services.store.dataset(each.data) for each in (result.scenario, page.view.live))
    return own.tables_digest != live.tables_digest and can_take_live_tables(page, result.scenario)


def stale_pin_notes(page: Page) -> Iterator[Note]:
    """Only while most pins have not followed new data: a few kept on the old among others are taken as meant."""

    def is_stale(result: Result) -> bool:
        other_origin = result.scenario.origin != page.view.live.origin and not has_own_files(page, result.scenario)
        return other_origin or (result.fit.model.data.last_year != page.data.last_year and could_move(page, result))

    stale = [result for result in page.pinned if is_stale(result)]
    if 2 * len(stale) > len(page.pinned):
        names = listed(dict.fromkeys(result.fit.model.data.name for result in stale))
        yield Note(f"The pinned models still use other data: {names}.", "concern", buttons=[move_pins_button()])
