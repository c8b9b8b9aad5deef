"""Runs that nobody asks for: they start when the viewer pauses, one at a time, and give way to any request.

Drawing a page collects the tasks that it lacks. The browser then sends Check, and the page is drawn again as each ends.
"""

from functools import partial
from typing import Any, NamedTuple

from app.review.actions import Action
from app.review.page import Page
from app.services.jobs import Jobs, Task
from app.state.session import Checks
from app.ui.blocks import Button, Note
from nsrkc_core.errors import InputError
from nsrkc_core.progress import Progress


class _Refusal(NamedTuple):
    """Cached in place of a result, so that a run that cannot be done is not tried for ever."""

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
    return page.session.checks.state == "gave_way"


def waiting_note(page: Page, doing: str) -> Note:
    if gave_way(page):
        return Note("Not checked: the server is busy.", "concern", buttons=[Button("Check now", CheckAgain())])
    return Note(f"{doing}…")


def look_at_checks(page: Page, viewer_acted: bool) -> None:
    """Before drawing. After giving way, the checks are tried again once the viewer has done something."""
    checks = page.session.checks
    if checks.state == "running" and (status := page.services.jobs.status(checks.job)).state != "running":
        page.remember(checks=Checks(state="waiting" if status.state == "done" else "gave_way"))
    if viewer_acted and gave_way(page):
        page.remember(checks=Checks(state="waiting"))


def schedule_checks(page: Page, viewer_paused: bool) -> None:
    """After drawing. Stops a run that the page no longer needs, and starts the next."""
    checks, jobs = page.session.checks, page.services.jobs
    first = min(page.wanted, key=lambda task: task.slow, default=None)
    if checks.state == "running":
        if first and checks.key in {task.key for task in page.wanted if task.slow == first.slow}:
            return
        jobs.cancel(checks.job)
    if first is None:
        page.remember(checks=Checks())
    elif not gave_way(page):
        page.remember(checks=_started(jobs, first) if viewer_paused else Checks(state="waiting"))


def _started(jobs: Jobs, task: Task) -> Checks:
    try:
        return Checks(state="running", job=jobs.start(task.key, partial(_outcome, task), yielding=True), key=task.key)
    except InputError:
        return Checks(state="running")  # the next look finds no such job, and draws the page as not checked


class Check(Action):
    """Sent when the viewer has paused, and for as long as checks are outstanding."""

    name = "check"
    redraws = False
    by_viewer = False

    def apply(self, page: Page) -> None:
        pass


class CheckAgain(Action):
    """Like anything that the viewer does, this lets checks that gave way start again."""

    name = "check_again"

    def apply(self, page: Page) -> None:
        pass
