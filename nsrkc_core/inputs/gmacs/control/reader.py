"""What every section of a control file is made of: blocks of years, and rows of parameters."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.parts import Change, Parameter, Varying, Years
from nsrkc_core.dataset.gmacs.priors import BETA_ON_A_CURVE, GMACS_PRIORS, PRIORS, Prior
from nsrkc_core.dataset.limits import MAX_PERIODS
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.layouts import Layout
from nsrkc_core.inputs.gmacs.tape import Entry, Row, Tape

START, LOWER, UPPER, PHASE = "initial value", "lower bound", "upper bound", "phase"
PRIOR, PRIOR_CENTRE, PRIOR_SD = "prior type", "first prior value", "second prior value"
BLOCK, BLOCK_FUNCTION, RELATIVE = "block number", "block function", "relative switch"
ENVIRONMENT, WALK = "environmental link", "random-walk switch"
# The columns of a plain parameter's row, and of a main one's, which can also change over time.
PLAIN = (START, LOWER, UPPER, PRIOR, PRIOR_CENTRE, PRIOR_SD, PHASE)
OVER_TIME = (ENVIRONMENT, "environmental variable", WALK, "random-walk block", "random-walk sd")
MAIN = (*PLAIN, BLOCK, BLOCK_FUNCTION, *OVER_TIME)
CLASS_NAMES = tuple(f"{mm} mm" for mm in LENGTHS_MM)
GEAR_VECTOR = "S_pars_est"
BLOCK_COUNT = "the number of blocks"
BLOCK_SIZES = "the number of periods"


class ParameterRow(NamedTuple):
    """`vector` is the array of gmacs.par that holds its estimate, as a log if `logged`."""

    row: Row
    vector: str
    logged: bool


def period_subject(block: int, period: int) -> str:
    return f"period {period} of block {block}"


class ControlReader:
    """`starts` take the place of the initial values, as those of a gmacs.pin do."""

    def __init__(
        self, tape: Tape, layout: Layout, data: GmacsFile, last_phase: int, starts: Sequence[float] = ()
    ) -> None:
        self.tape = tape
        self.layout = layout
        self.data = data
        self._last_phase = last_phase
        self._starts = starts
        self.parameter_rows: list[ParameterRow] = []
        self._blocks: list[list[Row]] = []

    def read_blocks(self) -> None:
        numbers = range(1, self.tape.one(BLOCK_COUNT).whole(0, 100) + 1)
        sizes = self.tape.each(BLOCK_SIZES, [f"block {number}" for number in numbers])
        for number, size in zip(numbers, sizes, strict=True):
            periods = range(1, size.whole(0, 500) + 1)
            subjects = [period_subject(number, period) for period in periods]
            self._blocks.append([self.tape.row(subject, ("first year", "last year")) for subject in subjects])

    def is_estimated(self, phase: Entry) -> bool:
        return 0 < phase.whole() <= self._last_phase

    def periods(self, block: Entry) -> list[Years]:
        """A period that reaches the last year of data runs on with them."""
        number = block.whole(0, len(self._blocks))
        if not number:
            return []
        rows = self._blocks[number - 1]
        years = self.data.years
        if len(rows) > MAX_PERIODS:
            block.stop(f"That block has more than the limit of {MAX_PERIODS} periods")
            return []
        periods = []
        for row in rows:
            first = row["first year"].whole(max(years[0], FIRST_YEAR), LAST_YEAR)
            last = row["last year"].whole(first, LAST_YEAR) if row["last year"].value else None
            periods.append(Years(first=first, last=last if last and last < years[-1] else None))
        in_order = sorted(zip(periods, rows, strict=True), key=lambda pair: pair[0].first)
        for (earlier, _), (later, row) in pairwise(in_order):
            if later.first in earlier and later.first <= years[-1]:
                row["first year"].refuse("Periods that overlap are not followed")
        return periods

    def steady(self, row: Row) -> None:
        """Refuses an environmental link or a random walk, whose parameters would follow."""
        row[ENVIRONMENT].choice({0: "none", 1: "additive", 2: "multiplicative", 3: "exponential"}, [0])
        row[WALK].choice({0: "none", 1: "a random walk"}, [0])

    def parameter_row(self, subject: str, columns: Sequence[str], vector: str, logged: bool = False) -> int:
        """Reads a parameter's row, and returns its place among `parameter_rows`."""
        self.parameter_rows.append(ParameterRow(self.tape.row(subject, columns), vector, logged))
        return len(self.parameter_rows) - 1

    def row_at(self, place: int) -> Row:
        return self.parameter_rows[place].row

    def _prior(self, row: Row, vector: str) -> Prior | None:
        """Code 0 is uniform."""
        code = row[PRIOR].whole(0, max(GMACS_PRIORS))
        if code not in GMACS_PRIORS:
            row[PRIOR].must_be([0], "That kind of prior is not followed")
            return None
        kind = PRIORS[GMACS_PRIORS[code]]
        if kind.bounded and vector == GEAR_VECTOR:
            row[PRIOR].refuse(BETA_ON_A_CURVE)
            return None
        first = row[PRIOR_CENTRE].positive() if kind.positive or kind.bounded else row[PRIOR_CENTRE].value
        centre, sd = kind.from_gmacs(first, row[PRIOR_SD].positive(), row[LOWER].value, row[UPPER].value)
        return Prior(kind=GMACS_PRIORS[code], centre=centre, sd=sd)

    def parameter(self, place: int, positive: bool = False) -> Parameter:
        """GMACS ignores a fixed parameter's prior and bounds."""
        row, vector, logged = self.parameter_rows[place]
        start, lower, upper = row[START], row[LOWER].value, row[UPPER].value
        if self._starts:
            pinned = self._starts[place]  # which may be a rounded bound
            pinned = next((edge for edge in (lower, upper) if math.isclose(pinned, edge, rel_tol=1e-9)), pinned)
            start = start._replace(value=pinned, meaning=f"{start.meaning}, as gmacs.pin sets it,")
        if positive or logged:
            start.positive()
        if not self.is_estimated(row[PHASE]):
            lower, upper = min(lower, start.value), max(upper, start.value)
            return Parameter(start=start.value, lower=lower, upper=upper, estimated=False, place=place)
        if positive or logged:
            row[LOWER].within(0)
        if upper <= lower:
            row[UPPER].reject("above the lower bound")
            return Parameter(start=start.value, lower=lower, upper=upper, place=place)
        return Parameter(
            start=start.within(lower, upper), lower=lower, upper=upper, prior=self._prior(row, vector), place=place
        )

    def changes(
        self, block: Entry, subject: str, columns: Sequence[str], vector: str, logged: bool, positive: bool
    ) -> list[Change]:
        """Reads a row for each period of the block."""
        changes = []
        for number, years in enumerate(self.periods(block), 1):
            place = self.parameter_row(
                f"{subject} in {period_subject(int(block.value), number)}", columns, vector, logged
            )
            if RELATIVE in columns:
                self.row_at(place)[RELATIVE].must_be([0], "A value relative to the other years' is not followed")
            changes.append(Change(years=years, parameter=self.parameter(place, positive)))
        return changes

    def main_parameters(
        self, subjects: Sequence[str], vector: str, logged: bool = False, positive: bool = False
    ) -> list[Varying]:
        """A row for each, and then the rows of their blocks."""
        places = [self.parameter_row(subject, MAIN, vector, logged) for subject in subjects]
        parameters = []
        for place in places:
            row = self.row_at(place)
            self.steady(row)
            changes = self.changes(row[BLOCK], row.subject, (*PLAIN, RELATIVE), vector, logged, positive)
            parameters.append(Varying(base=self.parameter(place, positive), changes=changes))
        return parameters
