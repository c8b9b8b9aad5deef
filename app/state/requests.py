"""A review's requests to the author. They are stored as one list, and a view holds only that list's id."""

import hashlib
from collections.abc import Iterable
from typing import ClassVar, Protocol, Self

from pydantic import Field, model_validator

from app.state.deliberation import RequestText
from app.state.view import MAX_ASKED_RUNS, AskedRun, RequestId
from nsrkc_core.errors import InputError
from nsrkc_core.settings import Settings

MAX_WORDED_REQUESTS = 500
_ID_LETTERS = 12


class Request(RequestText):
    """Its `id` never changes. One that holds no `run` is in words alone."""

    id: RequestId
    run: AskedRun | None = None


class RequestList(Settings):
    """Earliest first. As in a link, defaults are left out when it is stored."""

    FORMAT: ClassVar = "nsrkc-requests"
    VERSION: ClassVar = 2  # 1 had no ids and no runs
    requests: tuple[Request, ...] = Field((), max_length=MAX_ASKED_RUNS + MAX_WORDED_REQUESTS)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({request.id for request in self.requests}) < len(self.requests):
            raise ValueError("two requests share an id")
        if len(self.runs()) > MAX_ASKED_RUNS or len(self.in_words()) > MAX_WORDED_REQUESTS:
            raise ValueError(f"a review has room for {MAX_ASKED_RUNS} runs and {MAX_WORDED_REQUESTS} other requests")
        return self

    def request(self, request_id: str | None) -> Request | None:
        return next((request for request in self.requests if request.id == request_id), None)

    def for_runs(self) -> list[Request]:
        return [request for request in self.requests if request.run]

    def runs(self) -> list[AskedRun]:
        """In the order of `for_runs`."""
        return [request.run for request in self.requests if request.run]

    def in_words(self) -> list[Request]:
        return [request for request in self.requests if not request.run]

    def with_run(self, text: RequestText, run: AskedRun) -> Self:
        return self.replace(requests=[*self.requests, _new_request(self.requests, text, run)])

    def with_worded(self, texts: list[RequestText]) -> Self:
        if len(self.in_words()) + len(texts) > MAX_WORDED_REQUESTS:
            raise _no_room()
        requests = list(self.requests)
        for text in texts:
            requests.append(_new_request(requests, text))
        return self.replace(requests=requests)

    def with_changed(self, changed: Iterable[Request]) -> Self:
        """Each takes the place of the request that has its id."""
        by_id = {request.id: request for request in changed}
        return self.replace(requests=[by_id.get(request.id, request) for request in self.requests])

    def without(self, request_id: str) -> Self:
        return self.replace(requests=[request for request in self.requests if request.id != request_id])

    def with_moved_to_end(self, moved: list[Request]) -> Self:
        """These requests in words take the place of those that have their ids, after all the others."""
        moved_ids = {request.id for request in moved}
        requests = [*(request for request in self.requests if request.id not in moved_ids), *moved]
        if sum(request.run is None for request in requests) > MAX_WORDED_REQUESTS:
            raise _no_room()
        return self.replace(requests=requests)


def _no_room() -> InputError:
    return InputError(
        f"a review has room for {MAX_WORDED_REQUESTS} requests, and nothing was added: withdraw some first"
    )


def _new_request(earlier: Iterable[Request], text: RequestText, run: AskedRun | None = None) -> Request:
    """Its id is a hash of what it first says and of the ids before it.

    So an action that is sent twice gives the same list, and a different request never gets the id of one that was
    withdrawn or undone, as it could from a counter.
    """
    parts = [*(request.id for request in earlier), text.model_dump_json(), run.model_dump_json() if run else ""]
    request_id = hashlib.sha256(" ".join(parts).encode()).hexdigest()[:_ID_LETTERS]
    return Request(**dict(text), id=request_id, run=run)


class RequestStore(Protocol):
    """As much of the store as this layer needs."""

    def requests(self, stored_id: str | None, /) -> RequestList: ...

    def add_list(self, requests: RequestList, /) -> str | None: ...
