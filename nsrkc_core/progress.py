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


def part_of(progress: Progress | None, done: int, parts: int) -> Progress | None:
    """The progress of the next of `parts` equal parts, reported as a share of the whole."""
    return None if progress is None else lambda share: progress((done + share) / parts)


def tracked_parts(items: Sequence[Item], progress: Progress | None) -> Iterator[tuple[Item, Progress | None]]:
    """As `tracked`, with a progress for the work within each item."""
    for done, item in enumerate(tracked(items, progress)):
        yield item, part_of(progress, done, len(items))


def with_first_part(progress: Progress | None, others: int) -> tuple[Progress | None, Progress | None]:
    """The progress of one part, and that of the `others` after it."""
    if progress is None:
        return None, None
    return part_of(progress, 0, others + 1), lambda share: progress((1 + share * others) / (others + 1))
