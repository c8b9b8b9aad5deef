"""The steps of a decision in the order of the meeting, and how far each has got."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from app.review.findings.overfishing import overfishing
from app.review.models.decided import change_since_decision, chosen_result, decided_result
from app.review.models.request_list import runs_in_words, typed_requests
from app.review.page.page import Page
from app.state.view import DecisionStep
from app.tabs.decision.actions import OpenStep
from app.tabs.decision.minutes import still_to_do, unscored_risks
from app.ui.blocks import Step, Steps
from app.ui.units import percent


class _Progress(NamedTuple):
    status: str
    state: Literal["done", "to do", "optional"]


def _last_year(page: Page) -> _Progress:
    judged = overfishing(page, chosen_result(page) or page.live, page.units)
    if judged.occurred is None:
        return _Progress(f"Judge {judged.year}", "to do")
    return _Progress("Overfishing" if judged.occurred else "No overfishing", "done")


def _model(page: Page) -> _Progress:
    if (chosen := chosen_result(page)) is None:
        return _Progress("Choose one", "to do")
    return _Progress("It has changed", "to do") if change_since_decision(page) else _Progress(chosen.name, "done")


def _buffer(page: Page) -> _Progress:
    buffer = page.view.decision.buffer
    return _Progress("Choose one", "to do") if buffer is None else _Progress(percent(buffer), "done")


def _reasons(page: Page) -> _Progress:
    if not page.view.decision.deliberation.rationale.strip():
        return _Progress("Write them", "to do")
    return _Progress("Score the risks", "to do") if unscored_risks(page) else _Progress("Written", "done")


def _requests(page: Page) -> _Progress:
    if typed_requests(page, "Team"):
        return _Progress("Enter them", "to do")
    requests = [*runs_in_words(page), *page.requests.in_words()]
    still_open = sum(not request.answer for request in requests)
    return _Progress(f"{still_open or 'Nothing'} open", "optional")


def _minutes(page: Page) -> _Progress:
    if (decided := decided_result(page)) is None:
        return _Progress("Not yet", "optional")
    return _Progress("A draft", "optional") if still_to_do(page, decided) else _Progress("Ready to sign", "done")


_STEPS: dict[DecisionStep, tuple[str, Callable[[Page], _Progress]]] = {
    "last_year": ("Last year", _last_year),
    "model": ("Model", _model),
    "buffer": ("Buffer", _buffer),
    "reasons": ("Reasons", _reasons),
    "requests": ("Requests", _requests),
    "minutes": ("Minutes", _minutes),
    "next_year": ("Next year", lambda page: _Progress("Carry forward", "optional")),
}


def open_step(page: Page) -> DecisionStep:
    """Until the viewer picks one, a decision that is made opens on its minutes."""
    return page.display.decision_step or ("minutes" if page.view.decision.is_made else "model")


def steps(page: Page) -> Steps:
    opened = open_step(page)
    return Steps(
        [Step(title, *progress(page), OpenStep(step=key), key == opened) for key, (title, progress) in _STEPS.items()]
    )
