"""A data file's frames of catches. A year without a catch has no row, or GMACS would estimate an F for it."""

from collections.abc import Callable

from nsrkc_core.inputs.gmacs.control.fishing import LOOSEST_CATCH_CV
from nsrkc_core.inputs.gmacs.data_checks import handling_mortality
from nsrkc_core.inputs.gmacs.data_file import DISCARDED, IN_NUMBERS, RETAINED, GmacsFile, Record
from nsrkc_core.inputs.gmacs.tables import CATCH_KINDS
from nsrkc_core.inputs.gmacs.writing.records import Block, Fleets, changed, keeps_unused, with_new
from nsrkc_core.inputs.gmacs.writing.wanted import Wanted

_CATCH_CV = min(0.03, LOOSEST_CATCH_CV)


def _thousands_caught(wanted: Wanted) -> dict[tuple[str, int, int], float]:
    """By fleet, kind of catch and year, for the years in which that fleet kept any crab."""
    thousands = {}
    for row in wanted.catch:
        for (role, kind), column in CATCH_KINDS.items():
            if row[column] and row[CATCH_KINDS[role, RETAINED]]:
                thousands[role, kind, row["year"]] = row[column] / 1000
    return thousands


def _first_frame_with(frames: list[Block], is_sought: Callable[[Record], bool]) -> Block | None:
    return next((frame for frame in frames if any(map(is_sought, frame.rows))), None)


class CatchRows:
    """The original rows take their catches first, and each catch that is left gets a new row."""

    def __init__(self, original: GmacsFile, wanted: Wanted, fleets: Fleets) -> None:
        self._original, self._years, self._fleets = original, wanted.years, fleets
        self._catches_left = _thousands_caught(wanted)
        self._discards_left = dict(wanted.discards)
        self._fits_discards = bool(wanted.discards)
        self._fished = {(role, year) for role, _, year in self._catches_left}
        self._handling = wanted.configuration.handling_mortality
        self._is_handling_changed = self._handling != handling_mortality(original)

    def _changed(self, row: Record, **fields: float) -> Record:
        if self._is_handling_changed:
            fields["mortality"] = self._handling
        return changed(row, **fields)

    def _revised(self, row: Record) -> Record | None:
        """None for a row that is to go."""
        role, kind, year = self._original.role_of(row), int(row.fields["type"]), int(row.fields["year"])
        if (role, kind, year) in self._catches_left:
            return self._changed(row, observed=self._catches_left.pop((role, kind, year)) / row.fields["multiplier"])
        is_fitted = self._fits_discards and self._original.is_summer_discards(row) and year in self._years
        if is_fitted and year in self._discards_left:
            point = self._discards_left.pop(year)
            multiplier = row.fields["multiplier"] or 1
            return self._changed(row, observed=point.observed / multiplier, multiplier=multiplier, cv=point.cv)
        if year > self._years[-1] and keeps_unused(row, self._original, self._years):
            return row
        is_a_removed_catch = row.fields["observed"] != 0 and (is_fitted or (role, kind) in CATCH_KINDS)
        if (role, year) in self._fished and not is_a_removed_catch:
            return self._changed(row)
        return None

    def _new_row(self, role: str, kind: int, year: int, observed: float, cv: float) -> Record:
        usual = {"units": IN_NUMBERS, "multiplier": 1, "effort": 0, "mortality": self._handling}
        return self._fleets.new_row(role, year, {"type": kind, "observed": observed, "cv": cv, **usual})

    def _add_catches(self, frames: list[Block], role: str, kind: int) -> None:
        new = [
            self._new_row(role, kind, year, thousands, _CATCH_CV)
            for (its_role, its_kind, year), thousands in self._catches_left.items()
            if (its_role, its_kind) == (role, kind)
        ]
        fleet = self._fleets.number(role)
        frame = _first_frame_with(frames, lambda row: row.fields["fleet"] == fleet and row.fields["type"] == kind)
        if frame is None:
            frames.append(Block(None, new))
        else:
            latest_cv = frame.rows[-1].fields["cv"]
            frame.rows[:] = with_new(frame.rows, [changed(row, cv=latest_cv) for row in new], "year")

    def _add_discards(self, frames: list[Block]) -> None:
        points = self._discards_left.items()
        new = [self._new_row("summer", DISCARDED, year, point.observed, point.cv) for year, point in points]
        frame = _first_frame_with(frames, self._original.is_summer_discards)
        if frame is None:
            frames.append(Block(None, new))
        else:
            frame.rows[:] = with_new(frame.rows, new, "year")

    def frames(self) -> list[Block]:
        frames = []
        for position, rows in enumerate(self._original.catch_frames):
            frames.append(Block(position, [row for row in map(self._revised, rows) if row is not None]))
        for role, kind in CATCH_KINDS:
            self._add_catches(frames, role, kind)
        self._add_discards(frames)
        return [frame for frame in frames if frame.rows]
