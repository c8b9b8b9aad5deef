"""The processes in which a study takes every core."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from joblib import parallel_config

MOST_PROCESSES = 4
_IDLE_SECONDS = 30  # each process holds over 200 MB
_LOOK_SECONDS = 0.5


def _end_with(server_pid: int) -> None:
    """A server that is killed cannot end its processes, so each watches for itself."""

    def watch() -> None:
        while os.getppid() == server_pid:
            time.sleep(_LOOK_SECONDS)
        os._exit(0)

    if os.name == "posix":  # on Windows, a virtual environment's launcher stands between the two
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def on_every_core() -> Iterator[int]:
    """Gives the number of workers. With only one, joblib would use the server's own process."""
    with parallel_config("loky", idle_worker_timeout=_IDLE_SECONDS, initializer=_end_with, initargs=(os.getpid(),)):
        yield min(max(os.cpu_count() or 1, 2), MOST_PROCESSES)
