"""Every request to the author, for a run or in words: who asked and when, and how it was answered."""

import re
from typing import Any, Literal

from app.review.models.requests import Answer, answers
from app.review.naming.names import origin_and_changes
from app.review.page.page import Page
from app.state.deliberation import LONGEST_STATEMENT, RequestText, this_month
from app.state.requests import Request, RequestList
from app.state.view import AskedRun
from nsrkc_core.changes.record import phrases

_BULLET = re.compile(r"^([-*•–]|\(?\d{1,3}[.)])\s+")


def store_requests(page: Page, requests: RequestList) -> None:
    page.view = page.view.replace(requests=page.services.store.add_list(requests))


def edited_request(page: Page) -> Request | None:
    return page.requests.request(page.display.edited_request)


def change_edited_request(page: Page, **changes: Any) -> None:
    if request := edited_request(page):
        store_requests(page, page.requests.with_changed([request.replace(**changes)]))


def typed_requests(page: Page, by: Literal["Team", "SSC"]) -> list[RequestText]:
    """One for each line of what has been typed."""
    lines = (_BULLET.sub("", line.strip()) for line in page.view.decision.deliberation.requests.splitlines())
    return [RequestText(by=by, month=this_month(), words=line) for line in lines if line]


def _run_in_words(page: Page, run: AskedRun) -> str:
    """By what it is, since the author does not know the Team's name for it."""
    model, changes = origin_and_changes(page.definition(run.scenario.model_alone()))
    if not (asked := phrases(changes)):
        return f"Run Model {model}."
    return f"Run Model {model} with {'this change' if len(asked) == 1 else 'these changes'}: {'; '.join(asked)}."


def _what_came_of_it(came_back: Answer) -> str:
    """For a request that is still open."""
    if came_back.state == "different":
        return "A run came back, but it is not this one."
    return "The model came back, but without a run that gives the Team's numbers." if came_back.in_doubt else ""


def runs_in_words(page: Page) -> list[Request]:
    """Each request for a run, as one in words. A run that is back as it was asked for has answered its request."""
    worded = []
    for request, run, came_back in answers(page):
        answer = request.answer
        if not answer and came_back.settles_the_request:
            on_other_data = f", on the data to {came_back.other_last_year}" if came_back.other_last_year else ""
            answer = f"The author ran it as asked{on_other_data}, and the Team's refit of that run agrees."
        sentences = [_run_in_words(page, run), request.words, "" if answer else _what_came_of_it(came_back)]
        words = " ".join(filter(None, sentences))[:LONGEST_STATEMENT]
        worded.append(request.replace(words=words, answer=answer, run=None))
    return worded
