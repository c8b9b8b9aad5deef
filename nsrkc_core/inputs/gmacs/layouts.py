"""How the files of GMACS's versions differ, and which of those layouts a file is in."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.gmacs.tape import Row, Switch, Tape

Read = TypeVar("Read")
Version = tuple[int, ...]
BIAS_CORRECTION, CATCH_FORMAT = "the year of the bias correction", "the format flag of the catch data"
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
        return Layout(**{**self._asdict(), **changes, "version": version, "switches": (*self.switches, *switches)})


_RECRUITS = Switch(BIAS_CORRECTION, "the form of the recruits' lengths", "Only 0, the standard form, is followed")
_GROWTH = Switch(_RECRUITS.meaning, "the switch for copying growth from males to females", "Only 0, off, is followed")
_EFFORT = Switch(CATCH_FORMAT, "the form of effort extrapolation", "Only 0, the standard form, is followed")
LAYOUTS = [Layout((2, 20, 18))]
LAYOUTS += [LAYOUTS[-1].then((2, 20, 29), _RECRUITS, numbers_indices=True)]
LAYOUTS += [USUAL_LAYOUT := LAYOUTS[-1].then((2, 20, 32), has_treatments=True)]  # the newest checked against GMACS
LAYOUTS += [LAYOUTS[-1].then((2, 20, 33), _GROWTH)]
LAYOUTS += [LAYOUTS[-1].then((2, 20, 37), _EFFORT)]


class UnknownLayout(InputError):
    """No layout reads the file through."""


def version_named(text: str) -> Version | None:
    """By a file's header, which can be stale."""
    named = re.search(r"Ver(?:si|is)on\s(\d{1,3})\.(\d{1,3})\.(?:[A-Z]\.)?(\d{1,3})", text[:500])
    return tuple(map(int, named.groups())) if named else None


def layout_of(version: Version) -> Layout | None:
    return next((layout for layout in reversed(LAYOUTS) if version >= layout.version), None)


def unknown_layout(file: str, last_line: int | None, then: str = "", is_older: bool = False) -> Problem:
    """`then` is what went wrong after the last line that made sense. It must quote no number as a setting."""
    known = f"We know those of GMACS {LAYOUTS[0].name} to {LAYOUTS[-1].name}"
    cause = (
        f"this file is in an older layout than any that can be read here. {known}"
        if is_older
        else f"this file does not read through in any layout. {known}, so it may be from a later version, or a number "
        "may be missing or extra"
    )
    sense = f"The last line that made sense is {last_line}" if last_line else "Not even its first line made sense"
    return Problem(f"{cause}. {sense}{f', and then {then}' * bool(then)}", file, row=last_line or 1, in_text=True)


def _sound_rows(tape: Tape) -> int:
    """How many rows were read before things went wrong. Once shifted, rows of several numbers break across lines."""
    end = min((fault.row for fault in tape.faults.found if fault.kind != "unfollowed"), default=len(tape.rows))
    for at in reversed(range(min(end + 1, len(tape.rows)))):
        if len((row := tape.rows[at]).entries) > 1:
            if row.fills_lines and at < end:
                break
            end = at
    return end


def _in_place(rows: Sequence[Row]) -> bool:
    return all(row.fills_lines for row in rows if len(row.entries) > 1)


def _authors_faults(tape: Tape) -> list[Problem] | None:
    """None if they may be those of shifted numbers."""
    faults = tape.faults.found
    if tape.is_closed and all(fault.kind != "misplaced" for fault in faults):
        # By chance a shift can end at the 9999, and one number too many among single ones passes for the next layout.
        impossible = sum(fault.kind == "impossible" for fault in faults)
        is_lone = [len(tape.rows[fault.row].entries) == 1 for fault in faults]
        is_unlikely = sum(is_lone) > 1 or not _in_place(tape.rows)
        return None if impossible > _MOST_SLIPS or (impossible and is_unlikely) else [own.problem for own in faults]
    for count, fault in enumerate(faults, 1):
        if fault.kind == "unfollowed":
            continue
        in_place = _in_place(tape.rows[: fault.row + 1])
        is_believed = fault.kind == "reshaping" and len(tape.rows[fault.row].entries) > 1 and in_place
        return [own.problem for own in faults[:count]] if is_believed else None
    return None


def read_through(
    text: str,
    file: str,
    layouts: Sequence[Layout],
    read: Callable[[Tape, Layout], Read],
    is_older: bool = False,
    lacks: list[Problem] | None = None,
) -> Read:
    """In the first layout that reads without a fault. Otherwise raises InputError, with the faults that are sure.

    Given `lacks`, a sound file whose only faults are settings that are not followed is read, and they are added to it.
    """
    failures = []
    for layout in layouts:
        tape, stop = Tape(text, file, layout.switches), list[Problem]()
        try:
            found = read(tape, layout)
            if not tape.faults.found:
                return found
        except InputError as error:
            stop = [problem if problem.file else problem._replace(file=file) for problem in error.problems]
        sure, sound = _authors_faults(tape), _sound_rows(tape)
        if sure is None:
            lines = [entry.line for row in tape.rows[:sound] for entry in row.entries.values()]
            then = stop[0].cause if stop and stop[0].row and sound == len(tape.rows) else ""
            problems = [unknown_layout(file, max(lines, default=None), then, is_older)]
        else:
            problems = sure or stop
        is_sound = not stop and all(fault.kind == "unfollowed" for fault in tape.faults.found)
        failures.append(((sure is not None and tape.is_closed, sure is not None, sound), problems, is_sound, layout))
    (_, is_sure, _), problems, is_sound, layout = max(failures, key=lambda failure: failure[0])
    if lacks is not None and is_sure and is_sound:
        lacks += problems
        return read(Tape(text, file, layout.switches), layout)
    raise (InputError if is_sure else UnknownLayout)(problems)
