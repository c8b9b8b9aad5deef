"""What the writers of a data file's catches, indices and lengths share."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.inputs.gmacs.data_file import GmacsFile, Record

# Winter fishing is in the second of seven seasons and summer fishing in the fourth, as in the assessment.
_USUAL_WINTER_SEASON, _USUAL_SUMMER_SEASON = 2, 4
MALES = 1


class Block(NamedTuple):
    """A frame of catches or a matrix of lengths. `was` is its position in the original file, or None if it is new."""

    was: int | None
    rows: list[Record]


def same(numbers: Iterable[float], others: Iterable[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9) for a, b in zip(numbers, others, strict=True))


def changed(row: Record, **fields: float) -> Record:
    """A field keeps the author's number if the new one differs only by rounding."""
    differing = {name: value for name, value in fields.items() if not same([row.fields[name]], [value])}
    return row._replace(fields={**row.fields, **differing})


def with_new(rows: list[Record], new: list[Record], *order: str) -> list[Record]:
    """Sorted by these columns. With nothing new, the author's order stays."""
    if not new:
        return rows
    return sorted([*rows, *new], key=lambda row: [row.fields[column] for column in order])


def keeps_unused(row: Record, original: GmacsFile, years: range) -> bool:
    """Whether a row that the model does not use stays. One after the last year goes if that year has moved."""
    return row.fields["year"] <= years[-1] or original.years[-1] == years[-1]


class Fleets:
    """Those of the original file, and then any other as it is first needed."""

    def __init__(self, original: GmacsFile) -> None:
        self._original = original
        self.names = list(original.fleets)
        self.roles = list(original.roles)

    def number(self, role: str) -> int:
        """GMACS counts them from 1."""
        if role not in self.roles:
            self.roles.append(role)
            self.names.append("Winter_Pot" if role == "winter_pot" else f"{role.removeprefix(TRAWL_PREFIX)}_Trawl")
        return self.roles.index(role) + 1

    def season(self, role: str) -> int:
        if self._original.catches:
            return self._original.season_of(role)
        return _USUAL_SUMMER_SEASON if role == "summer" or role.startswith(TRAWL_PREFIX) else _USUAL_WINTER_SEASON

    def new_row(self, role: str, year: int, fields: Mapping[str, float], counts: tuple[float, ...] = ()) -> Record:
        placed = {"year": year, "season": self.season(role), "fleet": self.number(role), "sex": MALES}
        return Record(0, {**placed, **fields}, counts)
