"""Asking the author for a run or for anything else, and the list of what has been asked."""

from collections.abc import Iterator, Sequence
from typing import Literal

from app.review.models.decided import change_decision, chosen_model
from app.review.models.request_list import store_requests, typed_requests
from app.review.models.requests import Answer, State, answers, folder_of, zipped_folders
from app.review.page.actions import Action
from app.review.page.fields import Field, Value
from app.review.page.page import Download, Page
from app.review.page.results import Unlisted, colour_of
from app.state.deliberation import RequestText, month_in_words, this_month
from app.state.requests import Request
from app.state.view import EMBEDDED, MAX_ASKED_RUNS, AskedRun
from app.ui.blocks import Block, Button, Cell, Note, Table, Text
from app.ui.controls import Control, Menu
from nsrkc_core.errors import InputError

IN_VIEW = "current"
_MOST_LISTED = 12
_STATES: dict[State, Text] = {
    "asked": Text("Asked."),
    "as asked": Text("Back and as asked.", "good"),
    "different": Text("Back but different.", "concern"),
}


def model_choices(page: Page) -> dict[Value, str]:
    variation: dict[Value, str] = {} if page.view.live_entry() else {IN_VIEW: page.live.name}
    return {**variation, **dict(page.view.model_names().items())}


def _folders_listed(page: Page) -> list[str]:
    folders = set()
    for entry in page.view.entries:
        if entry.scenario:
            folders.add(entry.scenario.origin)
        else:
            folders.add(entry.data or EMBEDDED)
    return sorted(folders)


class AskFor(Field):
    """Choosing a model adds a request, which keeps a copy of it. The menu then goes back to its invitation."""

    group = "decision"

    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: "choose a model", **model_choices(page)})

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        runs = page.requests.runs()
        if value != IN_VIEW and not page.view.refitted_entry(value):
            return
        if len(runs) == MAX_ASKED_RUNS:
            raise InputError(f"there is room for {MAX_ASKED_RUNS} runs: withdraw one first")
        model = chosen_model(page, value if isinstance(value, int) else None, "request")
        if all(run.scenario != model.scenario for run in runs):
            run = AskedRun(**dict(model), seen=_folders_listed(page))
            store_requests(page, page.requests.with_run(RequestText(month=this_month()), run))


class Withdraw(Action):
    name = "withdraw"
    request_id: str

    def apply(self, page: Page) -> None:
        store_requests(page, page.requests.without(self.request_id))
        page.change_display(edited_request=None)


class EnterRequests(Action):
    name = "enter_requests"
    by: Literal["Team", "SSC"]

    def apply(self, page: Page) -> None:
        typed = typed_requests(page, self.by)
        if not typed:
            raise InputError("type the requests first, one to a line")
        store_requests(page, page.requests.with_worded(typed))
        change_decision(page, deliberation=page.view.decision.deliberation.replace(requests=""))


class EditRequest(Action):
    """Without a request, it closes the form."""

    name = "edit_request"
    request_id: str | None = None

    def apply(self, page: Page) -> None:
        page.change_display(edited_request=self.request_id)


class ListAllRequests(Action):
    name = "all_requests"
    every: bool

    def apply(self, page: Page) -> None:
        page.change_display(all_requests=self.every)


class DownloadRequests(Action):
    name = "download_requests"
    redraws = False

    def apply(self, page: Page) -> None:
        asked = [(run.name, run.scenario) for run in page.requests.runs()]
        page.download = Download("nsrkc-requests.zip", zipped_folders(page, asked))


def _who_and_when(request: Request) -> str:
    return f"{request.by}, {month_in_words(request.month)}" if request.month else request.by


def _buttons(request: Request) -> list[Button]:
    return [
        Button("Answer or edit", EditRequest(request_id=request.id)),
        Button("Withdraw", Withdraw(request_id=request.id)),
    ]


def _what_came_back(page: Page, run: AskedRun, answer: Answer) -> Text:
    folder = folder_of(page, run.scenario)
    if answer.text:
        text = answer.text
    elif isinstance(folder, str):
        text = f"It has no GMACS folder. {folder}"
    else:
        text = "Its folder is ready to send."
    state = _STATES[answer.state]
    return Text(" ".join([state.text, text, *answer.differences]), "concern" if answer.in_doubt else state.tone)


def _runs_table(page: Page) -> Table:
    rows: list[list[Cell]] = [
        [
            Text(run.name, colour=colour_of(Unlisted.VARIATION if run.slot is None else run.slot)),
            page.units.cell(page.services.status(run.scenario).ofl["length_independent"]),
            _who_and_when(request),
            f"Answered. {request.answer}" if request.answer else _what_came_back(page, run, answer),
            *_buttons(request),
        ]
        for request, run, answer in answers(page)
    ]
    caption = "The author gets one GMACS folder for each run, with a note of what it should find."
    columns = ["Run", "OFL here", "From", "What came back", "", ""]
    return Table(
        "requests",
        f"Runs asked for ({page.units.label})",
        caption if rows else "No run has been asked for.",
        columns,
        rows,
        wide=True,
    )


def _worded_table(requests: Sequence[Request]) -> Table:
    rows: list[list[Cell]] = [
        [request.words, _who_and_when(request), request.answer or Text("Open", "concern"), *_buttons(request)]
        for request in requests
    ]
    columns = ["Request", "From", "Answer", "", ""]
    return Table("worded-requests", "Other requests", "Open ones come first.", columns, rows, wide=True)


def _open_ones_first(requests: Sequence[Request]) -> list[Request]:
    """Open ones from the earliest, and then answered ones from the latest. Filed ones come last."""
    still_open = [request for request in requests if not request.answer]
    answered = [request for request in reversed(requests) if request.answer]
    return sorted([*still_open, *answered], key=lambda request: request.filed)


def request_blocks(page: Page) -> Iterator[Block]:
    yield _runs_table(page)
    worded = _open_ones_first(page.requests.in_words())
    every = page.display.all_requests
    if worded:
        yield _worded_table(worded if every else worded[:_MOST_LISTED])
    if len(worded) > _MOST_LISTED:
        text = f"There are {len(worded)} of these, and {sum(not request.answer for request in worded)} are open."
        yield Note(text, buttons=[Button("List fewer" if every else "List them all", ListAllRequests(every=not every))])
