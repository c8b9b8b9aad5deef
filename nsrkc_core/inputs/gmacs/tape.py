"""A GMACS settings file as GMACS reads it: number after number, whatever the lines and comments."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from nsrkc_core.errors import InputError, Problem, quoted

END_MARK = 9999
_MOST_WORDS = 200_000
# After a "reshaping" code the numbers are not those expected here. A "misplaced" one is a fraction for a code.
FaultKind = Literal["unfollowed", "impossible", "reshaping", "misplaced"]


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


class Switch(NamedTuple):
    """A number that a version of GMACS added `after` another, and that is followed only at 0."""

    after: str
    meaning: str
    why: str


class Passage(NamedTuple):
    """So many words of a file, by what `kind` of thing they give and `which` of that kind."""

    kind: object
    which: object
    length: int


class Fault(NamedTuple):
    """`row` is its place among the tape's rows."""

    problem: Problem
    kind: FaultKind
    row: int


class Faults(NamedTuple):
    """What is amiss in one file. Entries hold this and not their tape, so that the two form no reference cycle."""

    file: str
    found: list[Fault]

    def problem(self, cause: str, line: int | None) -> Problem:
        return Problem(cause, self.file, row=line, in_text=True)


class Entry(NamedTuple):
    """One number of a file, with where it stands and what it means.

    A check notes a fault and gives a stand-in, so that reading goes on. Only the end of the file can show whether the
    number was the author's, or another that has been shifted into its place.
    """

    value: float
    line: int
    meaning: str
    faults: Faults
    row: int

    @property
    def said(self) -> str:
        return f"{self.meaning} is {self.value:g}"

    def _note(self, cause: str, kind: FaultKind) -> None:
        self.faults.found.append(Fault(self.faults.problem(self.said + cause, self.line), kind, self.row))

    def reject(self, needed: str) -> None:
        self._note(f", but must be {needed}", "impossible")

    def whole(self, low: int = -1000, high: int = 10**6) -> int:
        if not self.value.is_integer() or not low <= self.value <= high:
            kind: FaultKind = "impossible" if self.value.is_integer() else "misplaced"
            self._note(f", but must be a whole number from {low} to {high}", kind)
        return min(max(int(self.value), low), high)

    def within(self, low: float, high: float = math.inf) -> float:
        if not low <= self.value <= high:
            self.reject(f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}")
        return min(max(self.value, low), high)

    def positive(self) -> float:
        if self.value <= 0:
            self.reject("more than 0")
        return self.value if self.value > 0 else 1.0

    def refuse(self, why: str) -> None:
        """Names this number as one that matters and is not followed."""
        self._note(f". {why}", "unfollowed")

    def stop(self, why: str) -> None:
        """Refuses a setting that brings numbers of its own, which are not read."""
        self._note(f". {why}", "reshaping")

    def must_be(self, followed: Collection[float], why: str) -> None:
        if self.value not in followed:
            self.refuse(why)

    def choice(self, names: Mapping[int, str], followed: Sequence[int]) -> int:
        """For a code that may decide how many numbers follow."""
        if self.value in followed:
            return int(self.value)
        only = "This product follows only " + ", ".join(f"{code} ({names[code]})" for code in followed)
        if self.value in names:
            self._note(f" ({names[int(self.value)]}). {only}", "reshaping")
        else:
            self._note(f". {only}", "impossible")
        return followed[0]


@dataclass(frozen=True)
class Row:
    """The numbers about one subject, by column. `fills_lines` if it shares no line with another row."""

    subject: str
    entries: dict[str, Entry]
    fills_lines: bool = True

    def __getitem__(self, column: str) -> Entry:
        return self.entries[column]


class Tape:
    """`rows` keeps all that has been read, in order. It `is_closed` once its 9999 has been found in its place."""

    def __init__(self, text: str, file: str, switches: Sequence[Switch] = ()) -> None:
        self.file, self.position, self.is_closed = file, 0, False
        self.rows: list[Row] = []
        self.faults = Faults(file, [])
        self._words, self.switches = _words_of(text), switches

    @property
    def words_left(self) -> list[str]:
        return [word for _, word in self._words[self.position :]]

    def word(self, meaning: str) -> tuple[int, str]:
        if self.position == len(self._words):
            last_line = self._words[-1][0] if self._words else None
            raise InputError(self.faults.problem(f"the file ends before {meaning}", last_line))
        self.position += 1
        return self._words[self.position - 1]

    def _entry(self, meaning: str) -> Entry:
        line, word = self.word(meaning)
        if (value := as_number(word)) is None:
            cause = f"{quoted(word)} is not a number, where GMACS expects {meaning}"
            raise InputError(self.faults.problem(cause, line))
        return Entry(value, line, meaning, self.faults, len(self.rows))

    def _is_between_lines(self) -> bool:
        at, words = self.position, self._words
        return at in (0, len(words)) or words[at - 1][0] != words[at][0]

    def _next_row(self, subject: str, meanings: Mapping[str, str]) -> Row:
        starts_line = self._is_between_lines()
        entries = {column: self._entry(meaning) for column, meaning in meanings.items()}
        return Row(subject, entries, starts_line and self._is_between_lines())

    def take(self, subject: str, meanings: Mapping[str, str]) -> Row:
        """The next numbers, one for each column's meaning, and then any switch that the layout puts after them."""
        self.rows.append(row := self._next_row(subject, meanings))
        for switch in self.switches:
            if switch.after == subject:
                self.one(switch.meaning).must_be([0], switch.why)
        return row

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
            self.rows.pop()
            cause = f"{mark.value:g} stands where the closing 9999 should"
            raise InputError(self.faults.problem(cause, mark.line))
        self.is_closed = True
