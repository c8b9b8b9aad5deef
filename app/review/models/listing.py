"""The review's list of models: adding one, showing one, keeping a variation, naming and removing."""

import unicodedata
from collections.abc import Collection, Sequence
from itertools import count
from typing import Any

from app.review.naming.names import data_stem
from app.review.page.actions import Action
from app.review.page.page import Page
from app.state.view import LONGEST_NAME, MAX_PINS, ChosenModel, Pin, Scenario, View
from app.ui.blocks import Note
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.output import GmacsRun


def _free_name(wanted: str, pins: Sequence[Pin]) -> str:
    printable = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in wanted[:1000])
    stem, taken = " ".join(printable.split())[:LONGEST_NAME] or "Unnamed", {pin.name for pin in pins}
    return next(name for copy in count(1) if (name := stem if copy == 1 else f"{stem} ({copy})") not in taken)


def with_pin(view: View, wanted_name: str, scenario: Scenario | None = None, **more: Any) -> View:
    """The new pin is the last."""
    if len(view.pins) >= MAX_PINS:
        raise InputError(f"the list has room for {MAX_PINS} models: remove one first")
    slot = min(set(range(MAX_PINS)) - {pin.slot for pin in view.pins})
    pin = Pin(slot=slot, name=_free_name(wanted_name, view.pins), scenario=scenario, **more)
    return view.replace(pins=(*view.pins, pin), baseline=slot if view.baseline is None and scenario else view.baseline)


def showing(view: View, pin: Pin) -> View:
    """Behind a run's output, the model that was in view stays, but not a variation of it."""
    behind = pin if pin.scenario else view.live_pin() or view.model_pin(view.selected) or view.model_pin(view.baseline)
    return view.replace(selected=pin.slot, live=behind.scenario if behind else view.live)


def without_pins(view: View, slots: Collection[int]) -> View:
    """A choice of one of them goes too, or the next pin to take its slot would inherit it."""

    def cleared(owner: object, *names: str) -> dict[str, None]:
        return {name: None for name in names if getattr(owner, name) in slots}

    pins = [pin.replace(**cleared(pin, "parent")) for pin in view.pins if pin.slot not in slots]
    ours = [pin.slot for pin in pins if pin.scenario]
    return view.replace(
        pins=pins,
        baseline=view.baseline if view.baseline in ours else next(iter(ours), None),
        display=view.display.replace(**cleared(view.display, "beside", "bridge_to", "loop_truth")),
        **cleared(view, "selected", "accepted", "preferred"),
    )


def pin_in_view(view: View) -> Pin | None:
    """None for a variation."""
    return pin if (pin := view.pin(view.selected)) and pin.run else view.live_pin()


def add_pin(page: Page, wanted_name: str, scenario: Scenario | None = None, **more: Any) -> Pin:
    page.show(with_pin(page.view, wanted_name, scenario, **more))
    page.notices.append(Note(f"“{page.view.pins[-1].name}” is now in the list of models.", "good"))
    return page.view.pins[-1]


def keep_variation(page: Page, wanted_name: str = "") -> Pin:
    pin = add_pin(page, wanted_name or page.live.name, page.view.live, parent=page.view.selected)
    page.show(showing(page.view, pin))
    return pin


def show_preset(page: Page, model: str, data: str, origin: str) -> None:
    """It joins the list unless it is there. On other data than a namesake's, it takes their name too."""
    scenario, view = page.services.as_it_comes(model, data).replace(origin=origin), page.view
    if (pin := next((pin for pin in view.pins if pin.scenario == scenario), None)) is None:
        name = "GMACS form" if model == "gmacs" else model
        on_data = f" on {data_stem(page.services.store.dataset(data))}" * any(pin.name == name for pin in view.pins)
        pin = (view := with_pin(view, name + on_data, scenario)).pins[-1]
    page.show(showing(view, pin))


def pin_run(page: Page, run: GmacsRun) -> None:
    stored_id = page.services.store.add_run(run)
    if known := next((pin for pin in page.view.pins if pin.run == stored_id), None):
        page.notices.append(Note(f"That run is in the list already, as “{known.name}”."))
    else:
        add_pin(page, f"GMACS {run.last_year}", run=stored_id)


class ShowModel(Action):
    name = "load"
    slot: int

    def apply(self, page: Page) -> None:
        if pin := page.view.pin(self.slot):
            page.show(showing(page.view, pin))


class KeepVariation(Action):
    name = "pin"
    text: str

    def apply(self, page: Page) -> None:
        keep_variation(page, self.text.strip())


class Reset(Action):
    """Back from a variation to the model that it came from."""

    name = "reset"

    def apply(self, page: Page) -> None:
        page.release_axes()
        parent = page.view.model_pin(page.view.selected)
        page.show(page.view.replace(live=parent.scenario if parent else page.as_it_comes(page.view.live)))


class Rename(Action):
    """The model in view, in the decision and the requests too."""

    name = "rename"
    text: str

    def apply(self, page: Page) -> None:
        view = page.view
        if (pin := pin_in_view(view)) is None or not self.text.strip():
            raise InputError("type the new name first" if pin else "keep this variation, and it takes the name typed")
        name = _free_name(self.text, [own for own in view.pins if own is not pin])

        def renamed(own: Pin | ChosenModel) -> Pin | ChosenModel:
            return own.replace(name=name) if (own.slot, own.name) == (pin.slot, pin.name) else own

        chosen, asked = view.decision.chosen, view.decision.asked
        decision = view.decision.replace(chosen=chosen and renamed(chosen), asked=list(map(renamed, asked)))
        page.show(view.replace(pins=list(map(renamed, view.pins)), decision=decision))


class Remove(Action):
    """Without a slot, the model in view. The baseline then takes its place on screen."""

    name = "unpin"
    slot: int | None = None

    def apply(self, page: Page) -> None:
        shown = pin_in_view(page.view)
        if (pin := shown if self.slot is None else page.view.pin(self.slot)) is None:
            return
        view = without_pins(page.view, [pin.slot])
        page.show(showing(view, baseline) if pin is shown and (baseline := view.pin(view.baseline)) else view)


LIST_ACTIONS = (ShowModel, KeepVariation, Reset, Rename, Remove)
