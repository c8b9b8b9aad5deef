"""The review's list of models: adding one, showing one, keeping a variation, naming and removing."""

import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import Any

from app.review.naming.names import data_stem
from app.review.page.actions import Action
from app.review.page.page import Page
from app.services.store import Store
from app.state.view import LONGEST_NAME, MAX_MODELS, ChosenModel, ModelEntry, Scenario, View
from app.ui.blocks import Note
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.output import GmacsRun


def _free_name(wanted: str, entries: Sequence[ModelEntry]) -> str:
    printable = "".join(" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in wanted[:1000])
    stem = " ".join(printable.split())[:LONGEST_NAME] or "Unnamed"
    taken = {entry.name for entry in entries}
    name = stem
    copy = 1
    while name in taken:
        copy += 1
        name = f"{stem} ({copy})"
    return name


def with_entry(view: View, wanted_name: str, scenario: Scenario | None = None, **more: Any) -> View:
    """The new entry is the last."""
    if len(view.entries) >= MAX_MODELS:
        raise InputError(f"the list has room for {MAX_MODELS} models: remove one first")
    slot = min(set(range(MAX_MODELS)) - {entry.slot for entry in view.entries})
    entry = ModelEntry(slot=slot, name=_free_name(wanted_name, view.entries), scenario=scenario, **more)
    return view.replace(
        entries=(*view.entries, entry), baseline=slot if view.baseline is None and scenario else view.baseline
    )


def showing(view: View, entry: ModelEntry) -> View:
    """Behind a run's output, the model that was in view stays, but not a variation of it."""
    if entry.scenario:
        return view.replace(selected=entry.slot, live=entry.scenario)
    behind = view.live_entry() or view.refitted_entry(view.selected) or view.refitted_entry(view.baseline)
    return view.replace(selected=entry.slot, live=behind.scenario if behind else view.live)


def _with_choices_changed(view: View, change: Callable[[ChosenModel], ChosenModel], store: Store) -> View:
    """The decision and each run asked for hold a copy of a model, which follows its entry."""
    if view.decision.chosen:
        view = view.replace(decision=view.decision.replace(chosen=change(view.decision.chosen)))
    requests = store.requests(view.requests)
    changed = requests.with_changed(
        request.replace(run=change(request.run)) for request in requests.requests if request.run
    )
    return view if changed == requests else view.replace(requests=store.add_list(changed))


def renamed(view: View, store: Store, entry: ModelEntry, wanted_name: str) -> View:
    name = _free_name(wanted_name, [other for other in view.entries if other.slot != entry.slot])

    def with_name(chosen: ChosenModel) -> ChosenModel:
        return chosen.replace(name=name) if chosen.slot == entry.slot else chosen

    entries = [listed.replace(name=name) if listed.slot == entry.slot else listed for listed in view.entries]
    return _with_choices_changed(view, with_name, store).replace(entries=entries)


def without_entries(view: View, slots: Collection[int], store: Store) -> View:
    """A choice of one of them goes too, or the next model to take its slot would inherit it."""

    def cleared(owner: object, *names: str) -> dict[str, None]:
        return {name: None for name in names if getattr(owner, name) in slots}

    entries = [entry.replace(**cleared(entry, "parent")) for entry in view.entries if entry.slot not in slots]
    refitted_slots = [entry.slot for entry in entries if entry.scenario]

    def released(chosen: ChosenModel) -> ChosenModel:
        return chosen.replace(slot=None, removed=True) if chosen.slot in slots else chosen

    return _with_choices_changed(view, released, store).replace(
        entries=entries,
        baseline=view.baseline if view.baseline in refitted_slots else next(iter(refitted_slots), None),
        display=view.display.replace(**cleared(view.display, "beside", "bridge_to", "loop_truth")),
        **cleared(view, "selected", "accepted", "preferred"),
    )


def entry_in_view(view: View) -> ModelEntry | None:
    """None for a variation."""
    selected = view.entry(view.selected)
    return selected if selected and selected.run else view.live_entry()


def add_entry(page: Page, wanted_name: str, scenario: Scenario | None = None, **more: Any) -> ModelEntry:
    page.show(with_entry(page.view, wanted_name, scenario, **more))
    page.notices.append(Note(f"“{page.view.entries[-1].name}” is now in the list of models.", "good"))
    return page.view.entries[-1]


def keep_variation(page: Page, wanted_name: str = "") -> ModelEntry:
    entry = add_entry(page, wanted_name or page.live.name, page.view.live, parent=page.view.selected)
    page.show(showing(page.view, entry))
    return entry


def show_preset(page: Page, model: str, data: str, origin: str) -> None:
    """It joins the list unless it is there. On other data than a namesake's, it takes their name too."""
    scenario = page.services.as_it_comes(model, data).replace(origin=origin)
    view = page.view
    entry = next((entry for entry in view.entries if entry.scenario == scenario), None)
    if entry is None:
        name = "GMACS form" if model == "gmacs" else model
        if any(other.name == name for other in view.entries):
            name += f" on {data_stem(page.services.store.dataset(data))}"
        view = with_entry(view, name, scenario)
        entry = view.entries[-1]
    page.show(showing(view, entry))


def add_output(page: Page, run: GmacsRun) -> None:
    stored_id = page.services.store.add_run(run)
    if known := next((entry for entry in page.view.entries if entry.run == stored_id), None):
        page.notices.append(Note(f"That run is in the list already, as “{known.name}”."))
    else:
        add_entry(page, f"GMACS {run.last_year}", run=stored_id)


class ShowModel(Action):
    name = "load"
    slot: int

    def apply(self, page: Page) -> None:
        if entry := page.view.entry(self.slot):
            page.show(showing(page.view, entry))


class KeepVariation(Action):
    name = "pin"  # as assets/buttons.js knows it
    text: str

    def apply(self, page: Page) -> None:
        keep_variation(page, self.text.strip())


class Reset(Action):
    """Back from a variation to the model that it came from."""

    name = "reset"

    def apply(self, page: Page) -> None:
        page.release_axes()
        parent = page.view.refitted_entry(page.view.selected)
        page.show(page.view.replace(live=parent.scenario if parent else page.as_it_comes(page.view.live)))


class Rename(Action):
    """The model in view, in the decision and the requests too."""

    name = "rename"
    text: str

    def apply(self, page: Page) -> None:
        view = page.view
        if (entry := entry_in_view(view)) is None:
            raise InputError("keep this variation, and it takes the name typed")
        if not self.text.strip():
            raise InputError("type the new name first")
        page.show(renamed(view, page.services.store, entry, self.text))


class Remove(Action):
    """Without a slot, the model in view. The baseline then takes its place on screen."""

    name = "unpin"
    slot: int | None = None

    def apply(self, page: Page) -> None:
        shown = entry_in_view(page.view)
        entry = shown if self.slot is None else page.view.entry(self.slot)
        if entry is None:
            return
        view = without_entries(page.view, [entry.slot], page.services.store)
        baseline = view.entry(view.baseline)
        page.show(showing(view, baseline) if entry is shown and baseline else view)


LIST_ACTIONS = (ShowModel, KeepVariation, Reset, Rename, Remove)
