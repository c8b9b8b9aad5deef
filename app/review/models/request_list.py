"""Every request to the author, for a run or in words: who asked and when, and how it was answered."""

import re
from collections.abc import Sequence
from typing import Any, Literal

from app.review.models.decided import change_decision
from app.review.models.requests import answers
from app.review.page.page import Page
from app.state.deliberation import LONGEST_STATEMENT, Request, this_month
from app.state.history import MOST_REQUESTS, RequestList
from app.state.view import AskedRun
from nsrkc_core.errors import InputError

_BULLET = re.compile(r"^([-*•–]|\(?\d{1,3}[.)])\s+")


def worded_requests(page: Page) -> tuple[Request, ...]:
    return page.services.store.requests(page.view.requests).requests


def all_requests(page: Page) -> list[Request]:
    """A request is known by its place here."""
    return [*page.view.decision.asked, *worded_requests(page)]


def store_requests(page: Page, requests: Sequence[Request]) -> None:
    if len(requests) > MOST_REQUESTS:
        raise InputError(f"a review has room for {MOST_REQUESTS} requests, and nothing was added: withdraw some first")
    page.view = page.view.replace(requests=page.services.store.add_list(RequestList(requests=requests)))


def put_request(page: Page, place: int, request: Request | None) -> None:
    """None withdraws it."""
    requests = [request if at == place else own for at, own in enumerate(all_requests(page))]
    store_requests(page, [own for own in requests if own and not isinstance(own, AskedRun)])
    change_decision(page, asked=[own for own in requests if isinstance(own, AskedRun)])


def edited_request(page: Page) -> Request | None:
    place = page.display.edited_request
    return None if place is None else next(iter(all_requests(page)[place:]), None)


def change_edited_request(page: Page, **changes: Any) -> None:
    if (request := edited_request(page)) and page.display.edited_request is not None:
        put_request(page, page.display.edited_request, request.replace(**changes))


def typed_requests(page: Page, by: Literal["Team", "SSC"]) -> list[Request]:
    """One for each line of what has been typed."""
    lines = (_BULLET.sub("", line.strip()) for line in page.view.decision.deliberation.requests.splitlines())
    return [Request(by=by, month=this_month(), words=line) for line in lines if line]


def runs_as_requests(page: Page) -> list[Request]:
    """A run that is back as it was asked for has answered its request."""
    found = []
    for run, back in zip(page.view.decision.asked, answers(page), strict=True):
        answer = run.answer or back.text * (back.state == "as asked" and not back.in_doubt)
        words = f"Run “{run.name}”. {run.words}".strip()[:LONGEST_STATEMENT]
        found.append(Request(by=run.by, month=run.month, words=words, answer=answer))
    return found
