"""Asking the author for a run of a pinned model."""

from collections.abc import Iterator

from app.review.actions import Action
from app.review.fields import PinMenu, Value
from app.review.page import Download, Page
from app.review.requests import answer_to, folder_of, request_in_words, zipped_folders
from app.state.view import MAX_REQUESTS, ChosenModel
from app.tabs.ofl.decision import change_decision
from app.ui.blocks import Button, Note
from nsrkc_core.errors import InputError


class AskFor(PinMenu):
    """Choosing a pin adds a request, which keeps a copy of it. The menu then goes back to its invitation."""

    group = "decision"

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        asked, pin = page.view.decision.asked, page.view.model_pin(value)
        if pin is None or pin.scenario is None or any(own.scenario == pin.scenario for own in asked):
            return
        if not page.result_of(pin).fit.converged:
            raise InputError("the author cannot be asked for held estimates, or for a fit that failed")
        if len(asked) == MAX_REQUESTS:
            raise InputError(f"there is room for {MAX_REQUESTS} runs: withdraw one first")
        change_decision(page, asked=[*asked, ChosenModel(name=pin.name, slot=pin.slot, scenario=pin.scenario)])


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


def request_blocks(page: Page) -> Iterator[Note]:
    """assets/decision.css sets these under the field that adds them."""
    for position, request in enumerate(page.view.decision.asked):
        folder, answer = folder_of(page, request.scenario), answer_to(page, request, page.view.pins)
        details = [f"It has no GMACS folder. {folder}"] if isinstance(folder, str) else []
        details += [answer.text, *answer.details] if answer else []
        tone = answer.tone if answer else ""
        yield Note(
            request_in_words(page, request, page.units),
            tone,
            details,
            [Button("Withdraw", Withdraw(position=position))],
        )
    if page.view.decision.asked:
        text = "The author gets one GMACS folder for each run, with a note of what it should find."
        yield Note(text, buttons=[Button("Download the folders", DownloadRequests())])
