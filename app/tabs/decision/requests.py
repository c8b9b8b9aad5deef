"""Asking the author for a run, and the list of what has been asked."""

from app.review.models.decided import change_decision, chosen_model
from app.review.models.requests import State, answers, folder_of, zipped_folders
from app.review.page.actions import Action
from app.review.page.fields import Field, Value
from app.review.page.page import Download, Page
from app.review.page.results import PIN_COLOURS, VARIATION_COLOUR
from app.state.view import MAX_REQUESTS, Request
from app.ui.blocks import Button, Cell, Table, Text
from app.ui.controls import Control, Menu
from nsrkc_core.errors import InputError

IN_VIEW = "current"
_STATES: dict[State, Text] = {
    "asked": Text("Asked"),
    "as asked": Text("Back and as asked", "good"),
    "different": Text("Back but different", "concern"),
}


def model_choices(page: Page) -> dict[Value, str]:
    variation: dict[Value, str] = {} if page.view.live_pin() else {IN_VIEW: page.live.name}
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
        if value != IN_VIEW and not page.view.model_pin(value):
            return
        if len(asked) == MAX_REQUESTS:
            raise InputError(f"there is room for {MAX_REQUESTS} runs: withdraw one first")
        model = chosen_model(page, value if isinstance(value, int) else None, "request")
        seen = sorted({pin.scenario.origin if pin.scenario else pin.data or "2021" for pin in page.view.pins})
        if all(own.scenario != model.scenario for own in asked):
            change_decision(page, asked=[*asked, Request(**dict(model), seen=seen)])


class Withdraw(Action):
    name = "withdraw"
    position: int

    def apply(self, page: Page) -> None:
        change_decision(page, asked=[own for at, own in enumerate(page.view.decision.asked) if at != self.position])


class DownloadRequests(Action):
    name = "download_requests"
    redraws = False

    def apply(self, page: Page) -> None:
        asked = [(request.name, request.scenario) for request in page.view.decision.asked]
        page.download = Download("nsrkc-requests.zip", zipped_folders(page, asked))


def requests_table(page: Page) -> Table:
    rows: list[list[Cell]] = []
    for position, (request, answer) in enumerate(zip(page.view.decision.asked, answers(page), strict=True)):
        folder, status = folder_of(page, request.scenario), page.services.status(request.scenario)
        waiting = f"It has no GMACS folder. {folder}" if isinstance(folder, str) else "Its folder is ready to send."
        rows.append(
            [
                Text(request.name, colour=VARIATION_COLOUR if request.slot is None else PIN_COLOURS[request.slot]),
                page.units.cell(status.ofl["length_independent"]),
                _STATES[answer.state],
                Text(" ".join([answer.text or waiting, *answer.differences]), "concern" if answer.in_doubt else ""),
                Button("Withdraw", Withdraw(position=position)),
            ]
        )
    caption = "The author gets one GMACS folder for each run, with a note of what it should find."
    columns = ["Run", f"OFL here ({page.units.label})", "State", "What came back", ""]
    return Table(
        "requests", "Runs asked for", caption if rows else "No run has been asked for.", columns, rows, wide=True
    )
