"""Changing the live scenario's model or data, with what must follow from the change."""

from collections.abc import Iterable
from typing import Any

from app.review.actions import Action
from app.review.page import Page
from app.state.view import Scenario
from app.ui.blocks import Note
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import FEWEST_YEARS
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions
from nsrkc_core.model.presets import PRESETS

_EDITED = ", edited"


def _without_lost_parameters(page: Page, scenario: Scenario) -> Scenario:
    """Lets go of fixed or moved parameters that the scenario's model no longer has."""
    if not (scenario.options.fixed or scenario.moved):
        return scenario
    model = Model(page.services.dataset(scenario), scenario.options, drop_unknown_fixed=True)
    if lost := [name for name, _ in (*scenario.options.fixed, *scenario.moved) if name not in model.positions]:
        names = ", ".join(name.replace("_", " ") for name in lost)
        page.notices.append(Note(f"No longer set by hand, as this model does not have it: {names}.", "concern"))
    moved = {name: value for name, value in scenario.moved if name in model.positions}
    return scenario.replace(options=model.options, moved=moved)


def change_model(page: Page, **changes: Any) -> None:
    page.show(page.view.replace(live=_without_lost_parameters(page, page.view.live.replace(**changes))))


def options_for(data: Dataset, options: ModelOptions) -> ModelOptions:
    """Without a last year in which these data cannot end."""
    if options.last_year and not data.first_year + FEWEST_YEARS - 1 <= options.last_year <= data.last_year:
        return options.replace(last_year=None)
    return options


def on_the_live_data(page: Page, scenario: Scenario) -> Scenario:
    """It keeps its own last year and left-out rows where it can. Without a last year, it takes the live scenario's."""
    live, data = page.view.live, page.services.store.dataset(page.view.live.data)
    chosen_for_the_data = None if "last_year" in PRESETS[live.model].options else live.options.last_year
    options = options_for(data, scenario.options.replace(last_year=scenario.options.last_year or chosen_for_the_data))
    left_out = [(table, key) for table, key in scenario.left_out if key in data[table].keys]
    moved = scenario.replace(data=live.data, origin=live.origin, options=options, left_out=left_out)
    return _without_lost_parameters(page, moved)


def switch_data(page: Page, data: str, origin: str, left_out: Iterable[tuple[str, str]] = ()) -> None:
    live = page.view.live
    options = options_for(page.services.store.dataset(data), live.options)
    change_model(page, options=options, data=data, origin=origin, left_out=sorted(left_out))
    if options.last_year != live.options.last_year:
        page.notices.append(
            Note(f"These data cannot end in {live.options.last_year}, so all their years are used.", "concern")
        )


def use_dataset(page: Page, data: Dataset, is_edit: bool) -> None:
    """An edit keeps its origin, against which changed cells are marked; an upload becomes the new origin."""
    store, origin = page.services.store, page.view.live.origin
    left_out = [row for row in data.left_out if row[1] in data[row[0]].keys]
    whole = data.leaving_out([])
    if is_edit and whole.digest == store.dataset(origin).digest:
        stored_id = origin
    elif is_edit:
        stored_id = store.add_dataset(whole.with_tables([], name=whole.name.removesuffix(_EDITED) + _EDITED))
    else:
        stored_id = origin = store.add_dataset(whole)
    switch_data(page, stored_id, origin, left_out)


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
        switch_data(page, live.data, live.origin, left_out)
