"""Replacing the live scenario's data: uploads, leaving rows out, fish tickets and undo."""

import secrets
from typing import Any

from app import tasks
from app.actions.base import Handler, argument, change_model, uploaded_files
from app.blocks import Action, Note
from app.page import Page
from app.state.session import UNDO_STEPS, DataState
from app.state.view import EMBEDDED
from nsrkc_core.cpue import StandardizedCpue, standardize_tickets
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.cautions import cautions, data_notes
from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.loading import read_files
from nsrkc_core.inputs.schema import FEWEST_YEARS
from nsrkc_core.inputs.tickets import read_tickets

_EDITED = ", edited"


def _switch(page: Page, state: DataState, undoable: bool = True) -> None:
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
    _switch(page, DataState(data=stored_id, origin=origin, left_out=left_out))


def upload(page: Page, action: Action) -> None:
    files, before = uploaded_files(action), page.data
    try:
        data = read_files(files, before, files[0].name if len(files) == 1 else f"{len(files)} uploaded files")
        use_dataset(page, data, is_edit=False)
    except InputError as error:
        page.notices.append(Note("Nothing was loaded, and the current data stay.", "bad", str(error).split("\n")))
        return
    news = [note for note in data_notes(data) if note not in data_notes(before)]
    page.notices.append(Note(f"Loaded {data.name}: {data.first_year}-{data.last_year}.", "good", news))
    if doubts := cautions(data):
        page.notices.append(Note("Please check these values.", "concern", [str(doubt) for doubt in doubts]))


def toggle_row(page: Page, action: Action) -> None:
    live, row = page.view.live, (argument(action, "table", str), argument(action, "key", str))
    _switch(page, DataState(data=live.data, origin=live.origin, left_out=tuple(sorted({*live.left_out} ^ {row}))))


def use_embedded(page: Page, action: Action) -> None:
    _switch(page, DataState(data=EMBEDDED, origin=EMBEDDED, left_out=()))


def undo(page: Page, action: Action) -> None:
    drafts = dict(page.session.drafts)
    draft = drafts.pop(page.display.table, None)
    page.remember(drafts=drafts)
    if page.session.undo and draft is None:
        _switch(page, page.session.undo[-1], undoable=False)
        page.remember(undo=page.session.undo[:-1])


def upload_tickets(page: Page, action: Action) -> None:
    """The tickets stay in this job's memory. Only the index is cached, under a key that no one else can guess."""
    file, data = uploaded_files(action)[0], page.data

    def work(progress: Any) -> StandardizedCpue:
        tickets = read_tickets(file)
        return standardize_tickets(tickets, data, lambda share: progress(0.6 + 0.4 * share))

    tasks.start(page, "tickets", tasks.Task("CPUE standardization", secrets.token_hex(20), work))


def standardized_cpue(page: Page) -> StandardizedCpue | None:
    ticket = page.session.jobs.get("tickets")
    result = page.services.cache.get(ticket.key) if ticket else None
    return result if isinstance(result, StandardizedCpue) else None


def use_cpue(page: Page, action: Action) -> None:
    if (result := standardized_cpue(page)) is None:
        raise InputError("the standardized index is no longer in memory: upload the tickets again")
    use_dataset(page, result.applied_to(page.data), is_edit=True)
    change_model(page, options=page.view.live.options.replace(cpue_series="by_period"))
    page.notices.append(Note("The model now fits this index. Undo, under Tables, brings the old one back.", "good"))


HANDLERS: dict[str, Handler] = {
    "upload": upload,
    "toggle_row": toggle_row,
    "use_embedded": use_embedded,
    "undo": undo,
    "upload_tickets": upload_tickets,
    "use_cpue": use_cpue,
}
