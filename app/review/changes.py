"""Changing the live scenario's model or data, with what must follow from the change."""

from typing import Any

from app.review.actions import Action
from app.review.page import Page
from app.state.session import UNDO_STEPS, DataState
from app.state.view import Scenario
from app.ui.blocks import Note
from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.schema import FEWEST_YEARS
from nsrkc_core.model.model import Model

_EDITED = ", edited"


def change_model(page: Page, **changes: Any) -> None:
    """Changes the live scenario, letting go of fixed or moved parameters that its model no longer has."""
    scenario: Scenario = page.view.live.replace(**changes)
    lost = []
    if scenario.options.fixed or scenario.moved:
        model = Model(page.services.dataset(scenario), scenario.options, drop_unknown_fixed=True)
        lost = [name for name, _ in (*scenario.options.fixed, *scenario.moved) if name not in model.positions]
        moved = {name: value for name, value in scenario.moved if name in model.positions}
        scenario = scenario.replace(options=model.options, moved=moved)
    page.show(page.view.replace(live=scenario))
    if lost:
        names = ", ".join(name.replace("_", " ") for name in lost)
        page.notices.append(Note(f"No longer set by hand, as this model does not have it: {names}.", "concern"))


def switch_data(page: Page, state: DataState, undoable: bool = True) -> None:
    live = page.view.live
    before = DataState(data=live.data, origin=live.origin, left_out=live.left_out)
    data, options = page.services.store.dataset(state.data), live.options
    if options.last_year and not data.first_year + FEWEST_YEARS - 1 <= options.last_year <= data.last_year:
        options = options.replace(last_year=None)
    change_model(page, options=options, **dict(state))
    if options.last_year != live.options.last_year:
        page.notices.append(
            Note(f"These data cannot end in {live.options.last_year}, so all their years are used.", "concern")
        )
    if undoable and state != before:
        page.remember(undo=(*page.session.undo, before)[-UNDO_STEPS:])


def use_dataset(page: Page, data: Dataset, is_edit: bool) -> None:
    """An edit keeps its origin, against which changed cells are marked; an upload becomes the new origin."""
    store, origin = page.services.store, page.view.live.origin
    left_out = tuple(sorted(row for row in data.left_out if row[1] in data[row[0]].keys))
    whole = data.leaving_out([])
    if is_edit and whole.digest == store.dataset(origin).digest:
        stored_id = origin
    elif is_edit:
        stored_id = store.add_dataset(whole.with_tables([], name=whole.name.removesuffix(_EDITED) + _EDITED))
    else:
        stored_id = origin = store.add_dataset(whole)
    switch_data(page, DataState(data=stored_id, origin=origin, left_out=left_out))


class ToggleRow(Action):
    """Leaves one row of the data out of the fit, or brings it back. A survey's lengths come back with it."""

    name = "toggle_row"
    table: str
    key: str

    def apply(self, page: Page) -> None:
        live, row = page.view.live, (self.table, self.key)
        together = page.data.survey_rows(self.key) if self.table == "trawl" else [row]
        if row in live.left_out:
            left_out = {*live.left_out} - {*together}
        else:
            left_out = {*live.left_out, *(together if page.display.whole_surveys else [row])}
        switch_data(page, DataState(data=live.data, origin=live.origin, left_out=tuple(sorted(left_out))))
