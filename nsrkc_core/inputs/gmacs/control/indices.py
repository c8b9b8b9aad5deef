"""The abundance indices: catchabilities, extra CVs and weights."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

from nsrkc_core.dataset.gmacs.parts import CPUE, WINTER_CPUE, IndexParameter, IndexRows, IndexWeight, Varying, Years
from nsrkc_core.dataset.schema import FIRST_YEAR, TRAWL_PREFIX
from nsrkc_core.inputs.gmacs.control.reader import BLOCK, OVER_TIME, PLAIN, PRIOR, ControlReader
from nsrkc_core.inputs.gmacs.data_file import GmacsFile, Record
from nsrkc_core.inputs.gmacs.tape import Row

Key = TypeVar("Key", bound=Hashable)
LAMBDA, EMPHASIS, MIRROR = "lambda", "emphasis", "mirror"
POT_SERIES = {"summer": CPUE, "winter_pot": WINTER_CPUE}


def series_of(role: str) -> str | None:
    """None for a fleet whose index the model does not have."""
    return role.removeprefix(TRAWL_PREFIX) if role.startswith(TRAWL_PREFIX) else POT_SERIES.get(role)


def _rows_by(data: GmacsFile, key: Callable[[Record], Key]) -> dict[Key, list[IndexRows]]:
    """Each series cut where its key changes. The first and last pieces are open, and so take any year added."""
    by_series = defaultdict(list)
    keys = {}  # by the line of each row
    for record in sorted(data.indices, key=lambda record: record.fields["year"]):
        if series := series_of(data.role_of(record)):
            by_series[series].append(record)
            keys[record.line] = key(record)
    rows_by_key = defaultdict(list)
    for series, records in by_series.items():
        openers = [next(piece) for _, piece in groupby(records, key=lambda record: keys[record.line])]
        later_years = [int(record.fields["year"]) for record in openers[1:]]
        first_years = [FIRST_YEAR, *later_years]
        last_years = [*(year - 1 for year in later_years), None]
        for opener, first, last in zip(openers, first_years, last_years, strict=True):
            rows_by_key[keys[opener.line]].append(IndexRows(series=series, years=Years(first=first, last=last)))
    return rows_by_key


def _varying(reader: ControlReader, controls: Row, subject: str, vector: str, logged: bool) -> Varying:
    """Reads one index's parameter, and its value in each period."""
    reader.steady(controls)
    if not reader.layout.numbers_indices:
        controls[BLOCK].must_be([0], "Blocks of this did not work before GMACS 2.20.27")
    base = reader.parameter(reader.parameter_row(subject, PLAIN, vector, logged), positive=True)
    return Varying(base=base, changes=reader.changes(controls[BLOCK], subject, PLAIN, vector, logged, positive=True))


def _parameters(
    reader: ControlReader, controls: Sequence[Row], subjects: Sequence[str], vector: str, logged: bool, column: str
) -> list[IndexParameter]:
    """`column` of an index row says whose parameter it takes. One that no row takes does not matter."""
    owners: list[int] = []  # for each index, the one whose parameter it has: itself, or the one that it mirrors
    parameters: dict[int, Varying] = {}
    for index, (row, subject) in enumerate(zip(controls, subjects, strict=True)):
        mirrored = row[MIRROR].whole(0, len(controls))  # counts from 1, and 0 is none
        if mirrored > index:
            row[MIRROR].reject("an earlier index")
            owners.append(index)
        elif mirrored:
            owners.append(owners[mirrored - 1])
        else:
            owners.append(index)
            parameters[index] = _varying(reader, row, subject, vector, logged)
    taken = _rows_by(reader.data, lambda record: owners[int(record.fields[column]) - 1])
    return [
        IndexParameter(rows=taken[index], parameter=parameter)
        for index, parameter in parameters.items()
        if index in taken
    ]


def catchability_subject(number: int) -> str:
    return f"the catchability of index {number}"


def extra_cv_subject(number: int) -> str:
    return f"the extra CV of index {number}"


def settings_of(subject: str) -> str:
    return f"the settings of {subject}"


def catchability_settings(number: int) -> str:
    return settings_of(catchability_subject(number))


def extra_cv_settings(number: int) -> str:
    return settings_of(extra_cv_subject(number))


def _read_extra_cvs(reader: ControlReader, numbers: range) -> list[IndexParameter]:
    controls = [reader.tape.row(extra_cv_settings(number), (MIRROR, BLOCK, *OVER_TIME)) for number in numbers]
    subjects = [extra_cv_subject(number) for number in numbers]
    extra_cvs = _parameters(reader, controls, subjects, "log_add_cv", logged=True, column="series")
    for extra_cv in extra_cvs:
        varying = extra_cv.parameter
        for parameter in (varying.base, *(change.parameter for change in varying.changes)):
            if parameter.prior and parameter.place is not None:
                why = "GMACS applies a prior on an extra CV to the wrong value"
                reader.row_at(parameter.place)[PRIOR].refuse(why)
    return extra_cvs


class _Weight(NamedTuple):
    precision: float
    emphasis: float


def _weights(data: GmacsFile, controls: Sequence[Row]) -> list[IndexWeight]:
    """Only those that are not 1."""

    def controls_of(record: Record) -> Row:
        return controls[int(record.fields["index"]) - 1]

    def weight_of(record: Record) -> _Weight:
        row = controls_of(record)
        return _Weight(row[LAMBDA].positive(), row[EMPHASIS].within(0))

    weights = [
        IndexWeight(rows=rows, precision=weight.precision, emphasis=weight.emphasis)
        for weight, rows in _rows_by(data, weight_of).items()
        if weight != _Weight(precision=1, emphasis=1)
    ]
    for record in data.indices:
        if not series_of(data.role_of(record)) and weight_of(record).emphasis:
            why = "Only the surveys and the summer CPUE are fitted, and this index is another fleet's"
            controls_of(record)[EMPHASIS].refuse(why)
            break
    return weights


def read_indices(reader: ControlReader) -> tuple[list[IndexParameter], list[IndexParameter], list[IndexWeight]]:
    """A row's last column chooses its catchability and weights, and its first its extra CV."""
    numbers = range(1, len(reader.data.index_types) + 1)
    columns = ("analytic switch", LAMBDA, EMPHASIS, MIRROR, BLOCK, *OVER_TIME)
    controls = [reader.tape.row(catchability_settings(number), columns) for number in numbers]
    for row in controls:
        row["analytic switch"].must_be([0], "An analytic catchability is not followed")
    subjects = [catchability_subject(number) for number in numbers]
    catchabilities = _parameters(reader, controls, subjects, "survey_q", logged=False, column="index")
    extra_cvs = _read_extra_cvs(reader, numbers)
    return catchabilities, extra_cvs, _weights(reader.data, controls)
