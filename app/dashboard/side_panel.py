"""The side panel's list of models, and its own fields."""

from typing import NamedTuple

from app.review.findings.caveats import gmacs_evidence, is_behind
from app.review.models.listing import ShowModel, entry_in_view, show_preset
from app.review.models.settings import fields_of
from app.review.naming import settings
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.review.page.results import AnyModel, OutputOnly
from app.review.wording.cells import marks_of
from app.state.view import ModelEntry
from app.ui.controls import Menu, Radio, Switch
from app.ui.markup import render
from nsrkc_core.errors import InputError
from nsrkc_core.model.presets import PRESETS, preset_name


class AddPreset(Field):
    """Adds a preset model on the data in view. The menu then goes back to its invitation."""

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        if value is not None:
            show_preset(page, preset_name(str(value)), page.view.live.data, page.view.live.origin)


class RefitOrHold(Field):
    def read(self, page: Page) -> Value:
        return "hold" if page.view.live.held_at else "refit"

    def set(self, page: Page, value: Value) -> None:
        live = page.view.live
        page.change_live(held_at=(live.held_at or live.spec) if value == "hold" else None, moved=())


class Mark(Field):
    """Sets the field of the View that has this field's name. The last accepted model also becomes the baseline."""

    def read(self, page: Page) -> Value:
        entry = entry_in_view(page.view)
        return entry is not None and getattr(page.view, self.name) == entry.slot

    def set(self, page: Page, value: Value) -> None:
        if (entry := entry_in_view(page.view)) is None:
            raise InputError("keep this variation first")
        baseline = entry.slot if value and self.name == "accepted" and entry.scenario else page.view.baseline
        page.show(page.view.replace(**{self.name: entry.slot if value else None}, baseline=baseline))


_PRESETS = {name: f"{name.replace('-', ' ')}: {model.description}" for name, model in PRESETS.items()}
PRESET_FIELDS = (AddPreset("model", Menu("Or a preset, on the data in view", {None: "choose one", **_PRESETS})),)
MARK_FIELDS = (Mark("accepted", Switch("The last accepted model")), Mark("preferred", Switch("The author's choice")))
MAIN_FIELDS = (
    *fields_of((*settings.MAIN, *settings.BUFFERS)),
    RefitOrHold("mode", Radio("On a change", {"refit": "Refit", "hold": "Hold estimates"})),
)


class _Row(NamedTuple):
    """A variation has no `action`."""

    model: AnyModel
    action: ShowModel | None
    mark: str
    warning: str
    is_child: bool


def _warning(page: Page, model: AnyModel) -> str:
    """Only what is known without waiting for a check."""
    if isinstance(model, OutputOnly):
        return ""
    evidence = gmacs_evidence(page, model)
    judged = model.plausibility
    warnings = {
        "Its numbers are not those of a converged fit.": not model.fit.converged,
        f"It is {judged.grade} ({judged.few_words}).": bool(judged.failures),
        "Its refit is not its GMACS run.": evidence and not evidence.reproduction.is_the_run,
        "Its data are older than other models'.": is_behind(page, model),
    }
    return " ".join(text for text, holds in warnings.items() if holds)


def _mark(page: Page, entry: ModelEntry, model: AnyModel) -> str:
    if marks := marks_of(page, model):
        return marks
    if entry.run:
        return "output only"
    return "hidden" if entry.hidden else ""


def model_list(page: Page) -> str:
    view = page.view
    entries = view.entries_in_order()
    rows = []
    for entry in entries:
        model = page.model_of(entry)
        mark = _mark(page, entry, model)
        rows.append(_Row(model, ShowModel(slot=entry.slot), mark, _warning(page, model), entry.parent is not None))
    if entry_in_view(view) is None:
        slots = [entry.slot for entry in entries]
        under_its_model = slots.index(view.selected) + 1 if view.selected in slots else len(rows)
        rows.insert(under_its_model, _Row(page.live, None, "", _warning(page, page.live), is_child=True))
    return render("dashboard/frame", "models", rows, len(view.entries) + 1)
