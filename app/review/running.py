"""A viewer's background runs: one ticket for each kind in the session, started, looked at and left in one way.

A viewer asks for most kinds. The kind CHECKS is for what nobody asks for: drawing a page collects the tasks that it
lacks, the browser sends Check when the viewer pauses, and they run one at a time, with the page drawn after each.
"""

import secrets
from functools import partial
from typing import Any, NamedTuple

from app.review.actions import Action, Signal
from app.review.page import Page
from app.services.jobs import Task
from app.state.session import JobTicket
from app.ui.blocks import Button, Note, sentence
from nsrkc_core.errors import InputError
from nsrkc_core.progress import Progress

CHECKS = "checks"
QUICK_SECONDS = 0.6  # a run that ends this soon is shown at once, without a progress bar


def put_ticket(page: Page, kind: str, ticket: JobTicket | None) -> None:
    tickets = {**page.session.jobs, kind: ticket}
    page.remember(jobs={name: own for name, own in tickets.items() if own})


def state_of(page: Page, kind: str) -> str:
    return page.session.jobs[kind].state if kind in page.session.jobs else ""


def is_running(page: Page, kind: str, key: str) -> bool:
    return state_of(page, kind) == "going" and page.session.jobs[kind].key == key


def asked_for(page: Page) -> dict[str, JobTicket]:
    """The runs that the viewer is waiting for."""
    return {kind: own for kind, own in page.session.jobs.items() if own.state == "going" and kind != CHECKS}


def start(page: Page, kind: str, task: Task, streams: bool = False) -> None:
    """A viewer has one run of each kind, so a new one replaces the last."""
    if is_running(page, kind, task.key):
        return
    cancel(page, kind)
    put_ticket(
        page, kind, ticket := JobTicket(id=secrets.token_hex(12), key=task.key, label=task.label, streams=streams)
    )
    page.services.jobs.join(task, ticket.id, 0 if kind == CHECKS else QUICK_SECONDS)
    if kind != CHECKS:
        _look_at(page, kind)


def cancel(page: Page, kind: str) -> None:
    """The run goes on for any other viewer who wants it."""
    if state_of(page, kind) == "going":
        ticket = page.session.jobs[kind]
        page.services.jobs.leave(ticket.key, ticket.id)
        put_ticket(page, kind, ticket.replace(state="stopped"))


def _look_at(page: Page, kind: str) -> bool:
    ticket = page.session.jobs[kind]
    if (status := page.services.jobs.status(ticket.key)).is_going:
        page.services.jobs.watch(ticket.key, ticket.id)
        return False
    has_result = status.state == "done" or page.services.cache.get(ticket.key) is not None
    put_ticket(page, kind, ticket.replace(state="done" if has_result else status.state))
    if not has_result and kind != CHECKS:
        first, *rest = status.message.split("\n")
        text = f"{ticket.label} did not finish." if rest else sentence(f"{ticket.label} did not finish: {first}")
        page.notices.append(Note(text, "bad", [first, *rest] * bool(rest)))
    return True


def collect_finished(page: Page) -> bool:
    """Closes the tickets of runs that have ended, and says whether there were any."""
    return sum(_look_at(page, kind) for kind, ticket in page.session.jobs.items() if ticket.state == "going") > 0


def running_note(page: Page, kind: str) -> Note:
    if page.services.jobs.status(page.session.jobs[kind].key).state == "busy":
        return Note("The server is busy with other runs. This one will start by itself when its turn comes.")
    return Note("Running. You can use the other tabs meanwhile.")


class _Refusal(NamedTuple):
    """Cached in place of a result, so that a check that cannot be done is not tried for ever."""

    cause: str


def _outcome(task: Task, progress: Progress) -> Any:
    try:
        return task.work(progress)
    except InputError as error:
        return _Refusal(str(error))


def when_ready(page: Page, task: Task) -> Any:
    """The task's result, or None while it is still to come. Raises the task's InputError."""
    result = page.services.cache.get(task.key)
    if result is None and page.on_screen:
        page.wanted.append(task)
    elif result is None:
        page.services.cache.set(task.key, result := _outcome(task, lambda share: None))
    if isinstance(result, _Refusal):
        raise InputError(result.cause)
    return result


def gave_way(page: Page) -> bool:
    """Checks that ended without a result wait until the viewer does something."""
    return state_of(page, CHECKS) in ("stopped", "gave_way")


def waiting_note(page: Page, doing: str) -> Note:
    if gave_way(page):
        return Note("Not checked: the server is busy.", "concern", buttons=[Button("Check now", CheckAgain())])
    return Note(f"{doing}…")


def schedule_checks(page: Page, viewer_paused: bool) -> None:
    """After drawing. Leaves a run that the page no longer needs, and starts the next."""
    first = min(page.wanted, key=lambda task: task.slow, default=None)
    if first and (
        gave_way(page) or any(is_running(page, CHECKS, own.key) for own in page.wanted if own.slow == first.slow)
    ):
        return
    if first and viewer_paused:
        start(page, CHECKS, first._replace(work=partial(_outcome, first), lane="checks"))
    else:
        cancel(page, CHECKS)
        put_ticket(page, CHECKS, first and JobTicket(state="due"))


class Check(Signal):
    """Sent when the viewer has paused, and for as long as checks are outstanding."""

    name = "check"
    redraws = False
    by_viewer = False


class CheckAgain(Signal):
    """Like anything that the viewer does, this lets checks that gave way start again."""

    name = "check_again"


class CancelRun(Action):
    name = "cancel"
    kind: str

    def apply(self, page: Page) -> None:
        cancel(page, self.kind)
