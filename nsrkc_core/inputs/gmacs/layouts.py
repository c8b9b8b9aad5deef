"""How the files of GMACS's versions differ, and which of those layouts a file is in."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.tape import NotFollowed, Row, Switch, Tape, unfollowed_in

Read = TypeVar("Read")
Version = tuple[int, ...]
BIAS_CORRECTION = "the year of the bias correction"
CATCH_FORMAT = "the format flag of the catch data"
_MOST_SLIPS = 2  # impossible values that an author's own file may have


class Layout(NamedTuple):
    """The files from `version` on. Each of the `switches` is in whichever file has the number that it comes after."""

    version: Version
    switches: tuple[Switch, ...] = ()
    numbers_indices: bool = False  # rows end with an index number; also, the two flat curves swap codes
    has_treatments: bool = False  # a count of environmental treatments; also, 14 columns for a core parameter

    @property
    def name(self) -> str:
        return ".".join(map(str, self.version))

    def then(self, version: Version, *switches: Switch, **changes: bool) -> "Layout":
        """The layout of a later version, which adds these switches and makes these changes."""
        return Layout(**{**self._asdict(), **changes, "version": version, "switches": (*self.switches, *switches)})


_RECRUITS = Switch(BIAS_CORRECTION, "the form of the recruits' lengths", "Only 0, the standard form, is followed")
_GROWTH = Switch(_RECRUITS.meaning, "the switch for copying growth from males to females", "Only 0, off, is followed")
_EFFORT = Switch(CATCH_FORMAT, "the form of effort extrapolation", "Only 0, the standard form, is followed")
LAYOUTS = [Layout((2, 20, 18))]
LAYOUTS += [LAYOUTS[-1].then((2, 20, 29), _RECRUITS, numbers_indices=True)]
LAYOUTS += [LAYOUTS[-1].then((2, 20, 32), has_treatments=True)]
USUAL_LAYOUT = LAYOUTS[-1]  # the newest checked against GMACS
LAYOUTS += [LAYOUTS[-1].then((2, 20, 33), _GROWTH)]
LAYOUTS += [LAYOUTS[-1].then((2, 20, 37), _EFFORT)]


class UnknownLayout(NotFollowed):
    """No layout reads the file through."""


def version_named(text: str) -> Version | None:
    """By a file's header, which can be stale."""
    named = re.search(r"Ver(?:si|is)on\s(\d{1,3})\.(\d{1,3})\.(?:[A-Z]\.)?(\d{1,3})", text[:500])
    return tuple(map(int, named.groups())) if named else None


def layout_of(version: Version) -> Layout | None:
    return next((layout for layout in reversed(LAYOUTS) if version >= layout.version), None)


def unknown_layout(file: str, last_line: int | None, then: str = "", is_older: bool = False) -> Unfollowed:
    """`then` is what went wrong after the last line that made sense. It must quote no number as a setting."""
    known = f"We know those of GMACS {LAYOUTS[0].name} to {LAYOUTS[-1].name}"
    if is_older:
        statement = "this file is in an older layout than any that can be read here"
    else:
        statement = "this file does not read through in any layout"
        known += ", so it may be from a later version, or a number may be missing or extra"
    how_far = f"The last line that made sense is {last_line}" if last_line else "Not even its first line made sense"
    if then:
        how_far += f", and then {then}"
    return Unfollowed.stated(file, last_line or 1, statement, f"{known}. {how_far}")


def _sound_rows(tape: Tape) -> int:
    """How many rows were read before things went wrong. Once shifted, rows of several numbers break across lines."""
    end = min((fault.row for fault in tape.faults.found if fault.kind != "unfollowed"), default=len(tape.rows))
    for position in reversed(range(min(end + 1, len(tape.rows)))):
        row = tape.rows[position]
        if len(row.entries) > 1:
            if row.fills_lines and position < end:
                break
            end = position
    return end


def _in_place(rows: Sequence[Row]) -> bool:
    return all(row.fills_lines for row in rows if len(row.entries) > 1)


def _closed_by_chance(tape: Tape) -> bool:
    """By chance a shift can end at the 9999, and one number too many among single ones passes for the next layout."""
    impossible = [fault for fault in tape.faults.found if fault.kind == "impossible"]
    if not impossible:
        return False
    in_single_numbers = [fault for fault in tape.faults.found if len(tape.rows[fault.row].entries) == 1]
    return len(impossible) > _MOST_SLIPS or len(in_single_numbers) > 1 or not _in_place(tape.rows)


def _authors_faults(tape: Tape) -> list[Unfollowed] | None:
    """The faults that are surely the author's. None if they may be those of shifted numbers."""
    faults = tape.faults.found
    if tape.is_closed and all(fault.kind != "misplaced" for fault in faults):
        return None if _closed_by_chance(tape) else [fault.reason for fault in faults]
    so_far = []
    for fault in faults:
        so_far.append(fault.reason)
        if fault.kind != "unfollowed":
            in_place = _in_place(tape.rows[: fault.row + 1])
            is_believed = fault.kind == "reshaping" and len(tape.rows[fault.row].entries) > 1 and in_place
            return so_far if is_believed else None
    return None


class _Failure(NamedTuple):
    """How reading in one layout failed. It `is_sure` if the faults are the author's, and not of shifted numbers."""

    layout: Layout
    reasons: list[Unfollowed]
    is_sure: bool
    is_closed: bool
    sound_rows: int
    is_only_unfollowed: bool

    def credibility(self) -> tuple[bool, bool, int]:
        """The failure with the highest is taken to be in the file's true layout."""
        return self.is_sure and self.is_closed, self.is_sure, self.sound_rows


def _failure(tape: Tape, layout: Layout, stopped_by: list[Unfollowed], is_older: bool) -> _Failure:
    authors_faults = _authors_faults(tape)
    sound_rows = _sound_rows(tape)
    if authors_faults is None:
        lines = [entry.line for row in tape.rows[:sound_rows] for entry in row.entries.values()]
        then = stopped_by[0].cause if stopped_by and stopped_by[0].line and sound_rows == len(tape.rows) else ""
        reasons = [unknown_layout(tape.file, max(lines, default=None), then, is_older)]
    else:
        reasons = authors_faults or stopped_by
    return _Failure(
        layout,
        reasons,
        is_sure=authors_faults is not None,
        is_closed=tape.is_closed,
        sound_rows=sound_rows,
        is_only_unfollowed=not stopped_by and all(fault.kind == "unfollowed" for fault in tape.faults.found),
    )


def read_through(
    text: str,
    file: str,
    layouts: Sequence[Layout],
    read: Callable[[Tape, Layout], Read],
    is_older: bool = False,
    lacks: list[Unfollowed] | None = None,
) -> Read:
    """In the first layout that reads without a fault. Otherwise raises NotFollowed, with the faults that are sure.

    Given `lacks`, a sound file whose only faults are settings that are not followed is read, and they are added to it.
    """
    failures = []
    for layout in layouts:
        tape = Tape(text, file, layout.switches)
        stopped_by = []
        try:
            settings = read(tape, layout)
            if not tape.faults.found:
                return settings
        except InputError as error:
            stopped_by = [reason.replace(file=reason.file or file) for reason in unfollowed_in(error)]
        failures.append(_failure(tape, layout, stopped_by, is_older))
    likeliest = max(failures, key=_Failure.credibility)
    if not likeliest.is_sure:
        raise UnknownLayout(likeliest.reasons)
    if lacks is None or not likeliest.is_only_unfollowed:
        raise NotFollowed(likeliest.reasons)
    lacks += likeliest.reasons
    return read(Tape(text, file, likeliest.layout.switches), likeliest.layout)
