"""A control file's blocks of years, and its rows of parameters."""

from collections.abc import Sequence

from nsrkc_core.dataset.gmacs.parts import Change, Parameter, Varying, parameters_in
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
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.wanted import Given, Wanted

_USUAL_PHASE = 2
_LEAST_LOGGED = 1e-8  # GMACS takes the log of these bounds
_WIDEST = 1e4  # ADMB scales a parameter by its bounds, and cannot find a catchability of 0.001 within wider ones
Period = tuple[int, int]


class ParameterRows:
    def __init__(self, pen: Pen, given: Given | None, wanted: Wanted) -> None:
        self._pen, self._years, self._is_as_given = pen, wanted.years, wanted.is_as_given
        self._rows = [own.row for own in given.model.control.reader.parameter_rows] if given else []
        self._read = {own.place: own for own in parameters_in(given.model.configuration)} if given else {}
        self._last_phase = given.model.run.last_phase if given else _USUAL_PHASE
        self._written: set[str] = set()
        old_end = given.data.years[-1] if given else 0
        self._blocks = [
            [self._moved(pen.values[period_subject(block, period + 1)], old_end) for period in range(int(size))]
            for block, size in enumerate(pen.values[BLOCK_SIZES].values(), 1)
        ]

    def _moved(self, period: dict[str, float], old_end: int) -> Period:
        """One that ran to the old end runs to the new. None starts or ends more than a year after it."""
        first, last, end = int(period["first year"]), int(period["last year"]), self._years[-1]
        if end == old_end:
            return first, last
        first = min(first, end + 1)
        return first, max(end + min(last - old_end, 1) if last >= old_end else min(last, end), first) if last else 0

    def _covered(self, first: int, last: int | None) -> range:
        return range(max(first, self._years[0]), min(last or self._years[-1], self._years[-1]) + 1)

    def _block(self, changes: Sequence[Change], current: int, latest: int) -> int:
        """The number of a block with these periods, none past `latest`: the current one if it will do."""
        if not changes:
            return 0
        wanted = [self._covered(change.years.first, change.years.last) for change in changes]
        for number in filter(None, (current, *range(1, len(self._blocks) + 1))):
            periods = self._blocks[number - 1]
            will_do = self._is_as_given or all(last <= latest for _, last in periods)
            if will_do and [self._covered(*period) for period in periods] == wanted:
                return number
        firsts = [min(max(change.years.first, self._years[0]), latest) for change in changes]
        lasts = [min(change.years.last or latest, latest) for change in changes]
        self._blocks.append([(first, max(first, last)) for first, last in zip(firsts, lasts, strict=True)])
        return len(self._blocks)

    def subject_of(self, parameter: Parameter, if_new: str) -> str:
        return if_new if parameter.place is None else self._rows[parameter.place].subject

    def write(self, subject: str, own: Parameter, logged: bool = False, phase: int = _USUAL_PHASE) -> None:
        """Only what differs from the row that came in is changed. `phase` is for one that was not estimated before."""
        was, values = self._read.get(own.place), self._pen.values[subject]
        self._written.add(subject)
        if own.place is not None:
            values |= {column: entry.value for column, entry in self._rows[own.place].entries.items()}
        if own == was:
            return
        values[START] = own.start
        if own.estimated:
            values |= {LOWER: max(own.lower, _LEAST_LOGGED) if logged else own.lower, UPPER: own.upper}
            if was is None and not logged and own.upper > _WIDEST:
                values |= {LOWER: 0, UPPER: min(own.upper, 1000 * own.start)}
        else:  # ADMB wants even a fixed value to be well inside its bounds
            values.setdefault(LOWER, max(own.lower, _LEAST_LOGGED) if logged else own.lower)
            if values[LOWER] >= own.start:
                values[LOWER] = own.start / 2 if own.start > 0 else own.start - 1
            if values.setdefault(UPPER, own.upper) <= own.start:
                values[UPPER] = own.start * 2 if own.start > 0 else own.start + 1
        if was is None or was.estimated != own.estimated:
            phase = min(abs(int(values.get(PHASE, 0))) or phase, self._last_phase)
            values[PHASE] = phase if own.estimated else -phase
        if own.estimated and own.prior:
            assert own.prior.row.code is not None  # any other kind has been refused by its parameter's name
            first, second = (float(f"{x:.13g}") for x in own.prior.as_gmacs(values[LOWER], values[UPPER]))
            values |= {PRIOR: own.prior.row.code, PRIOR_CENTRE: first, PRIOR_SD: second}
        elif own.estimated or was is None:
            values[PRIOR] = 0
            values.setdefault(PRIOR_CENTRE, values[LOWER])
            values.setdefault(PRIOR_SD, values[UPPER])

    def write_changes(self, subject: str, changes: Sequence[Change], settings: str, logged: bool = False) -> None:
        """`settings` is the subject of the row that names their block.

        GMACS keeps gear and indices for one year past the data, but stops at an M or a molt in that year.
        """
        latest = self._years[-1] + (not subject.startswith(("M", "the molting")))
        changes = [change for change in changes if change.years.first <= latest or latest > self._years[-1]]
        block = self._block(changes, int(self._pen.values[settings].get(BLOCK, 0)), latest)
        self._pen.values[settings][BLOCK] = block
        for number, change in enumerate(changes, 1):
            self.write(f"{subject} in {period_subject(block, number)}", change.parameter, logged)

    def write_varying(
        self, subject: str, own: Varying, logged: bool = False, settings: str = "", phase: int = 2
    ) -> None:
        self.write(subject, own.base, logged, phase)
        self.write_changes(subject, own.changes, settings or subject, logged)

    def close(self, replaced: Sequence[str]) -> None:
        """Fixes the parameters of the `replaced` subjects that are no longer used, and writes the blocks."""
        for row in (self._rows[place] for place in self._read if place is not None):
            if row.subject.startswith(tuple(replaced)) and row.subject not in self._written and not self._is_as_given:
                self._pen.values[row.subject][PHASE] = -abs(row[PHASE].value)
        self._pen.set_one(BLOCK_COUNT, len(self._blocks))
        self._pen.set_each(BLOCK_SIZES, map(len, self._blocks))
        for block, periods in enumerate(self._blocks, 1):
            for number, (first, last) in enumerate(periods, 1):
                self._pen.values[period_subject(block, number)] = {"first year": first, "last year": last}
