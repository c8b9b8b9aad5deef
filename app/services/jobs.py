"""Background jobs, run in threads. Their status is in the shared cache, so any worker can report or cancel one.

Dash's background callbacks start a process for each job, which on Windows means importing everything again.
"""

import logging
import math
import secrets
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
MAX_JOBS_PER_WORKER = 2
MAX_YIELDING_JOBS_PER_WORKER = 3
QUIET_SECONDS = 0.3  # longer than the gap between two moves of a drag
LONGEST_WAIT_SECONDS = 15
REPORT_SECONDS = 0.25
SILENCE_SECONDS = 10
LONGEST_JOB_SECONDS = 600
_STATUS_SECONDS = 3600
_NAP_SECONDS = 0.02
_BUSY = "the server is busy with other runs: try again in a few seconds"
_CANCELLED = "it was cancelled"

Work = Callable[[Progress], Any]


class Task(NamedTuple):
    """Work, and the key under which its result is cached. A `slow` one waits until the others are done."""

    label: str
    key: str
    work: Work
    slow: bool = False


class Status(NamedTuple):
    state: Literal["running", "done", "stopped"]
    share: float = 0.0
    message: str = ""


LOST = Status("stopped", message="the server was restarted or lost its cache; please run it again")


class Stopped(Exception):
    """Raised inside a job's work to end it. It is no InputError, since nothing is wrong with the input."""


class _Job:
    def __init__(self, yielding: bool) -> None:
        self.id, self.status, self.yielding = secrets.token_hex(12), Status("running"), yielding
        self.stop_reason, self.finished = "", threading.Event()
        self.waited_seconds = 0.0


class Jobs:
    def __init__(self, cache: ResultCache) -> None:
        self._cache = cache
        self._running: dict[str, _Job] = {}
        self._lock = threading.Lock()
        self._requests, self._last_request_ended = 0, -math.inf

    @contextmanager
    def viewer_waiting(self) -> Iterator[None]:
        """Yielding jobs stand still for as long as this lasts, and a moment more."""
        with self._lock:
            self._requests += 1
        try:
            yield
        finally:
            with self._lock:
                self._requests, self._last_request_ended = self._requests - 1, time.monotonic()

    def start(self, key: str, work: Work, wait_seconds: float = 0, yielding: bool = False) -> str:
        """Runs `work`, caches its result under `key`, and returns the job's id.

        A `yielding` job runs only while no viewer is waiting, and gives up if that is too seldom.
        """
        job, most = _Job(yielding), MAX_YIELDING_JOBS_PER_WORKER if yielding else MAX_JOBS_PER_WORKER
        with self._lock:
            if sum(other.yielding == yielding for other in self._running.values()) >= most:
                raise InputError(_BUSY)
            self._running[job.id] = job
        self._report(job)
        threading.Thread(target=self._run, args=(job, key, work), daemon=True).start()
        threading.Thread(target=self._watch, args=(job,), daemon=True).start()
        job.finished.wait(wait_seconds)
        return job.id

    def status(self, job_id: str) -> Status:
        if job := self._running.get(job_id):
            return job.status
        reported_at, status = self._cache.get(f"job-{job_id}") or (0, LOST)
        return LOST if status.state == "running" and time.time() - reported_at > SILENCE_SECONDS else status

    def cancel(self, job_id: str) -> None:
        if job := self._running.get(job_id):
            job.stop_reason = _CANCELLED
        self._cache.set(f"cancel-{job_id}", True, _STATUS_SECONDS)

    def _viewers_are_active(self) -> bool:
        return self._requests > 0 or time.monotonic() - self._last_request_ended < QUIET_SECONDS

    def _between_steps(self, job: _Job, share: float) -> None:
        while job.yielding and self._viewers_are_active() and not job.stop_reason:
            time.sleep(_NAP_SECONDS)
            job.waited_seconds += _NAP_SECONDS
            if job.waited_seconds > LONGEST_WAIT_SECONDS:
                job.stop_reason = _BUSY
        if job.stop_reason:
            raise Stopped(job.stop_reason)
        job.status = Status("running", share)

    def _report(self, job: _Job) -> None:
        self._cache.set(f"job-{job.id}", (time.time(), job.status), _STATUS_SECONDS)

    def _run(self, job: _Job, key: str, work: Work) -> None:
        try:
            self._cache.set(key, work(partial(self._between_steps, job)))
            job.status = Status("done", 1)
        except (InputError, Stopped) as error:
            job.status = Status("stopped", message=str(error))
        except Exception:
            log.exception("A background job failed.")
            job.status = Status("stopped", message="it met an unexpected error, which is in the server's log")
        finally:
            job.finished.set()

    def _watch(self, job: _Job) -> None:
        """Keeps reporting while one long step runs, so that only a dead worker falls silent."""
        deadline = time.monotonic() + LONGEST_JOB_SECONDS
        while not job.finished.wait(REPORT_SECONDS):
            self._report(job)
            if self._cache.get(f"cancel-{job.id}"):
                job.stop_reason = _CANCELLED
            elif time.monotonic() > deadline:
                job.stop_reason = f"it ran past the limit of {LONGEST_JOB_SECONDS // 60} minutes"
        self._report(job)
        with self._lock:
            del self._running[job.id]
