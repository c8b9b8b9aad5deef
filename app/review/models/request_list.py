"""Every request to the author, for a run or in words: who asked and when, and how it was answered."""

import re
from typing import Any, Literal

from app.review.models.requests import answers
from app.review.page.page import Page
from app.state.deliberation import LONGEST_STATEMENT, RequestText, this_month
from app.state.requests import Request, RequestList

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


def runs_in_words(page: Page) -> list[Request]:
    """Each request for a run, as one in words. A run that is back as it was asked for has answered its request."""
    worded = []
    for request, run, came_back in answers(page):
        answer = request.answer
        if not answer and came_back.settles_the_request:
            answer = came_back.text
        words = f"Run “{run.name}”. {request.words}".strip()[:LONGEST_STATEMENT]
        worded.append(request.replace(words=words, answer=answer, run=None))
    return worded
