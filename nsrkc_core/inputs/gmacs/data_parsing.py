"""Reading the sections of a GMACS .dat file, in the layout that Norton Sound files use."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from nsrkc_core.dataset.limits import MAX_ROWS, MAX_YEARS
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.gmacs.data_file import (
    CATCH_COLUMNS,
    CHECK_MARK,
    INDEX_COLUMNS,
    SIZE_COLUMNS,
    TAG_COLUMNS,
    GmacsFile,
    Record,
    fleet_role,
)
from nsrkc_core.inputs.gmacs.layouts import LAYOUTS, Layout, unknown_layout
from nsrkc_core.inputs.gmacs.tape import Passage, Switch, as_number, uncommented_lines

_MOST_LINES = 20 * MAX_ROWS
_MOST_SEASONS = 24
_SHARES_TOLERANCE = 0.02
_A_ROW_FOR_EACH_YEAR = 2  # the input type of the mortality shares
_RECAPTURES_BY_CLASS = 3  # the type of growth data


def looks_like_gmacs_data(text: str) -> bool:
    """It opens with lines that hold one whole number each, which no table does."""
    lines = [words for _, words in uncommented_lines(text[:50_000])[:4]]
    return len(lines) == 4 and all(len(words) == 1 and words[0].isdigit() for words in lines)


class _Cursor:
    """Reads words across lines, as GMACS does, and rows one to a line, so that an added column is harmless."""

    def __init__(self, text: str, file: str, switches: Sequence[Switch]) -> None:
        self.file = file
        self.line = 0
        self._line_before = 0
        self._switches = switches
        self.passages: list[Passage] = []
        self.switches: list[tuple[Switch, Record]] = []
        if text.count("\n") > _MOST_LINES:
            raise InputError(Problem(f"has more than the limit of {_MOST_LINES:,} lines", file))
        self._lines = uncommented_lines(text)[::-1]  # those still to read, with the next one last

    def error(self, cause: str) -> InputError:
        return InputError(Problem(cause, self.file, row=self.line or None))

    def shifted(self, then: str) -> InputError:
        """For what makes no sense where it stands, and so may belong somewhere else."""
        return InputError(unknown_layout(self.file, self._line_before, f"line {self.line} {then}").problem)

    def words(self, what: str, most: int | None = None) -> list[str]:
        """The rest of the next line, or at most `most` words of it."""
        if not self._lines:
            raise InputError(unknown_layout(self.file, self.line, f"the file ends before {what}").problem)
        if not self.is_within_a_line:
            self._line_before = self.line
        self.line, words = self._lines.pop()
        if most is not None and len(words) > most:
            self._lines.append((self.line, words[most:]))
        return words[:most]

    @property
    def is_within_a_line(self) -> bool:
        if not self._lines:
            return False
        next_line, _ = self._lines[-1]
        return next_line == self.line

    def peek(self, lines_ahead: int = 0) -> list[str]:
        if len(self._lines) <= lines_ahead:
            return []
        _, words = self._lines[-1 - lines_ahead]
        return words

    def rest(self) -> list[str]:
        return [word for _, words in reversed(self._lines) for word in words]

    def _number(self, word: str, what: str) -> float:
        if (number := as_number(word)) is None:
            raise self.shifted(f"has {quoted(word)}, which is not a number, in the place of {what}")
        return number

    def numbers(self, count: int, what: str, which: object = None) -> list[float]:
        numbers: list[float] = []
        while len(numbers) < count:
            numbers += [self._number(word, what) for word in self.words(what, count - len(numbers))]
        self.passages.append(Passage(what, which, count))
        for switch in self._switches:
            if switch.after == what:
                values = tuple(self.numbers(1, switch.meaning))
                self.switches.append((switch, Record(self.line, {}, values)))
        return numbers

    def integers(self, count: int, what: str, low: int = 0, high: int = MAX_ROWS) -> list[int]:
        numbers = self.numbers(count, what)
        if any(not number.is_integer() or not low <= number <= high for number in numbers):
            raise self.shifted(f"cannot hold {what}, which is a whole number from {low} to {high}")
        return [int(number) for number in numbers]

    def integer(self, what: str, low: int = 0, high: int = MAX_ROWS) -> int:
        return self.integers(1, what, low, high)[0]

    def rows(self, count: int, names: tuple[str, ...], what: str, counts: int = 0, spare: int = 0) -> list[Record]:
        """Each has a number for each of the `names`, then so many `counts`, and perhaps so many `spare` numbers."""
        rows = []
        width = len(names) + counts
        for _ in range(count):
            values = [self._number(word, what) for word in self.words(what)]
            if not width <= len(values) <= width + spare:
                raise self.shifted(
                    f"has {len(values)} values where {what} has {width}: check the count of rows above it"
                )
            fields = dict(zip(names, values, strict=False))
            rows.append(Record(self.line, fields, tuple(values[len(names) :])))
            series = (what, *(fields.get(column) for column in ("fleet", "type", "shell")))
            which = tuple(fields.get(column) for column in ("year", "release", "recapture", "years"))
            self.passages.append(Passage(series, which, len(values)))
        if self.peek() == [CHECK_MARK]:
            self.passages.append(Passage(CHECK_MARK, what, len(self.words(what))))
        return rows

    def old_format(self, section: str) -> None:
        if self.integer(f"the format flag of the {section}", 0, 1) != 0:
            raise self.error(f"the {section} are in GMACS's new input format, which is not read; use format 0")


class _Dimensions(NamedTuple):
    years: range
    seasons: int
    fleets: int
    shells: int


def _dimensions(cursor: _Cursor) -> _Dimensions:
    first = cursor.integer("the start year", FIRST_YEAR, LAST_YEAR)
    last = cursor.integer("the end year", first, min(first + MAX_YEARS - 1, LAST_YEAR))
    seasons = cursor.integer("the number of seasons")
    if seasons >= FIRST_YEAR:
        raise cursor.error("this is the layout of GMACS versions with a projection year, which is not read")
    fleets = cursor.integer("the number of fleets", 1, 50)
    counts = cursor.integers(4, "a count of sexes, shell conditions, maturity states or size classes")
    sexes, shells, maturities, classes = counts
    if not {sexes, shells, maturities} <= {1, 2} or classes < 3:
        raise cursor.shifted("cannot hold the counts of sexes, shell conditions, maturity states and size classes")
    if sexes != 1 or maturities != 1 or classes != len(LENGTHS_MM):
        raise cursor.error(
            f"this is another stock's GMACS file: it has {sexes} sexes, {shells} shell conditions, {maturities} "
            f"maturity states and {classes} size classes, where Norton Sound red king crab has 1, 1 or 2, 1 and 8"
        )
    if not 1 <= seasons <= _MOST_SEASONS:
        raise cursor.shifted(f"ends a list that has no number of seasons from 1 to {_MOST_SEASONS}")
    return _Dimensions(range(first, last + 1), seasons, fleets, shells)


def _events(cursor: _Cursor) -> Record:
    seasons = cursor.integers(3, "the season of recruitment, molting or MMB")
    line = cursor.line
    others = cursor.integers(2, "the season of output, and the largest size class")
    return Record(line, dict(zip(("recruitment", "molting", "MMB"), seasons, strict=True)), tuple(others))


def _breaks(cursor: _Cursor) -> Record:
    breaks = cursor.numbers(len(LENGTHS_MM), "the size breaks")
    if sorted(set(breaks)) != breaks or breaks[0] < 10:
        raise cursor.shifted("cannot hold the size breaks")
    if all(abs(middle - length - 5) <= 1 for middle, length in zip(breaks, LENGTHS_MM, strict=True)):
        raise cursor.error(
            "this is GMACS's echo of its input (gmacs_in.dat), with size midpoints where a data file has size breaks: "
            "give the .dat file that gmacs.dat names"
        )
    breaks += cursor.numbers(1, "the size breaks")
    if any(abs(edge - length) > 1 for edge, length in zip(breaks, (*LENGTHS_MM, LENGTHS_MM[-1] + 10), strict=True)):
        raise cursor.error(
            f"this is another stock's GMACS file: its sizes run {breaks[0]:g}-{breaks[-1]:g} mm, not 63.5-143.5"
        )
    return Record(cursor.line, {}, tuple(breaks))


def _season_shares(cursor: _Cursor, years: range, seasons: int) -> list[Record]:
    by_year = cursor.integer("the input type of the mortality shares", 1, 2) == _A_ROW_FOR_EACH_YEAR
    rows = []
    for year in years if by_year else [0]:
        shares = cursor.numbers(seasons, "a row of mortality shares", year)
        sums_to_one = abs(sum(shares) - 1) <= _SHARES_TOLERANCE
        if cursor.is_within_a_line and not sums_to_one:
            raise cursor.shifted("cannot hold a row of mortality shares")
        if min(shares) < 0 or not sums_to_one:
            raise cursor.error(f"the mortality shares must be positive and sum to 1; these sum to {sum(shares):.3g}")
        rows.append(Record(cursor.line, {}, tuple(shares)))
    return rows


def _fleet_names(cursor: _Cursor, count: int) -> list[str]:
    names: list[str] = []
    while len(names) < count:
        for word in cursor.words("the fleet names"):
            names += [name for name in re.split(":+", word) if name]
            cursor.passages.append(Passage("the fleet names", word, 1))
    if len(names) != count or any(as_number(name) is not None for name in names):
        raise cursor.shifted(f"does not end a list of {count} fleets' names")
    return names


def _roles(fleets: list[str], file: str) -> list[str]:
    roles = [role for role in map(fleet_role, fleets) if role]
    if "summer" not in roles or len(roles) < len(fleets):
        names = ", ".join(quoted(name) for name in fleets)
        raise InputError(Problem(f"this is another stock's GMACS file: its fleets are {names}", file))
    return roles


def _has_format_flags(cursor: _Cursor) -> bool:
    """Older files go straight to the number of catch frames. If that is 1, a count and then a year follow it."""
    first, _, third, *_ = [*cursor.peek(), *cursor.peek(1), *cursor.peek(2), "", "", ""]
    if not first.isdecimal() or len(first) > 2:
        return True
    return int(first) == 0 or (int(first) == 1 and not re.fullmatch(r"\d{4}", third))


def _indices(cursor: _Cursor, flagged: bool) -> tuple[list[int], list[Record]]:
    """The types and the rows. The oldest files give no index a type or a time, which then is its season's start."""
    if flagged:
        cursor.old_format("index data")
    index_count = cursor.integer("the number of indices", 0, 50)
    untimed = INDEX_COLUMNS[:-1]
    has_types = flagged or len(cursor.peek()) > 1 or len(cursor.peek(1)) < len(untimed)
    types = cursor.integers(index_count, "an index's type", 1, 2) if has_types else [1] * index_count
    count = cursor.integer("the number of index rows")
    if flagged or len(cursor.peek()) != len(untimed):
        rows = cursor.rows(count, INDEX_COLUMNS, "an index row", spare=1)  # for the index number of later layouts
    else:
        rows = cursor.rows(count, untimed, "an index row")
    for row in rows:
        row.fields.setdefault("time", 0)
        row.fields["index"] = row.counts[0] if row.counts else row.fields["series"]
    return types, rows


def _split(rows: list[Record], sizes: list[int]) -> list[list[Record]]:
    return [rows[end - size : end] for size, end in zip(sizes, accumulate(sizes), strict=True)]


def _season_types(cursor: _Cursor, seasons: int) -> Record:
    types = cursor.integers(seasons, "the season types", 0, 1)
    return Record(cursor.line, {}, tuple(types))


def _catch_frames(cursor: _Cursor, flagged: bool) -> list[list[Record]]:
    if flagged:
        cursor.old_format("catch data")
    frame_count = cursor.integer("the number of catch frames", 1, 50)
    row_counts = cursor.integers(frame_count, "the rows in a catch frame")
    return _split(cursor.rows(sum(row_counts), CATCH_COLUMNS, "a catch row"), row_counts)


def _size_matrices(cursor: _Cursor, flagged: bool) -> list[list[Record]]:
    if flagged:
        cursor.old_format("size data")
    matrix_count = cursor.integer("the number of size matrices", 0, 100)
    row_counts = cursor.integers(matrix_count, "the rows in a size matrix")
    cursor.integers(matrix_count, "the bins in a size matrix", len(LENGTHS_MM), len(LENGTHS_MM))
    rows = cursor.rows(sum(row_counts), SIZE_COLUMNS, "a size composition row", counts=len(LENGTHS_MM))
    return _split(rows, row_counts)


def _tags(cursor: _Cursor, growth_type: int) -> list[Record]:
    count = cursor.integer("the number of growth rows")
    if count and growth_type != _RECAPTURES_BY_CLASS:
        raise cursor.error(f"growth data of type {growth_type} are not read; recaptures by size class are type 3")
    return cursor.rows(count, TAG_COLUMNS, "a tag row")


def _parse(cursor: _Cursor) -> GmacsFile:
    dimensions = _dimensions(cursor)
    events = _events(cursor)
    breaks = _breaks(cursor)
    shares = _season_shares(cursor, dimensions.years, dimensions.seasons)
    fleets = _fleet_names(cursor, dimensions.fleets)
    season_types = _season_types(cursor, dimensions.seasons)
    flagged = _has_format_flags(cursor)
    catch_frames = _catch_frames(cursor, flagged)
    index_types, indices = _indices(cursor, flagged)
    matrices = _size_matrices(cursor, flagged)
    growth_type = cursor.integer("the type of growth data")
    tags = _tags(cursor, growth_type)
    return GmacsFile(
        name=cursor.file,
        years=dimensions.years,
        shells=dimensions.shells,
        events=events,
        breaks=breaks,
        share_rows=shares,
        fleets=fleets,
        roles=_roles(fleets, cursor.file),
        season_types=season_types,
        catch_frames=catch_frames,
        index_types=index_types,
        indices=indices,
        numbers_indices=all(row.counts for row in indices),
        matrices=matrices,
        tags=tags,
        growth_type=growth_type,
        tail=cursor.rest(),
        last_line=cursor.line,
        switches=tuple(cursor.switches),
        passages=(*cursor.passages, Passage("the rest", None, len(cursor.rest()))),
    )


def _layouts_like(data: GmacsFile) -> tuple[Layout, ...]:
    """Every layout that adds the same switches to a data file. They differ only in the other files."""
    sections = {passage.kind for passage in data.passages}
    switches_read = [switch for switch, _ in data.switches]

    def switches_in_data(layout: Layout) -> list[Switch]:
        return [switch for switch in layout.switches if switch.after in sections]

    return tuple(layout for layout in LAYOUTS if switches_in_data(layout) == switches_read)


@lru_cache(maxsize=4)  # a year's candidate models mostly share one data file. Nothing may change what it gives
def parse_gmacs_data(text: str, file: str) -> GmacsFile:
    """If no layout reads through, the fault is that of the one which got furthest."""
    problems_by_progress: dict[int, tuple[Problem, ...]] = {}
    for layout in LAYOUTS:
        cursor = _Cursor(text, file, layout.switches)
        try:
            data = _parse(cursor)
        except InputError as error:
            problems_by_progress.setdefault(len(cursor.passages) - len(cursor.switches), error.problems)
            continue
        return replace(data, layouts=_layouts_like(data))
    raise InputError(problems_by_progress[max(problems_by_progress)])
