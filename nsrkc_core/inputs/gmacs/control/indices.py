"""The abundance indices: catchabilities, extra CVs and weights."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import groupby, pairwise
from typing import TypeVar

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
    by_series, found = defaultdict(list), defaultdict(list)
    for record in sorted(data.indices, key=lambda record: record.fields["year"]):
        if series := series_of(data.role_of(record)):
            by_series[series].append((key(record), int(record.fields["year"])))
    for series, keyed in by_series.items():
        runs = [(own, next(rows)[1]) for own, rows in groupby(keyed, key=lambda pair: pair[0])]
        edges = [FIRST_YEAR, *(first for _, first in runs[1:]), None]
        for (own, _), (first, following) in zip(runs, pairwise(edges), strict=True):
            years = Years(first=first, last=following - 1 if following else None)
            found[own].append(IndexRows(series=series, years=years))
    return found


def _parameters(
    reader: ControlReader, controls: Sequence[Row], vector: str, logged: bool, column: str
) -> list[IndexParameter]:
    """`column` of an index row says whose parameter it takes. One that no row takes does not matter."""
    owners: list[int] = []
    parameters: dict[int, Varying] = {}
    for at, row in enumerate(controls):
        if mirrored := row[MIRROR].whole(0, len(controls)):
            if mirrored > at:
                row[MIRROR].reject("an earlier index")
            owners.append(owners[mirrored - 1] if mirrored <= at else at)
            continue
        owners.append(at)
        reader.steady(row)
        if not reader.layout.numbers_indices:
            row[BLOCK].must_be([0], "Blocks of this did not work before GMACS 2.20.27")
        subject = row.subject.replace("the settings of ", "")
        base = reader.parameter(reader.parameter_row(subject, PLAIN, vector, logged), positive=True)
        parameters[at] = Varying(base=base, changes=reader.changes(row[BLOCK], subject, PLAIN, vector, logged, True))
    taken = _rows_by(reader.data, lambda record: owners[int(record.fields[column]) - 1])
    return [IndexParameter(rows=taken[at], parameter=own) for at, own in parameters.items() if at in taken]


def catchability_settings(number: int) -> str:
    return f"the settings of the catchability of index {number}"


def extra_cv_settings(number: int) -> str:
    return f"the settings of the extra CV of index {number}"


def read_indices(reader: ControlReader) -> tuple[list[IndexParameter], list[IndexParameter], list[IndexWeight]]:
    """A row's last column chooses its catchability and weights, and its first its extra CV."""
    tape, numbers = reader.tape, range(1, len(reader.data.index_types) + 1)
    columns = ("analytic switch", LAMBDA, EMPHASIS, MIRROR, BLOCK, *OVER_TIME)
    controls = [tape.row(catchability_settings(number), columns) for number in numbers]
    for row in controls:
        row["analytic switch"].must_be([0], "An analytic catchability is not followed")
    catchabilities = _parameters(reader, controls, "survey_q", False, "index")
    cv_controls = [tape.row(extra_cv_settings(number), (MIRROR, BLOCK, *OVER_TIME)) for number in numbers]
    extra_cvs = _parameters(reader, cv_controls, "log_add_cv", True, "series")
    for shared in extra_cvs:
        for own in (shared.parameter.base, *(change.parameter for change in shared.parameter.changes)):
            if own.prior and own.place is not None:
                reader.row_at(own.place)[PRIOR].refuse("GMACS applies a prior on an extra CV to the wrong value")

    def weights(record: Record) -> tuple[float, float]:
        row = controls[int(record.fields["index"]) - 1]
        return row[LAMBDA].positive(), row[EMPHASIS].within(0)

    weighted = [
        IndexWeight(rows=rows, precision=precision, emphasis=emphasis)
        for (precision, emphasis), rows in _rows_by(reader.data, weights).items()
        if (precision, emphasis) != (1, 1)
    ]
    for record in reader.data.indices:
        if not series_of(reader.data.role_of(record)) and weights(record)[1]:
            emphasis = controls[int(record.fields["index"]) - 1][EMPHASIS]
            emphasis.refuse("Only the surveys and the summer CPUE are fitted, and this index is another fleet's")
            break
    return catchabilities, extra_cvs, weighted
