"""Replicates in joblib's current backend."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, takewhile
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")


@contextmanager
def in_parallel(
    work: Callable[..., Outcome], jobs: Sequence[tuple[Any, ...]], workers: int
) -> Iterator[Iterator[Outcome]]:
    """The outcome of each job's arguments, in order. Leaving early starts no more of them."""
    from joblib import Parallel, delayed

    stopped = threading.Event()
    first, *rest = jobs
    waiting = (delayed(work)(*job) for job in takewhile(lambda _: not stopped.is_set(), rest))
    others = Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)(waiting)
    try:
        yield chain([work(*first)], others)  # the first is run here while the workers start
    finally:
        stopped.set()
        list(others)  # lets those under way end, so that the workers can be used again
