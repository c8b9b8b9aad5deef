"""Background jobs, run in threads. A job is known by its result's key, so all who want that result share one run.

Its status and its watchers are in the shared cache, so any worker can report, join or leave one. Dash's background
callbacks start a process for each job, which on Windows means importing everything again.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Literal, NamedTuple

from app.services.cache import ResultCache
from nsrkc_core.errors import InputError
from nsrkc_core.progress import Progress

log = logging.getLogger(__name__)
Lane = Literal["asked", "every_core", "checks"]
PLACES: dict[Lane, int] = {"asked": 2, "every_core": 1, "checks": 3}  # jobs that one worker runs at once
MOST_JOBS = 30  # on one worker, those that wait for a place included
QUIET_SECONDS = 0.3  # longer than the gap between two moves of a drag
LONGEST_WAIT_SECONDS = 15
REPORT_SECONDS = 0.25
SILENCE_SECONDS = 10
LONGEST_JOB_SECONDS = 600
_STATUS_SECONDS = 3600
_NAP_SECONDS = 0.02
_BUSY = "the server is busy with other runs: try again in a few minutes"
_CANCELLED = "it was cancelled"

Work = Callable[[Progress], Any]


class Task(NamedTuple):
    """Work, and the key under which its result is cached. A `slow` check waits until the others are done.

    One in the lane "checks" runs only while no viewer is waiting, and gives way if that is too seldom.
    """

    label: str
    key: str
    work: Work
    slow: bool = False
    lane: Lane = "asked"


class Status(NamedTuple):
    """A job is "busy" while it waits for a place, and "gave_way" if the server stayed too busy for it."""

    state: Literal["busy", "running", "done", "stopped", "gave_way"]
    share: float = 0.0
    message: str = ""

    @property
    def is_going(self) -> bool:
        return self.state in ("busy", "running")


LOST = Status("stopped", message="the server was restarted or lost its cache; please run it again")


class Stopped(Exception):
    """Raised inside a job's work to end it. It is no InputError, since nothing is wrong with the input."""


_GAVE_WAY = Status("gave_way", message=_BUSY)


class _Job:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.status = Status("busy")
        self.ended = threading.Event()
        self.waited_seconds = 0.0
        self.deadline = math.inf


class Jobs:
    def __init__(self, cache: ResultCache) -> None:
        self._cache = cache
        self._going: dict[str, _Job] = {}
        self._threads: list[threading.Thread] = []
        self._places = {lane: threading.Semaphore(count) for lane, count in PLACES.items()}
        self._lock = threading.Lock()
        self._reporting = threading.RLock()
        self._requests = 0  # that are being answered now
        self._last_request_ended = -math.inf

    @contextmanager
    def viewer_waiting(self) -> Iterator[None]:
        """Checks stand still for as long as this lasts, and a moment more."""
        with self._lock:
            self._requests += 1
        try:
            yield
        finally:
            with self._lock:
                self._last_request_ended = time.monotonic()
                self._requests -= 1

    def join(self, task: Task, watcher: str, wait_seconds: float = 0) -> None:
        """Starts the task, unless some worker has it going already."""
        self.watch(task.key, watcher)
        if self.status(task.key).is_going:
            return
        if not self._cache.claim(f"job-{task.key}", SILENCE_SECONDS):
            time.sleep(5 * _NAP_SECONDS)  # in which the worker that was first reports it
            return
        job = self._going[task.key] = _Job(task)
        self._report(job)
        if len(self._going) > MOST_JOBS:
            self._end(job, _GAVE_WAY)
            return
        threads = [threading.Thread(target=target, args=(job,), daemon=True) for target in (self._run, self._tend)]
        with self._lock:
            for thread in threads:
                thread.start()
            self._threads = [*filter(threading.Thread.is_alive, self._threads), *threads]
        job.ended.wait(wait_seconds)

    def watch(self, key: str, watcher: str) -> None:
        """Said again at every look, since two workers that write at once lose one of their watchers."""
        watchers = self._watchers(key) or set()
        if watcher not in watchers:
            self._cache.set(f"watchers-{key}", watchers | {watcher}, _STATUS_SECONDS)

    def leave(self, key: str, watcher: str) -> None:
        """The job stops once nobody is watching it."""
        others = (self._watchers(key) or set()) - {watcher}
        self._cache.set(f"watchers-{key}", others, _STATUS_SECONDS)
        job = self._going.get(key)
        if job and not others:
            self._end(job, Status("stopped", message=_CANCELLED))

    def status(self, key: str) -> Status:
        if job := self._going.get(key):
            return job.status
        reported_at, status = self._cache.get(f"job-{key}") or (0, LOST)
        return LOST if status.is_going and time.time() - reported_at > SILENCE_SECONDS else status

    def stop_all(self, wait_seconds: float = 5) -> None:
        for job in list(self._going.values()):
            self._end(job, LOST)
        deadline = time.monotonic() + wait_seconds
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))

    def _watchers(self, key: str) -> set[str] | None:
        return self._cache.get(f"watchers-{key}")

    def _viewers_are_active(self) -> bool:
        return self._requests > 0 or time.monotonic() - self._last_request_ended < QUIET_SECONDS

    def _wait(self, job: _Job, until: Callable[[], bool]) -> None:
        longest_wait = LONGEST_WAIT_SECONDS if job.task.lane == "checks" else LONGEST_JOB_SECONDS
        while not job.ended.is_set():
            if until():
                return
            time.sleep(_NAP_SECONDS)
            job.waited_seconds += _NAP_SECONDS
            if job.waited_seconds > longest_wait:
                self._end(job, _GAVE_WAY)
        raise Stopped

    def _between_steps(self, job: _Job, share: float) -> None:
        self._wait(job, lambda: job.task.lane != "checks" or not self._viewers_are_active())
        job.status = Status("running", share)

    def _report(self, job: _Job) -> None:
        with self._reporting:
            if not job.ended.is_set():
                self._cache.set(f"job-{job.task.key}", (time.time(), job.status), _STATUS_SECONDS)

    def _end(self, job: _Job, status: Status) -> None:
        """Its work may take a while to notice, and meanwhile the same task can be started afresh."""
        with self._reporting:
            if not job.ended.is_set():
                self._cache.release(f"job-{job.task.key}")
                self._cache.set(f"job-{job.task.key}", (time.time(), status), _STATUS_SECONDS)
                self._going.pop(job.task.key, None)
                job.ended.set()

    def _run(self, job: _Job) -> None:
        place = self._places[job.task.lane]
        try:
            self._wait(job, partial(place.acquire, blocking=False))
            try:
                job.status = Status("running")
                job.deadline = time.monotonic() + LONGEST_JOB_SECONDS
                self._cache.set(job.task.key, job.task.work(partial(self._between_steps, job)))
            finally:
                place.release()
            self._end(job, Status("done", share=1))
        except (InputError, Stopped) as error:
            self._end(job, Status("stopped", message=str(error)))
        except Exception:
            log.exception("A background job failed.")
            self._end(job, Status("stopped", message="it met an unexpected error, which is in the server's log"))

    def _tend(self, job: _Job) -> None:
        """Keeps reporting while one long step runs, so that only a dead worker falls silent."""
        while not job.ended.wait(REPORT_SECONDS):
            self._report(job)
            if self._watchers(job.task.key) == set():
                self._end(job, Status("stopped", message=_CANCELLED))
            elif time.monotonic() > job.deadline:
                self._end(job, Status("stopped", message=f"it ran past {LONGEST_JOB_SECONDS // 60} minutes"))
