"""What a GMACS .dat file holds, and what its codes and fleets are in this model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from nsrkc_core.dataset.cells import identifier
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.gmacs.layouts import Layout
from nsrkc_core.inputs.gmacs.tape import END_MARK, Passage, Switch

CHECK_MARK = "999"  # GMACS 2.20.29 and later close a section with it
CATCH_COLUMNS = (
    "year",
    "season",
    "fleet",
    "sex",
    "observed",
    "cv",
    "type",
    "units",
    "multiplier",
    "effort",
    "mortality",
)
INDEX_COLUMNS = ("series", "year", "season", "fleet", "sex", "maturity", "observed", "cv", "units", "time")
SIZE_COLUMNS = ("year", "season", "fleet", "sex", "type", "shell", "maturity", "sample_size")
TAG_COLUMNS = ("release", "sex", "recapture", "years", "matrix", "fleet", "recapture_year", "count")

TOTAL, RETAINED, DISCARDED = 0, 1, 2  # the codes of the type of a catch or sample
IN_NUMBERS = 2  # the code of the units
SIZE_BREAKS = tuple(mm - 0.5 for mm in (*LENGTHS_MM, LENGTHS_MM[-1] + 10))
POOLED, NEW_SHELL, OLD_SHELL = 0, 1, 2  # the codes of a sample's shell condition. A pooled one has none
SIZE_SOURCES = {
    ("winter", RETAINED): "winter_retained",
    ("summer", RETAINED): "summer_retained",
    ("summer", DISCARDED): "observer_discard",
    ("summer", TOTAL): "observer_total",
    ("winter_pot", TOTAL): "winter_pot",
}


def fleet_role(name: str) -> str | None:
    """summer, winter, subsistence, winter_pot or trawl_<survey>; None for a fleet that this stock does not have."""
    words = identifier(name.replace("&", "")).split("_")
    if "trawl" in words and len(words) > 1 and "bycatch" not in words:
        return TRAWL_PREFIX + "".join(word for word in words if word not in ("trawl", "survey")).upper()
    if any(word.startswith("subsist") for word in words):
        return "subsistence"
    if "winter" in words:
        return "winter" if any(word.startswith("com") for word in words) else "winter_pot"
    return "summer" if "summer" in words else None


class Record(NamedTuple):
    """One row: its named numbers, and any that follow them."""

    line: int
    fields: dict[str, float]
    counts: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class GmacsFile:
    """`events` are the seasons of recruitment, molting and MMB. An index row's "index" is its number.

    `layouts` are those that it reads through in, and `switches` the numbers that they add. `passages` name every word.
    """

    name: str
    years: range
    shells: int
    events: Record
    breaks: Record
    share_rows: list[Record]
    fleets: list[str]
    roles: list[str]
    season_types: Record
    catch_frames: list[list[Record]]
    index_types: list[int]
    indices: list[Record]
    numbers_indices: bool
    matrices: list[list[Record]]
    tags: list[Record]
    growth_type: int
    tail: list[str]  # the words after the tags, which no followed model uses
    last_line: int
    layouts: tuple[Layout, ...] = ()
    switches: tuple[tuple[Switch, Record], ...] = ()
    passages: tuple[Passage, ...] = ()

    @property
    def season_shares(self) -> dict[int, tuple[float, ...]]:
        """Each year's shares of M, by season. A single row serves every year."""
        if len(self.share_rows) == 1:
            return dict.fromkeys(self.years, self.share_rows[0].counts)
        return {year: row.counts for year, row in zip(self.years, self.share_rows, strict=True)}

    @property
    def ends_whole(self) -> bool:
        return str(END_MARK) in self.tail

    @property
    def catches(self) -> list[Record]:
        return [row for frame in self.catch_frames for row in frame]

    def is_summer_discards(self, row: Record) -> bool:
        """Only discards in numbers count, as that is how the model can fit them."""
        return (self.role_of(row), row.fields["type"], row.fields["units"]) == ("summer", DISCARDED, IN_NUMBERS)

    @property
    def discards(self) -> list[Record]:
        """GMACS passes over a catch of 0."""
        rows = (row for row in self.catches if self.is_summer_discards(row) and row.fields["year"] in self.years)
        return [row for row in rows if catch_of(row) > 0]

    @property
    def winter_cpue(self) -> list[Record]:
        return [row for row in self.indices if self.role_of(row) == "winter_pot"]

    @property
    def sizes(self) -> list[Record]:
        return [row for matrix in self.matrices for row in matrix]

    @property
    def roles_with_data(self) -> set[str]:
        return {self.role_of(row) for row in (*self.indices, *self.sizes, *self.tags)}

    @cached_property
    def fishing_seasons(self) -> dict[str, int]:
        """The season of the first summer catch, and of the first winter one. With no winter catch, that is 1."""
        seasons: dict[str, int] = {}
        for row in self.catches:
            seasons.setdefault("summer" if self.role_of(row) == "summer" else "winter", int(row.fields["season"]))
        return {"winter": 1, **seasons}

    def season_of(self, role: str) -> int:
        return self.fishing_seasons["winter" if role in ("winter", "subsistence", "winter_pot") else "summer"]

    def error(self, row: Record, column: str, cause: str) -> InputError:
        return InputError(Problem(cause, self.name, row=row.line, column=column))

    def whole(self, row: Record, column: str, high: int, low: int = 1) -> int:
        value = row.fields[column]
        if value != int(value) or not low <= value <= high:
            raise self.error(row, column, f"must be a whole number from {low} to {high}, not {value:g}")
        return int(value)

    def role_of(self, row: Record) -> str:
        return self.roles[self.whole(row, "fleet", len(self.roles)) - 1]

    def source_of(self, row: Record) -> str | None:
        """The source of a length sample. None for a kind that the model does not have."""
        role, kind = self.role_of(row), int(row.fields["type"])
        return role if role.startswith(TRAWL_PREFIX) and kind == TOTAL else SIZE_SOURCES.get((role, kind))

    def shell_of(self, row: Record) -> int:
        """In a model of one shell condition, every sample is pooled."""
        shell = self.whole(row, "shell", self.shells, POOLED)
        return POOLED if self.shells == 1 else shell


def catch_of(row: Record) -> float:
    """The catch that a catch row gives, in thousands of crab or in the unit of weight."""
    return row.fields["observed"] * row.fields["multiplier"]


def commonest(rows: Sequence[Record], column: str, otherwise: float = 0.0) -> float:
    values = [row.fields[column] for row in rows]
    return max(sorted(set(values)), key=values.count, default=otherwise)
