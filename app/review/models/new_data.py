"""New data go to every model of the review at once, as far as each can take them."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from app.review.findings.last_decision import LastDecision, accepted_name, last_decision
from app.review.models.changes import changed_scenario, has_own_files, options_for, switch_data
from app.review.models.listing import renamed
from app.review.naming.names import CHANGED, data_stem
from app.review.page.actions import Action
from app.review.page.page import Page
from app.state.view import ModelEntry, Scenario
from app.ui.blocks import Note, sentence
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.dataset.sharing import LENGTHS, carried_over, pooled_sources, without_later_years
from nsrkc_core.dataset.specifications import published_specifications
from nsrkc_core.errors import InputError, listed, with_and
from nsrkc_core.model.model import Model

_LONGEST_DATA_NAME = 200


class Taken(NamedTuple):
    """What one model makes of new data. `data` are None if it can take none, and `remark` says what is amiss."""

    data: Dataset | None
    remark: str = ""
    refuses: bool = False  # some of the data, or all


class ModelRemark(NamedTuple):
    """A sentence on a model that will not simply take new data, and whether it refuses any of them."""

    text: str
    refuses: bool


def whole(data: Dataset) -> Dataset:
    """As they are stored: what is left out belongs to a scenario, and past limits to the review."""
    return data.leaving_out([]).with_tables([published_specifications()])


@lru_cache(maxsize=64)  # the preview asks, and then the upload
def _carried(before: Dataset, after: Dataset, its_data: Dataset) -> Taken:
    try:
        data, refused = carried_over(before, after, its_data)
    except InputError as error:
        gap = f"Its own data end in {its_data.last_year}." if its_data.last_year < before.last_year else ""
        return Taken(
            None, f"cannot take these data, and stays as it is. {gap or sentence(error.problems[0])}", refuses=True
        )
    rows = listed(f"{key.replace('_', ' ')} in {TABLES[table].title}" for table, key in refused)
    remarks = []
    if refused:
        remarks.append(f"cannot take {rows}, as its own data differ there")
    if pooled_sources(its_data) - pooled_sources(after) and data[LENGTHS] != its_data[LENGTHS]:
        remarks.append("takes the lengths with their shell conditions pooled")
    added = f" + {after.name.partition(' + ')[2]}" if " + " in after.name else CHANGED
    named = data.with_tables([], name=(data_stem(its_data) + added)[:_LONGEST_DATA_NAME])
    return Taken(
        named if data.digest != its_data.digest else None,
        f"{', and '.join(remarks)}." if remarks else "",
        refuses=bool(refused),
    )


def _taken(page: Page, scenario: Scenario, before: Dataset, after: Dataset) -> Taken:
    its_data = page.services.store.dataset(scenario.data)
    new_files = after.gmacs.sources if after.gmacs else None
    its_files = its_data.gmacs.sources if its_data.gmacs else None
    keeps_its_settings = has_own_files(page, scenario) and new_files != its_files
    taken = (
        Taken(after)
        if its_data.digest == before.digest and not keeps_its_settings
        else _carried(before, after, its_data)
    )
    try:
        if taken.data:
            Model(taken.data, options_for(taken.data, scenario.options), drop_unknown_fixed=True)
    except InputError as error:
        return Taken(None, f"cannot take these data, and stays as it is. {sentence(error.problems[0])}", refuses=True)
    year = scenario.options.last_year
    if taken.data and year and taken.data.last_year > max(year, its_data.last_year):
        return taken._replace(remark=f"{taken.remark} still ends in {year}, its “Last year of data”.".strip())
    return taken


def what_each_takes(page: Page, after: Dataset) -> Iterator[ModelRemark]:
    """Said before the data are loaded: whatever will not simply take them."""
    before = page.services.store.dataset(page.view.live.data)
    after = whole(after)
    if not page.display.data_for_all or after.digest == before.digest:
        return
    for entry in page.view.entries:
        if entry.scenario is None:
            yield ModelRemark(f"{entry.name} is GMACS's output only, so it cannot take new data.", refuses=True)
            continue
        taken = _taken(page, entry.scenario, before, after)
        if taken.remark:
            yield ModelRemark(f"{entry.name} {taken.remark}", taken.refuses)


def _on(page: Page, scenario: Scenario, data: Dataset, stored_id: str, origin: str) -> Scenario:
    left_out = [(table, key) for table, key in scenario.left_out if key in data[table].keys]
    options = options_for(data, scenario.options)
    return changed_scenario(page, scenario, data=stored_id, origin=origin, options=options, left_out=left_out)


def _moved(page: Page, scenario: Scenario, data: Dataset | None) -> Scenario:
    """A folder stays its model's origin, and with it the evidence that we reproduce its run."""
    if data is None:
        return scenario
    store = page.services.store
    came_back = data.digest == store.dataset(scenario.origin).digest
    return _on(page, scenario, data, scenario.origin if came_back else store.add_dataset(data), scenario.origin)


def _has_its_given_name(page: Page, last: LastDecision) -> bool:
    entry = page.view.entry(page.view.accepted)
    if not (entry and entry.scenario and last.is_listed_as(page, entry.slot)):
        return False
    return entry.name == accepted_name(last, entry.scenario)


def _show_with_data(page: Page, entries: Sequence[ModelEntry], live: Scenario) -> None:
    """The last accepted model's name says which data it is on, unless the Team has renamed it."""
    view = page.view.replace(entries=entries, live=live)
    last = last_decision(page)
    accepted = view.entry(view.accepted)
    if last and accepted and accepted.scenario and _has_its_given_name(page, last):
        view = renamed(view, page.services.store, accepted, accepted_name(last, accepted.scenario))
    page.show(view)


def _give_to_the_others(page: Page, was: Scenario) -> None:
    """The change that the model in view has just had, from `was`."""
    now = page.view.live
    store = page.services.store
    before, after = store.dataset(was.data), store.dataset(now.data)

    def with_new_data(entry: ModelEntry) -> ModelEntry:
        if entry.scenario is None:
            return entry
        if entry.scenario == was:
            return entry.replace(scenario=now)
        data = _taken(page, entry.scenario, before, after).data
        if data is after:
            origin = entry.scenario.origin if has_own_files(page, entry.scenario) else now.origin
            return entry.replace(scenario=_on(page, entry.scenario, after, now.data, origin))
        return entry.replace(scenario=_moved(page, entry.scenario, data))

    _show_with_data(page, [with_new_data(entry) for entry in page.view.entries], now)


def switch_every_model(page: Page, data: str, origin: str, left_out: list[tuple[str, str]]) -> None:
    """Unless the viewer has chosen to change only the model in view. Nothing changes if any step fails."""
    view = page.view
    was = view.live
    try:
        switch_data(page, data, origin, left_out)
        if page.display.data_for_all and data != was.data:
            _give_to_the_others(page, was)
            page.view = page.view.replace(selected=view.selected)
    except InputError:
        page.view = view
        raise


def for_the_model_in_view(page: Page, data: Dataset) -> Dataset:
    """An author's model keeps its own settings, whatever came with the new tables."""
    if not has_own_files(page, page.view.live) or data.gmacs == page.data.gmacs:
        return data
    name = f"{data_stem(page.data)} + {data.name.rpartition(' + ')[2]}"[:_LONGEST_DATA_NAME]
    carried = carried_over(page.data, data, page.data).data
    return carried.with_tables([data[SPECIFICATIONS]], name=name, notes=data.notes).leaving_out(data.left_out)


def use_dataset(page: Page, data: Dataset, is_edit: bool) -> None:
    """An edit keeps its origin, against which changed cells are marked, and so does a folder that gains rows."""
    store = page.services.store
    origin = page.view.live.origin
    specifications = data[SPECIFICATIONS]
    if specifications != page.data[SPECIFICATIONS] and data.digest == page.data.digest:  # and so no model changes
        page.show(page.view.with_specifications(specifications))
        return
    left_out = sorted((table, key) for table, key in data.left_out if key in data[table].keys)
    stored = whole(data)
    same_folder = has_own_files(page, page.view.live)
    if (is_edit or same_folder) and stored.digest == store.dataset(origin).digest:
        stored_id = origin
    elif is_edit:
        name = stored.name.removesuffix(", edited").removesuffix(CHANGED) + CHANGED
        stored_id = store.add_dataset(stored.with_tables([], name=name))
    else:
        stored_id = store.add_dataset(stored)
        origin = origin if same_folder else stored_id
    switch_every_model(page, stored_id, origin, left_out)
    page.show(page.view.with_specifications(specifications))


def _caught_up(page: Page, scenario: Scenario) -> Taken:
    """With the later years of the review's longest data."""
    store = page.services.store
    its_data = store.dataset(scenario.data)
    latest = max((store.dataset(other.data) for other in store.scenarios(page.view)), key=lambda data: data.last_year)
    if its_data.last_year >= latest.last_year:
        return Taken(None)
    return _taken(page, scenario, _until(latest, its_data.last_year), latest)


_until = lru_cache(maxsize=8)(without_later_years)


def can_catch_up(page: Page, scenario: Scenario) -> bool:
    return _caught_up(page, scenario).data is not None


class CatchUp(Action):
    """Adds the later years to every model that lacks them."""

    name = "move_pins"

    def apply(self, page: Page) -> None:
        view = page.view
        taken = {entry: _caught_up(page, entry.scenario) for entry in view.entries if entry.scenario}
        entries = [
            entry.replace(scenario=_moved(page, entry.scenario, taken[entry].data)) if entry.scenario else entry
            for entry in view.entries
        ]
        _show_with_data(page, entries, _moved(page, view.live, _caught_up(page, view.live).data))
        names = with_and(entry.name for entry, taking in taken.items() if taking.data)
        remarks = [f"{entry.name} {taking.remark}" for entry, taking in taken.items() if taking.remark]
        text = f"The later years were added to {names}." if names else "No model of the list has taken later years."
        page.notices.append(Note(text, "concern" if remarks or not names else "good", remarks))


class RestoreData(Action):
    """Every model goes back to its data as they came."""

    name = "restore_data"

    def apply(self, page: Page) -> None:
        def restored(scenario: Scenario) -> Scenario:
            return _moved(page, scenario, page.services.store.dataset(scenario.origin))

        entries = [
            entry.replace(scenario=restored(entry.scenario)) if entry.scenario else entry for entry in page.view.entries
        ]
        _show_with_data(page, entries, restored(page.view.live))
