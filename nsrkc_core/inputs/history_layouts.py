"""Where a table of earlier assessments keeps its MMB: in one column, one for each assessment, or one for each year."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from nsrkc_core.dataset.dates import is_split_year
from nsrkc_core.dataset.schema import SPECIFICATIONS
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.sheets.column_names import MMB_NAME, namings
from nsrkc_core.inputs.sheets.grids import is_blank
from nsrkc_core.inputs.sheets.headers import words
from nsrkc_core.inputs.sheets.printed_tables import Layout, cell_at
from nsrkc_core.inputs.sheets.units import is_unit

TABLE = "earlier assessments"
_ASSESSMENT = re.compile(r"(assessment|safe) ?(year|name)?( ?[a-f1-9])?")
_MODEL = re.compile(r"model( name)?")
_CHANGE = re.compile(r"changes?|what ?changed|model ?change")
_MMB = re.compile(rf"(biomass\W*)?({MMB_NAME})(\W*mmb)?", re.IGNORECASE)
_FILLERS = re.compile(r"\b(assessment|safe|from|in|by)\b|[()\[\]*†‡]|\^\w", re.IGNORECASE)
_NO_ESTIMATE = re.compile(r"\b(cv|sd|se|ci|lower|upper|low|high|lci|uci|percent|ratio|change|b ?msy|msst|ofl|abc)\b")
_MOST_WORDS = 12  # of a header
_NUMBERED_NAME = re.compile(r"((m|model) )?\S*\d\S*", re.IGNORECASE)
_PLAIN_YEAR = re.compile(r"\d{4}(\.0+)?")


class MmbColumn(NamedTuple):
    """In a wide table, its header gives the `assessment` or the `year` of all its values."""

    position: int
    unit_words: str
    assessment: str | None = None
    year: str | None = None


class HistoryColumns(NamedTuple):
    """Positions in the header. `assessment` or `year` is None if the headers of the MMB give that."""

    assessment: int | None
    year: int | None
    change: int | None
    mmb: list[MmbColumn]


def _positions(header: Sequence[Any], pattern: re.Pattern[str]) -> list[int]:
    return [position for position, cell in enumerate(header) if pattern.fullmatch(words(cell))]


def _status_positions(header: Sequence[Any], column: str) -> list[int]:
    """Of a column that the status table has too, under any of its names."""
    named = [namings(cell).get(SPECIFICATIONS) for cell in header]
    positions = {position: naming for position, naming in enumerate(named) if naming and naming.column.name == column}
    return [position for position, naming in positions.items() if naming.is_exact] or list(positions)


def _label_and_unit(cell: Any) -> tuple[str, str]:
    """The header "MMB 2019 (1000 t)" gives "2019" and "1000 t". The label stays as it was typed."""
    parts = _FILLERS.sub(" ", _MMB.sub(" ", str(cell).replace("_", " "))).split()
    unit_words = ""
    cuts = range(min(len(parts), _MOST_WORDS))
    at_the_end = [(cut, len(parts)) for cut in cuts]
    at_the_start = [(0, cut) for cut in reversed(cuts)]
    for start, end in (*at_the_end, *at_the_start):
        if is_unit(words(" ".join(parts[start:end]))):
            unit_words = words(" ".join(parts[start:end]))
            del parts[start:end]
            break
    return " ".join(parts).strip(" ,;:-–"), unit_words


def _wide_positions(header: Sequence[Any], taken: Sequence[int]) -> list[int]:
    """The columns that name the MMB and something more, or failing those, any named by a year or a model's number."""
    possible = [
        position
        for position, cell in enumerate(header)
        if position not in taken and not is_blank(cell) and not _NO_ESTIMATE.search(words(cell))
    ]
    labels = {position: _label_and_unit(header[position])[0] for position in possible}
    of_mmb = [position for position in possible if labels[position] and _MMB.search(str(header[position]))]
    return of_mmb or [position for position in possible if _NUMBERED_NAME.fullmatch(labels[position])]


def header_score(cells: Sequence[Any]) -> float:
    """How many of the table's columns a row names."""
    keys = [_positions(cells, _ASSESSMENT) or _positions(cells, _MODEL), _status_positions(cells, "year")]
    key_positions = [position for positions in keys for position in positions]
    has_mmb = _status_positions(cells, "mmb_million_lb") or (key_positions and _wide_positions(cells, key_positions))
    return sum(map(bool, [*keys, _positions(cells, _CHANGE), has_mmb]))


def _wide_columns(header: Sequence[Any], key: int, is_by_year: bool) -> list[MmbColumn]:
    columns = []
    for position in _wide_positions(header, [key]):
        label, unit_words = _label_and_unit(header[position])
        if not is_by_year:
            columns.append(MmbColumn(position, unit_words, assessment=label))
        elif _PLAIN_YEAR.fullmatch(label) or is_split_year(label):
            columns.append(MmbColumn(position, unit_words, year=label))
    return columns


def with_second_header_row(layout: Layout) -> Layout:
    """In a wide table, "MMB" may span a second row that names the assessments, and has nothing under "Year"."""
    header = layout.header
    years = _status_positions(header, "year")
    if not layout.data_rows or not years or _positions(header, _ASSESSMENT) or _positions(header, _MODEL):
        return layout
    below = layout.data_rows[0].cells
    if _wide_positions(header, years) or not is_blank(cell_at(below, years[0])):
        return layout
    joined, heading = [], ""
    for upper, lower in zip_longest(header, below):
        heading = upper or heading
        joined.append(upper if is_blank(lower) else f"{heading} {lower}")
    return layout.with_rows(joined, layout.data_rows[1:])


def history_columns(layout: Layout) -> HistoryColumns:
    header = layout.header
    positions = {
        "assessment": _positions(header, _ASSESSMENT) or _positions(header, _MODEL),
        "year": _status_positions(header, "year"),
        "mmb": _status_positions(header, "mmb_million_lb"),
        "change": _positions(header, _CHANGE),
    }

    def refusal(cause: str, columns: Sequence[str]) -> InputError:
        return InputError(Problem(cause, layout.sheet.file, TABLE, layout.header_line, column) for column in columns)

    assessment, year, change = (next(iter(positions[name]), None) for name in ("assessment", "year", "change"))
    wide = []
    if assessment is None and year is not None:
        wide = _wide_columns(header, year, is_by_year=False)
    elif year is None and assessment is not None:
        wide = _wide_columns(header, assessment, is_by_year=True)
    if wide:
        del positions["mmb"]
    if repeated := [name for name, places in positions.items() if len(places) > 1]:
        raise refusal("this column appears twice", repeated)
    if wide:
        return HistoryColumns(assessment, year, change, wide)
    if missing := [name for name in ("assessment", "year", "mmb") if not positions[name]]:
        raise refusal("this column is missing", missing)
    (mmb,) = positions["mmb"]
    return HistoryColumns(assessment, year, change, [MmbColumn(mmb, namings(header[mmb])[SPECIFICATIONS].unit_words)])
