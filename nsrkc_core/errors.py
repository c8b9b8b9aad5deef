"""The one exception raised for bad input, and the turns of phrase that messages share."""

from collections.abc import Iterable
from typing import NamedTuple

MOST_PROBLEMS_LISTED = 200


class Problem(NamedTuple):
    """One thing wrong with an input, and where it is. A file `in_text`, unlike a table, has lines for rows."""

    cause: str
    file: str = ""
    table: str = ""
    row: int | None = None
    column: str = ""
    in_text: bool = False

    def __str__(self) -> str:
        place = [
            self.file,
            f"table {self.table}" if self.table else "",
            f"{'line' if self.in_text else 'row'} {self.row}" if self.row is not None else "",
            f"column {self.column}" if self.column else "",
        ]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """Data or settings that cannot be used. `problems` holds every fault found."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        lines = [str(problem) for problem in self.problems[:MOST_PROBLEMS_LISTED]]
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines)} more")
        super().__init__("\n".join(lines))


def quoted(value: object) -> str:
    """A user's value, cut to fit in a message."""
    text = str(value)
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def listed(items: Iterable[object], most: int = 6) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def with_and(items: Iterable[str]) -> str:
    """As "a, b and c"."""
    names = list(items)
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1]))) if names else ""


def plural(noun: str, count: int) -> str:
    """For a noun that takes an s."""
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str) -> str:
    """As "1 year" or "3 years"."""
    return f"{count} {plural(noun, count)}"
