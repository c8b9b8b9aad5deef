"""How long runs report progress."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

# Called with the share done, from 0 to 1. It stops the run by raising.
Progress = Callable[[float], None]


def tracked(items: Sequence[Item], progress: Progress | None) -> Iterator[Item]:
    for done, item in enumerate(items):
        if progress:
            progress(done / len(items))
        yield item
