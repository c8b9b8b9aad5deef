"""A viewer's background runs: one watch for each kind in the session, started, looked at and left in one way.

A viewer asks for most kinds. The kind CHECKS is for what nobody asks for: drawing a page collects the tasks that it
lacks, the browser sends Check when the viewer pauses, and they run as one job, with the page drawn as they end.
"""

import os
import secrets
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from app.review.page.actions import Action, Signal
from app.review.page.page import Page
from app.services.cache import ResultCache, content_key
from app.services.jobs import Task
from app.state.session import MOST_CHECKS, Watch
from app.ui.blocks import Button, Note, sentence
from nsrkc_core.errors import InputError
from nsrkc_core.progress import Progress

CHECKS = "checks"
_WORTH_A_REDRAW = 0.19  # of the checks, since drawing takes time from them
_KEY_START = 10  # characters of a task's key, by which a watch knows the checks that it covers
_MOST_THREADS = 4
QUICK_SECONDS = 0.6  # a run that ends this soon is shown at once, without a progress bar


def put_watch(page: Page, kind: str, watch: Watch | None) -> None:
    watches = {**page.session.jobs, kind: watch}
    page.remember(jobs={name: kept for name, kept in watches.items() if kept})


def state_of(page: Page, kind: str) -> str:
    return page.session.jobs[kind].state if kind in page.session.jobs else ""


def is_running(page: Page, kind: str, key: str) -> bool:
    return state_of(page, kind) == "going" and page.session.jobs[kind].key == key


def asked_for(page: Page) -> dict[str, Watch]:
    """The runs that the viewer is waiting for."""
    return {kind: watch for kind, watch in page.session.jobs.items() if watch.state == "going" and kind != CHECKS}


def start(page: Page, kind: str, task: Task, streams: bool = False, covers: Sequence[str] = ()) -> None:
    """A viewer has one run of each kind, so a new one replaces the last."""
    if is_running(page, kind, task.key):
        return
    cancel(page, kind)
    watch = Watch(id=secrets.token_hex(12), key=task.key, label=task.label, streams=streams, covers=covers)
    put_watch(page, kind, watch)
    page.services.jobs.join(task, watch.id, 0 if kind == CHECKS else QUICK_SECONDS)
    if kind != CHECKS:
        _look_at(page, kind)


def cancel(page: Page, kind: str) -> None:
    """The run goes on for any other viewer who wants it."""
    if state_of(page, kind) == "going":
        watch = page.session.jobs[kind]
        page.services.jobs.leave(watch.key, watch.id)
        put_watch(page, kind, watch.replace(state="stopped"))


def _look_at(page: Page, kind: str) -> bool:
    """Brings a watch up to date, and says whether there is anything new to draw."""
    watch = page.session.jobs[kind]
    status = page.services.jobs.status(watch.key)
    if status.is_going:
        page.services.jobs.watch(watch.key, watch.id)
        has_news = bool(watch.covers) and status.share >= watch.share + _WORTH_A_REDRAW
        if has_news:
            put_watch(page, kind, watch.replace(share=status.share))
        return has_news
    has_result = status.state == "done" or page.services.cache.get(watch.key) is not None
    put_watch(page, kind, watch.replace(state="done" if has_result else status.state))
    if not has_result and kind != CHECKS:
        first, *rest = status.message.split("\n")
        text = f"{watch.label} did not finish." if rest else sentence(f"{watch.label} did not finish: {first}")
        page.notices.append(Note(text, "bad", [first, *rest] if rest else []))
    return True


def collect_finished(page: Page) -> bool:
    """Closes the watches of runs that have ended, and says whether there is anything new to draw."""
    news = [_look_at(page, kind) for kind, watch in page.session.jobs.items() if watch.state == "going"]
    return any(news)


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
        result = _outcome(task, lambda share: None)
        page.services.cache.set(task.key, result)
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


def _all_of(tasks: Sequence[Task], cache: ResultCache) -> Task:
    """The kernels release the interpreter's lock, so threads share the cores. Its share is of the tasks done."""

    def work(progress: Progress) -> bool:
        done: list[Task] = []

        def run(task: Task) -> None:
            if cache.get(task.key) is None:  # another viewer's job may have got there first
                cache.set(task.key, _outcome(task, lambda share: progress(len(done) / len(tasks))))
            done.append(task)
            progress(len(done) / len(tasks))

        with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
            list(threads.map(run, tasks))
        return True

    return Task("Checks", content_key(CHECKS, [task.key for task in tasks]), work, lane="checks")


def schedule_checks(page: Page, viewer_paused: bool) -> None:
    """After drawing. Leaves a job that the page no longer needs, and starts the next."""
    wanted = {task.key[:_KEY_START]: task for task in page.wanted}
    due = {key: task for key, task in wanted.items() if not task.slow} or wanted
    going = page.session.jobs[CHECKS].covers if state_of(page, CHECKS) == "going" else ()
    if due and (gave_way(page) or not due.keys().isdisjoint(going)):
        return
    if due and viewer_paused:
        keys = list(due)[:MOST_CHECKS]
        start(page, CHECKS, _all_of([due[key] for key in keys], page.services.cache), covers=keys)
    else:
        cancel(page, CHECKS)
        put_watch(page, CHECKS, Watch(state="due") if due else None)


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
