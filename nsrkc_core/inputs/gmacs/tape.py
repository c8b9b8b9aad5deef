"""A GMACS settings file as GMACS reads it: number after number, whatever the lines and comments."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.errors import InputError, Problem, quoted

END_MARK = 9999
_MOST_WORDS = 200_000
_TOO_LARGE = 1e12
# After a "reshaping" code the numbers are not those expected here. A "misplaced" one is a fraction for a code.
FaultKind = Literal["unfollowed", "impossible", "reshaping", "misplaced"]


class NotFollowed(InputError):
    """A model's files are refused. Each problem is kept as a value too."""

    def __init__(self, unfollowed: Iterable[Unfollowed]) -> None:
        self.unfollowed = tuple(unfollowed)
        super().__init__(reason.problem for reason in self.unfollowed)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """So that it can be pickled, as any other InputError can."""
        return type(self), (self.unfollowed,)


def unfollowed_in(error: InputError) -> list[Unfollowed]:
    if isinstance(error, NotFollowed):
        return list(error.unfollowed)
    return [Unfollowed.of_problem(problem) for problem in error.problems]


class Word(NamedTuple):
    line: int
    text: str


def uncommented_lines(text: str) -> list[tuple[int, list[str]]]:
    """The number and words of each line that has any outside its comment."""
    lines = (line.partition("#")[0].replace("\ufeff", "").split() for line in text.split("\n"))
    return [(number, words) for number, words in enumerate(lines, 1) if words]


def as_number(word: str) -> float | None:
    """None for a word that is not a number, or that is too large to be meant."""
    try:
        number = float(word)
    except ValueError:
        return None
    return number if abs(number) < _TOO_LARGE else None


@lru_cache(maxsize=4)  # a control file is tried in each layout
def _words_of(text: str) -> tuple[Word, ...]:
    return tuple(Word(line, word) for line, words in uncommented_lines(text) for word in words)[:_MOST_WORDS]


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

    reason: Unfollowed
    kind: FaultKind
    row: int

    @property
    def problem(self) -> Problem:
        return self.reason.problem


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
    short_meaning: str = ""

    def called(self, short_meaning: str) -> "Entry":
        """With a shorter name, for where it is told in a few words."""
        return self._replace(short_meaning=short_meaning)

    def _note_setting(self, fault_kind: FaultKind, why: str, code_name: str = "", kind: str = "") -> None:
        reason = Unfollowed.setting(
            self.faults.file,
            self.line,
            self.meaning,
            self.value,
            why,
            kind=kind or why,
            code_name=code_name,
            short_meaning=self.short_meaning,
        )
        self.faults.found.append(Fault(reason, fault_kind, self.row))

    def reject(self, needed: str, fault_kind: FaultKind = "impossible") -> None:
        """Names this number as one that no model can have."""
        statement = f"{self.meaning} is {self.value:g}, but must be {needed}"
        self.faults.found.append(Fault(Unfollowed.stated(self.faults.file, self.line, statement), fault_kind, self.row))

    def whole(self, low: int = -1000, high: int = 10**6) -> int:
        if not self.value.is_integer():
            self.reject(f"a whole number from {low} to {high}", "misplaced")
        elif not low <= self.value <= high:
            self.reject(f"a whole number from {low} to {high}")
        return min(max(int(self.value), low), high)

    def within(self, low: float, high: float = math.inf) -> float:
        if not low <= self.value <= high:
            self.reject(f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}")
        return min(max(self.value, low), high)

    def positive(self) -> float:
        if self.value <= 0:
            self.reject("more than 0")
        return self.value if self.value > 0 else 1.0

    def refuse(self, why: str, kind: str = "") -> None:
        """Names this number as one that matters and is not followed. A `why` that varies needs a `kind`."""
        self._note_setting("unfollowed", why, kind=kind)

    def stop(self, why: str) -> None:
        """Refuses a setting that brings numbers of its own, which are not read."""
        self._note_setting("reshaping", why)

    def must_be(self, followed: Collection[float], why: str) -> None:
        if self.value not in followed:
            self.refuse(why)

    def choice(self, names: Mapping[int, str], followed: Sequence[int]) -> int:
        """For a code that may decide how many numbers follow."""
        if self.value in followed:
            return int(self.value)
        only = "This product follows only " + ", ".join(f"{code} ({names[code]})" for code in followed)
        if self.value in names:
            self._note_setting("reshaping", only, code_name=names[int(self.value)])
        else:
            self.called(self.meaning)._note_setting("impossible", only)  # a bare code means nothing by a short name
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
        self.file = file
        self.position = 0
        self.is_closed = False
        self.rows: list[Row] = []
        self.faults = Faults(file, [])
        self.switches = switches
        self._words = _words_of(text)

    @property
    def words_left(self) -> list[str]:
        return [word.text for word in self._words[self.position :]]

    def word(self, meaning: str) -> Word:
        if self.position == len(self._words):
            last_line = self._words[-1].line if self._words else None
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
        if self.position in (0, len(self._words)):
            return True
        return self._words[self.position - 1].line != self._words[self.position].line

    def _next_row(self, subject: str, meanings: Mapping[str, str]) -> Row:
        starts_line = self._is_between_lines()
        entries = {column: self._entry(meaning) for column, meaning in meanings.items()}
        return Row(subject, entries, starts_line and self._is_between_lines())

    def take(self, subject: str, meanings: Mapping[str, str]) -> Row:
        """The next numbers, one for each column's meaning, and then any switch that the layout puts after them."""
        row = self._next_row(subject, meanings)
        self.rows.append(row)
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
        meanings = {str(position): f"{subject} for {name}" for position, name in enumerate(names)}
        return list(self.take(subject, meanings).entries.values())

    def end(self) -> None:
        mark = self.one("the closing 9999")
        if mark.value != END_MARK:
            self.rows.pop()
            cause = f"{mark.value:g} stands where the closing 9999 should"
            raise InputError(self.faults.problem(cause, mark.line))
        self.is_closed = True
