"""Background jobs, run in threads. Their status is in the shared cache, so any worker can report or cancel one.

Dash's background callbacks start a process for each job, which on Windows means importing everything again.
"""

import logging
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from app.services.cache import ResultCache
from nsrkc_core.errors import InputError
from nsrkc_core.progress import Progress

log = logging.getLogger(__name__)
MAX_JOBS_PER_WORKER = 2
REPORT_SECONDS = 0.25
SILENCE_SECONDS = 10
LONGEST_JOB_SECONDS = 600
_STATUS_SECONDS = 3600

Work = Callable[[Progress], Any]


class Status(NamedTuple):
    state: Literal["running", "done", "stopped"]
    share: float = 0.0
    message: str = ""


LOST = Status("stopped", message="the server was restarted or lost its cache; please run it again")


class _Job:
    def __init__(self) -> None:
        self.id, self.status = secrets.token_hex(12), Status("running")
        self.stop_reason, self.finished = "", threading.Event()

    def progress(self, share: float) -> None:
        if self.stop_reason:
            raise InputError(self.stop_reason)
        self.status = Status("running", share)


class Jobs:
    def __init__(self, cache: ResultCache) -> None:
        self._cache = cache
        self._running: dict[str, _Job] = {}
        self._lock = threading.Lock()

    def start(self, key: str, work: Work, wait_seconds: float = 0) -> str:
        """Runs `work`, caches its result under `key`, and returns the job's id."""
        job = _Job()
        with self._lock:
            if len(self._running) >= MAX_JOBS_PER_WORKER:
                raise InputError("the server is busy with other runs: try again in a few seconds")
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
        self._cache.set(f"cancel-{job_id}", True, _STATUS_SECONDS)

    def _report(self, job: _Job) -> None:
        self._cache.set(f"job-{job.id}", (time.time(), job.status), _STATUS_SECONDS)

    def _run(self, job: _Job, key: str, work: Work) -> None:
        try:
            self._cache.set(key, work(job.progress))
            job.status = Status("done", 1)
        except InputError as error:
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
                job.stop_reason = "it was cancelled"
            elif time.monotonic() > deadline:
                job.stop_reason = f"it ran past the limit of {LONGEST_JOB_SECONDS // 60} minutes"
        self._report(job)
        with self._lock:
            del self._running[job.id]
