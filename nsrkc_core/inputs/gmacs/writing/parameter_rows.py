"""A control file's blocks of years, and its rows of parameters."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.parts import Change, Parameter, parameters_in
from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.inputs.gmacs.control.reader import (
    BLOCK,
    BLOCK_COUNT,
    BLOCK_SIZES,
    LOWER,
    PHASE,
    PRIOR,
    PRIOR_CENTRE,
    PRIOR_SD,
    START,
    UPPER,
    period_subject,
)
from nsrkc_core.inputs.gmacs.tape import Row
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.wanted import Original, Wanted

_USUAL_PHASE = 2
_LEAST_LOGGED = 1e-8  # GMACS takes the log of these bounds
_WIDEST = 1e4  # ADMB scales a parameter by its bounds, and cannot find a catchability of 0.001 within wider ones
_UNIFORM = 0


class _Period(NamedTuple):
    """GMACS takes a `last` year of 0 for the end of the data."""

    first: int
    last: int


def _lower_bound(parameter: Parameter, logged: bool) -> float:
    return max(parameter.lower, _LEAST_LOGGED) if logged else parameter.lower


def _set_estimated_bounds(row: dict[str, float], parameter: Parameter, logged: bool, is_new: bool) -> None:
    if is_new and not logged and parameter.upper > _WIDEST:
        row |= {LOWER: 0, UPPER: min(parameter.upper, 1000 * parameter.start)}
    else:
        row |= {LOWER: _lower_bound(parameter, logged), UPPER: parameter.upper}


def _set_fixed_bounds(row: dict[str, float], parameter: Parameter, logged: bool) -> None:
    """ADMB wants even a fixed value to be well inside its bounds."""
    start = parameter.start
    row.setdefault(LOWER, _lower_bound(parameter, logged))
    row.setdefault(UPPER, parameter.upper)
    if row[LOWER] >= start:
        row[LOWER] = start / 2 if start > 0 else start - 1
    if row[UPPER] <= start:
        row[UPPER] = start * 2 if start > 0 else start + 1


def _set_prior(row: dict[str, float], prior: Prior | None) -> None:
    if prior is None:
        row[PRIOR] = _UNIFORM
        row.setdefault(PRIOR_CENTRE, row[LOWER])
        row.setdefault(PRIOR_SD, row[UPPER])
        return
    assert prior.row.code is not None  # any other kind has been refused by its parameter's name
    first, second = prior.as_gmacs(row[LOWER], row[UPPER])
    row |= {PRIOR: prior.row.code, PRIOR_CENTRE: float(f"{first:.13g}"), PRIOR_SD: float(f"{second:.13g}")}


class ParameterRows:
    def __init__(self, pen: Pen, original: Original | None, wanted: Wanted) -> None:
        self._pen, self._years, self._is_as_given = pen, wanted.years, wanted.is_as_given
        self._original_rows: list[Row] = []
        self._original_by_place: dict[int | None, Parameter] = {}
        self._last_phase = _USUAL_PHASE
        self._written: set[str] = set()
        self._blocks: list[list[_Period]] = []
        if original:
            model = original.model
            self._original_rows = [read.row for read in model.control.reader.parameter_rows]
            self._original_by_place = {parameter.place: parameter for parameter in parameters_in(model.configuration)}
            self._last_phase = model.run.last_phase
            for block, size in enumerate(pen.values[BLOCK_SIZES].values(), 1):
                rows = [pen.values[period_subject(block, number)] for number in range(1, int(size) + 1)]
                self._blocks.append([self._moved(row, original.data.years[-1]) for row in rows])

    def _moved(self, row: dict[str, float], old_end: int) -> _Period:
        """A period that ran to the old end runs to the new. None starts or ends more than a year after it."""
        first, last = int(row["first year"]), int(row["last year"])
        end = self._years[-1]
        if end == old_end:
            return _Period(first, last)
        first = min(first, end + 1)
        if last == 0:
            return _Period(first, 0)
        if last > old_end:
            last = end + 1
        elif last == old_end or last > end:
            last = end
        return _Period(first, max(first, last))

    def _covered(self, first: int, last: int | None) -> range:
        """The model's years within a period."""
        return range(max(first, self._years[0]), min(last or self._years[-1], self._years[-1]) + 1)

    def _block(self, changes: Sequence[Change], current: int, latest: int) -> int:
        """The number of a block with these periods, none past `latest`: the current one if it will do."""
        if not changes:
            return 0
        wanted = [self._covered(change.years.first, change.years.last) for change in changes]
        numbers = list(range(1, len(self._blocks) + 1))
        for number in [current, *numbers] if current else numbers:
            periods = self._blocks[number - 1]
            will_do = self._is_as_given or all(period.last <= latest for period in periods)
            if will_do and [self._covered(*period) for period in periods] == wanted:
                return number
        periods = []
        for change in changes:
            first = min(max(change.years.first, self._years[0]), latest)
            last = min(change.years.last or latest, latest)
            periods.append(_Period(first, max(first, last)))
        self._blocks.append(periods)
        return len(self._blocks)

    def subject_of(self, parameter: Parameter, if_new: str) -> str:
        return if_new if parameter.place is None else self._original_rows[parameter.place].subject

    def write(self, subject: str, parameter: Parameter, logged: bool = False, phase: int = _USUAL_PHASE) -> None:
        """Only what differs from the row that came in is changed. `phase` is for one that was not estimated before."""
        was = self._original_by_place.get(parameter.place)
        row = self._pen.values[subject]
        self._written.add(subject)
        if parameter.place is not None:
            row |= {column: entry.value for column, entry in self._original_rows[parameter.place].entries.items()}
        if parameter == was:
            return
        row[START] = parameter.start
        if parameter.estimated:
            _set_estimated_bounds(row, parameter, logged, is_new=was is None)
            _set_prior(row, parameter.prior)
        else:
            _set_fixed_bounds(row, parameter, logged)
            if was is None:
                _set_prior(row, None)
        if was is None or was.estimated != parameter.estimated:
            old_phase = abs(int(row.get(PHASE, 0)))
            phase = min(old_phase if old_phase else phase, self._last_phase)
            row[PHASE] = phase if parameter.estimated else -phase

    def write_changes(
        self, subject: str, changes: Sequence[Change], settings: str, logged: bool = False, past_the_data: bool = False
    ) -> None:
        """`settings` is the subject of the row that names their block.

        GMACS keeps gear and indices for one year `past_the_data`, but stops at an M or a molt in that year.
        """
        if past_the_data:
            latest = self._years[-1] + 1
        else:
            latest = self._years[-1]
            changes = [change for change in changes if change.years.first <= latest]
        block = self._block(changes, int(self._pen.values[settings].get(BLOCK, 0)), latest)
        self._pen.values[settings][BLOCK] = block
        for number, change in enumerate(changes, 1):
            self.write(f"{subject} in {period_subject(block, number)}", change.parameter, logged)

    def fix_unused(self, parameters: Iterable[Parameter]) -> None:
        """Fixes those of these original parameters whose rows have not been written, as nothing informs them now."""
        for parameter in parameters:
            if parameter.place is not None:
                row = self._original_rows[parameter.place]
                if row.subject not in self._written:
                    self._pen.values[row.subject][PHASE] = -abs(row[PHASE].value)

    def write_blocks(self) -> None:
        self._pen.set_one(BLOCK_COUNT, len(self._blocks))
        self._pen.set_each(BLOCK_SIZES, map(len, self._blocks))
        for block, periods in enumerate(self._blocks, 1):
            for number, (first, last) in enumerate(periods, 1):
                self._pen.values[period_subject(block, number)] = {"first year": first, "last year": last}
