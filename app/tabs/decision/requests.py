"""Asking the author for a run or for anything else, and the list of what has been asked."""

from collections.abc import Iterator, Sequence
from typing import Literal

from app.review.models import request_list
from app.review.models.decided import change_decision, chosen_model
from app.review.models.request_list import worded_requests
from app.review.models.requests import State, answers, folder_of, zipped_folders
from app.review.page.actions import Action
from app.review.page.fields import Field, Value
from app.review.page.page import Download, Page
from app.review.page.results import Unlisted, colour_of
from app.state.deliberation import Request, month_in_words, this_month
from app.state.view import MAX_ASKED_RUNS, AskedRun
from app.ui.blocks import Block, Button, Cell, Note, Table, Text
from app.ui.controls import Control, Menu
from nsrkc_core.errors import InputError

IN_VIEW = "current"
_MOST_LISTED = 12
_STATES: dict[State, Text] = {
    "asked": Text("Asked"),
    "as asked": Text("Back and as asked", "good"),
    "different": Text("Back but different", "concern"),
}


def model_choices(page: Page) -> dict[Value, str]:
    variation: dict[Value, str] = {} if page.view.live_entry() else {IN_VIEW: page.live.name}
    return {**variation, **dict(page.view.model_names().items())}


class AskFor(Field):
    """Choosing a model adds a request, which keeps a copy of it. The menu then goes back to its invitation."""

    group = "decision"

    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: "choose a model", **model_choices(page)})

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        asked = page.view.decision.asked
        if value != IN_VIEW and not page.view.refitted_entry(value):
            return
        if len(asked) == MAX_ASKED_RUNS:
            raise InputError(f"there is room for {MAX_ASKED_RUNS} runs: withdraw one first")
        model = chosen_model(page, value if isinstance(value, int) else None, "request")
        seen = sorted(
            {entry.scenario.origin if entry.scenario else entry.data or "2021" for entry in page.view.entries}
        )
        if all(own.scenario != model.scenario for own in asked):
            change_decision(page, asked=[*asked, AskedRun(**dict(model), seen=seen, month=this_month())])
            page.change_display(edited_request=None)  # every request in words has moved down a place


class Withdraw(Action):
    name = "withdraw"
    position: int

    def apply(self, page: Page) -> None:
        request_list.put_request(page, self.position, None)
        page.change_display(edited_request=None)


class EnterRequests(Action):
    name = "enter_requests"
    by: Literal["Team", "SSC"]

    def apply(self, page: Page) -> None:
        if not (typed := request_list.typed_requests(page, self.by)):
            raise InputError("type the requests first, one to a line")
        request_list.store_requests(page, [*worded_requests(page), *typed])
        change_decision(page, deliberation=page.view.decision.deliberation.replace(requests=""))


class EditRequest(Action):
    name = "edit_request"
    position: int | None = None

    def apply(self, page: Page) -> None:
        page.change_display(edited_request=self.position)


class ListAllRequests(Action):
    name = "all_requests"
    every: bool

    def apply(self, page: Page) -> None:
        page.change_display(all_requests=self.every)


class DownloadRequests(Action):
    name = "download_requests"
    redraws = False

    def apply(self, page: Page) -> None:
        asked = [(request.name, request.scenario) for request in page.view.decision.asked]
        page.download = Download("nsrkc-requests.zip", zipped_folders(page, asked))


def _asked(request: Request) -> str:
    return f"{request.by}, {month_in_words(request.month)}" if request.month else request.by


def _buttons(position: int) -> list[Button]:
    return [Button("Answer or edit", EditRequest(position=position)), Button("Withdraw", Withdraw(position=position))]


def _runs_table(page: Page) -> Table:
    rows: list[list[Cell]] = []
    for position, (request, answer) in enumerate(zip(page.view.decision.asked, answers(page), strict=True)):
        folder, status = folder_of(page, request.scenario), page.services.status(request.scenario)
        waiting = f"It has no GMACS folder. {folder}" if isinstance(folder, str) else "Its folder is ready to send."
        rows.append(
            [
                Text(request.name, colour=colour_of(Unlisted.VARIATION if request.slot is None else request.slot)),
                page.units.cell(status.ofl["length_independent"]),
                _asked(request),
                Text("Answered", "good") if request.answer else _STATES[answer.state],
                request.answer
                or Text(" ".join([answer.text or waiting, *answer.differences]), "concern" if answer.in_doubt else ""),
                *_buttons(position),
            ]
        )
    caption = "The author gets one GMACS folder for each run, with a note of what it should find."
    columns = ["Run", f"OFL here ({page.units.label})", "From", "State", "What came back", "", ""]
    return Table(
        "requests", "Runs asked for", caption if rows else "No run has been asked for.", columns, rows, wide=True
    )


def _worded_table(requests: Sequence[tuple[int, Request]]) -> Table:
    rows: list[list[Cell]] = [
        [own.words, _asked(own), own.answer or Text("Open", "concern"), *_buttons(at)] for at, own in requests
    ]
    columns = ["Request", "From", "Answer", "", ""]
    return Table("worded-requests", "Other requests", "Open ones come first.", columns, rows, wide=True)


def request_blocks(page: Page) -> Iterator[Block]:
    yield _runs_table(page)
    worded = list(enumerate(worded_requests(page), len(page.view.decision.asked)))
    worded.sort(key=lambda own: (bool(own[1].answer), own[1].filed, -own[0] if own[1].answer else own[0]))
    every = page.display.all_requests
    if worded:
        yield _worded_table(worded if every else worded[:_MOST_LISTED])
    if len(worded) > _MOST_LISTED:
        text = f"There are {len(worded)} of these, and {sum(not own.answer for _, own in worded)} are open."
        yield Note(text, buttons=[Button("List fewer" if every else "List them all", ListAllRequests(every=not every))])
