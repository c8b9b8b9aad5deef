"""A GMACS settings file as GMACS reads it: number after number, whatever the lines and comments."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from nsrkc_core.errors import InputError, Problem, quoted

END_MARK = 9999
_MOST_WORDS = 200_000


def uncommented_lines(text: str) -> list[tuple[int, list[str]]]:
    """The number and words of each line that has any outside its comment."""
    lines = (line.partition("#")[0].replace("\ufeff", "").split() for line in text.split("\n"))
    return [(number, words) for number, words in enumerate(lines, 1) if words]


def as_number(word: str) -> float | None:
    """None for a word that is none, or that is too large to be meant."""
    try:
        return number if abs(number := float(word)) < 1e12 else None
    except ValueError:
        return None


@lru_cache(maxsize=4)  # a control file is tried in each layout
def _words_of(text: str) -> tuple[tuple[int, str], ...]:
    return tuple((line, word) for line, words in uncommented_lines(text) for word in words)[:_MOST_WORDS]


class Faults(NamedTuple):
    """What is amiss in one file. Entries hold this and not their tape, so that the two form no reference cycle."""

    file: str
    unfollowed: list[Problem]

    def error(self, cause: str, line: int | None) -> InputError:
        return InputError(Problem(cause, self.file, row=line, in_text=True))


class Entry(NamedTuple):
    """One number of a file, with where it stands and what it means."""

    value: float
    line: int
    meaning: str
    faults: Faults

    @property
    def said(self) -> str:
        return f"{self.meaning} is {self.value:g}"

    def error(self, cause: str) -> InputError:
        return self.faults.error(cause, self.line)

    def whole(self, low: int = -1000, high: int = 10**6) -> int:
        """Raises InputError, since what follows such a number cannot be trusted."""
        if not self.value.is_integer() or not low <= self.value <= high:
            raise self.error(f"{self.said}, but must be a whole number from {low} to {high}")
        return int(self.value)

    def within(self, low: float, high: float = math.inf) -> float:
        if not low <= self.value <= high:
            span = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise self.error(f"{self.said}, but must be {span}")
        return self.value

    def positive(self) -> float:
        if self.value <= 0:
            raise self.error(f"{self.said}, but must be more than 0")
        return self.value

    def refuse(self, why: str) -> None:
        """Names this number as one that matters and is not followed. Reading goes on, to find any others."""
        self.faults.unfollowed.append(self.error(f"{self.said}. {why}").problems[0])

    def must_be(self, followed: Collection[float], why: str) -> None:
        if self.value not in followed:
            self.refuse(why)

    def choice(self, names: Mapping[int, str], followed: Collection[int]) -> int:
        """For a code that decides how many numbers follow, so that reading must stop at one that is not followed."""
        if self.value in followed:
            return int(self.value)
        name = f" ({names[int(self.value)]})" if self.value in names else ""
        known = ", ".join(f"{code} ({names[code]})" for code in followed)
        raise self.error(f"{self.said}{name}. This product follows only {known}")


@dataclass(frozen=True)
class Row:
    """The numbers about one subject, by column."""

    subject: str
    entries: dict[str, Entry]

    def __getitem__(self, column: str) -> Entry:
        return self.entries[column]


class Tape:
    """`rows` keeps all that has been read, in order."""

    def __init__(self, text: str, file: str) -> None:
        self.file, self.position = file, 0
        self.rows: list[Row] = []
        self.faults = Faults(file, [])
        self._words = _words_of(text)

    @property
    def words_left(self) -> list[str]:
        return [word for _, word in self._words[self.position :]]

    def word(self, meaning: str) -> tuple[int, str]:
        if self.position == len(self._words):
            raise self.faults.error(f"the file ends before {meaning}", self._words[-1][0] if self._words else None)
        self.position += 1
        return self._words[self.position - 1]

    def _entry(self, meaning: str) -> Entry:
        line, word = self.word(meaning)
        if (value := as_number(word)) is None:
            raise self.faults.error(f"{quoted(word)} is not a number, where GMACS expects {meaning}", line)
        return Entry(value, line, meaning, self.faults)

    def take(self, subject: str, meanings: Mapping[str, str]) -> Row:
        """The next numbers, one for each column's meaning."""
        entries = {column: self._entry(meaning) for column, meaning in meanings.items()}
        self.rows.append(Row(subject, entries))
        return self.rows[-1]

    def row(self, subject: str, columns: Sequence[str]) -> Row:
        return self.take(subject, {column: f"the {column} of {subject}" for column in columns})

    def one(self, meaning: str) -> Entry:
        return self.take(meaning, {"": meaning})[""]

    def each(self, subject: str, names: Sequence[str]) -> list[Entry]:
        """One number for each fleet, length class or the like."""
        meanings = {str(at): f"{subject} for {name}" for at, name in enumerate(names)}
        return list(self.take(subject, meanings).entries.values())

    def end(self) -> None:
        if (mark := self.one("the closing 9999")).value != END_MARK:
            cause = f"{mark.value:g} stands where the closing 9999 should, so a number is missing or extra above it"
            raise mark.error(cause)
