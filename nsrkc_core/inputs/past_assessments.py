"""A table of the MMB series that earlier assessments estimated."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import is_missing, is_spreadsheet_error, parse_cell
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.limits import MAX_TICKET_ROWS
from nsrkc_core.dataset.parsing import table_style
from nsrkc_core.dataset.schema import Column
from nsrkc_core.errors import InputError, Problem, listed, quoted
from nsrkc_core.inputs.archives import File, is_zip
from nsrkc_core.inputs.history_layouts import (
    TABLE,
    HistoryColumns,
    header_score,
    history_columns,
    with_second_header_row,
)
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import unknown_in_brackets
from nsrkc_core.inputs.sheets.grids import Sheet, rows_in_words, text_sheet
from nsrkc_core.inputs.sheets.headers import body, header_position, header_row
from nsrkc_core.inputs.sheets.printed_tables import (
    Layout,
    split_year_notes,
    titled_layout,
    without_footnote_marks,
    without_units_row,
)
from nsrkc_core.inputs.sheets.slips import Slip, far_years, published_scale, stray_year
from nsrkc_core.inputs.sheets.stated_units import Measured, StatedUnits, is_unit_column
from nsrkc_core.inputs.sheets.units import tidy, units_of
from nsrkc_core.inputs.sheets.workbooks import workbook_sheets
from nsrkc_core.inputs.text import decode

_MMB = Column("mmb_million_lb", positive=True)
_YEAR = Column("year", "year", crab_years=True)
_COLUMNS = {"assessment": Column("assessment", "text"), "year": _YEAR, "mmb": _MMB}
_NAMED_BY_YEAR = re.compile(r"(1[, ]?9|2[,. ]?0)\d\d([.,]0+)?")  # as a spreadsheet may format a number
_MOST_YEARS_PROJECTED = 2
_MOST_MILLION_LB = 50
_LONGEST_CHANGE = 300


class Series(NamedTuple):
    """In million lb. `change` is what was new in that assessment's model."""

    mmb: dict[int, float]
    change: list[str]


class PastSeries(NamedTuple):
    by_assessment: dict[str, Series]
    notes: list[str]


class _Estimate(NamedTuple):
    """One MMB, first as its raw cells and then parsed. `position` is that of its column."""

    line: int
    position: int
    assessment: Any
    year: Any
    mmb: Any
    change: Any


def _sheet(file: File) -> Sheet:
    if is_zip(file):
        sheets = workbook_sheets(file.content, file.name, MAX_TICKET_ROWS)
    else:
        sheets = [text_sheet(decode(file.content, file.name), file.name, header_score, MAX_TICKET_ROWS)]
    sheets = [sheet for sheet in sheets if sheet.rows and header_score(header_row(sheet, header_score).cells) > 1]
    if not sheets:
        raise InputError(Problem("there is no header row that names the columns assessment, year and MMB", file.name))
    if len(sheets) > 1:
        raise InputError(Problem("more than one sheet holds assessments: put them all on one", file.name))
    return sheets[0]


def _layout(sheet: Sheet) -> Layout:
    start = header_position(sheet, header_score)
    header, *below = sheet.rows[start:]
    rows = [header, *(row for row in below if row.cells != header.cells)]
    layout = titled_layout(sheet._replace(rows=rows), sheet.rows[:start])
    return without_units_row(with_second_header_row(layout))


def _raw_estimates(layout: Layout, columns: HistoryColumns, notes: list[str]) -> list[_Estimate]:
    """One for each cell of MMB that is filled."""
    file = layout.sheet.file
    keys = [position for position in (columns.assessment, columns.year, columns.change) if position is not None]
    positions = [*keys, *(column.position for column in columns.mmb)]
    # Headers such as 21.0 and 2.10 would be one name to `body`, so it is given names that cannot be confused.
    names = {position: f"column{position}" for position in positions}
    header = [names.get(position, cell) for position, cell in enumerate(layout.header)]
    renamed = layout.with_rows(header, layout.data_rows).sheet
    cells = body(renamed, lambda _: 0, {name: [name] for name in names.values()}, TABLE)
    estimates = []
    for line, row in zip(cells.lines, cells.rows, strict=True):
        cell: dict[int | None, Any] = dict(zip(positions, row, strict=True))
        for column in columns.mmb:
            if not is_missing(cell[column.position]):
                assessment = column.assessment or cell[columns.assessment]
                year = column.year or cell[columns.year]
                mmb = cell[column.position]
                estimates.append(_Estimate(line, column.position, assessment, year, mmb, cell.get(columns.change)))
    notes += [*cells.notes, *cells.warnings]
    if without_mmb := set(cells.lines) - {estimate.line for estimate in estimates}:
        notes.append(f"{file}, {rows_in_words(without_mmb)}: passed over, for lack of an MMB.")
    if unused := [header for header in cells.unused if not is_unit_column(header)]:
        notes.append(f"{file}: these columns are not read: {', '.join(unused)}.")
    return estimates


def _parsed(raw_estimates: Sequence[_Estimate], sheet: Sheet) -> list[_Estimate]:
    style = table_style([_MMB], [[raw.mmb] for raw in raw_estimates], sheet.usual_mark)
    estimates, problems = [], []
    for raw in raw_estimates:
        values = {}
        for name, column in _COLUMNS.items():
            try:
                values[name] = parse_cell(getattr(raw, name), column, style)
            except ValueError as error:
                problems.append(Problem(str(error), sheet.file, TABLE, raw.line, name))
        if is_spreadsheet_error(raw.assessment):
            cause = f"{quoted(raw.assessment)} is not a name but a spreadsheet's error"
            problems.append(Problem(cause, sheet.file, TABLE, raw.line, "assessment"))
        elif _NAMED_BY_YEAR.fullmatch(values.get("assessment", "")):
            values["assessment"] = re.sub(r"\D", "", values["assessment"])[:4]
        estimates.append(raw._replace(**values))
    if problems:
        raise InputError(dict.fromkeys(problems))
    return estimates


def _times(estimates: Sequence[_Estimate], factor: float) -> list[_Estimate]:
    return [estimate._replace(mmb=tidy(estimate.mmb * factor)) for estimate in estimates]


def _at_the_stocks_scale(
    estimates: list[_Estimate], file: str, is_unit_stated: bool, answers: Answers, notes: list[str]
) -> list[_Estimate]:
    """Asks about one column's values if any is far from the stock's MMB."""
    scale = published_scale(_MMB)
    far = [estimate for estimate in estimates if scale.is_far_from(estimate.mmb)]
    if not far:
        return estimates
    rows = rows_in_words(estimate.line for estimate in far)
    amounts = listed(f"{estimate.mmb:,g}" for estimate in far)
    finding = f"{file}, {rows}, column mmb: {amounts} million lb is far from {scale}"
    advice = "Correct the value, or name the unit in the header, as in MMB (t)"
    fitting = {
        unit.name: unit
        for unit in units_of(_MMB)
        if not is_unit_stated and not any(scale.is_far_from(estimate.mmb * unit.factor) for estimate in estimates)
    }
    choices = {name: f"Convert from {name}" for name in fitting} | {"skip": f"Pass over {rows}"}
    if all(1 / _MOST_MILLION_LB <= estimate.mmb <= _MOST_MILLION_LB for estimate in far):
        choices["keep"] = "Keep the values"
    question = Question(f"scale:{file}:{far[0].position}", f"{finding}. {advice}, or choose here.", choices)
    answer = answers.to(question, Problem(f"{finding}. {advice}"))
    if answer == "keep":
        notes.append(f"{finding}. Kept as given.")
        return estimates
    if answer == "skip":
        notes.append(f"{finding}. Not read.")
        return [estimate for estimate in estimates if not scale.is_far_from(estimate.mmb)]
    notes.append(f"{finding}. The column is converted from {answer}.")
    return _times(estimates, fitting[answer].factor)


def _in_million_lb(
    estimates: Sequence[_Estimate], layout: Layout, columns: HistoryColumns, answers: Answers, notes: list[str]
) -> list[_Estimate]:
    by_position: dict[int, list[_Estimate]] = {column.position: [] for column in columns.mmb}
    for estimate in estimates:
        by_position[estimate.position].append(estimate)
    measured_columns = []
    for column in columns.mmb:
        values = [estimate.mmb for estimate in by_position[column.position]]
        header = str(layout.header[column.position])
        unknown = "" if column.assessment or column.year else unknown_in_brackets(header)
        measured_columns.append(
            Measured(quoted(header), _MMB, column.position, column.unit_words, values, unknown_words=unknown)
        )
    stated = StatedUnits(layout, TABLE, measured_columns, answers)
    converted = []
    scale_notes: list[str] = []
    for measured in measured_columns:
        unit = stated.of(measured)
        of_column = _times(by_position[measured.position], unit.factor if unit else 1)
        converted += _at_the_stocks_scale(of_column, layout.sheet.file, unit is not None, answers, scale_notes)
    notes += [*stated.notes, *scale_notes]
    return converted


def _without_slipped_years(
    estimates: list[_Estimate], file: str, base: Dataset, answers: Answers, notes: list[str]
) -> list[_Estimate]:
    far = far_years({estimate.year for estimate in estimates}, base.first_year, base)
    years_of = defaultdict(set)
    for estimate in estimates:
        years_of[estimate.assessment].add(estimate.year)
    strays = {assessment: stray_year(years) for assessment, years in years_of.items()}

    assessment_years = {name: int(name) for name in years_of if _NAMED_BY_YEAR.fullmatch(name)}
    far_assessments = far_years(assessment_years.values(), base.first_year, base)

    def is_doubtful(estimate: _Estimate) -> bool:
        assessed = assessment_years.get(estimate.assessment)
        if assessed and (assessed in far_assessments or estimate.year > assessed + _MOST_YEARS_PROJECTED):
            return True
        return estimate.year in far or estimate.year == strays[estimate.assessment]

    doubtful = list(filter(is_doubtful, estimates))
    if not doubtful:
        return estimates
    lines = frozenset(estimate.line for estimate in doubtful)
    years = listed(
        dict.fromkeys(f"{estimate.year} of assessment {quoted(estimate.assessment)}" for estimate in doubtful)
    )
    finding = f"{file}, {rows_in_words(lines)}: the year {years} does not fit the other years"
    if Slip(f"year:{file}", finding, lines).is_kept(answers):
        notes.append(f"{finding}. Kept as given.")
        return estimates
    notes.append(f"{finding}. Not read.")
    return [estimate for estimate in estimates if not is_doubtful(estimate)]


def _by_assessment(estimates: Sequence[_Estimate], file: str) -> dict[str, Series]:
    by_assessment: dict[str, Series] = {}
    problems = []
    for estimate in estimates:
        series = by_assessment.setdefault(estimate.assessment, Series({}, []))
        if series.mmb.setdefault(estimate.year, estimate.mmb) != estimate.mmb:
            cause = f"assessment {quoted(estimate.assessment)} has another MMB for {estimate.year} in an earlier cell"
            problems.append(Problem(cause, file, TABLE, estimate.line, "year"))
        change = "" if is_missing(estimate.change) else " ".join(str(estimate.change).split())
        if change and change not in series.change:
            series.change.append(change)
            if sum(map(len, series.change)) > _LONGEST_CHANGE:
                problems.append(Problem(f"is over {_LONGEST_CHANGE} characters", file, TABLE, estimate.line, "change"))
    if problems:
        raise InputError(problems)
    return by_assessment


def read_past_series(file: File, base: Dataset, answers: Answers) -> PastSeries:
    """Raises Unanswered if something must be asked first. The years of `base` show which years are likely."""
    sheet = _sheet(file)
    layout = _layout(sheet)
    columns = history_columns(layout)
    numbers = [column.position for column in columns.mmb]
    layout = without_footnote_marks(layout, numbers if columns.year is None else [columns.year, *numbers])
    notes = [*layout.notes, *layout.warnings]
    raw_estimates = _raw_estimates(layout, columns, notes)
    estimates = _parsed(raw_estimates, sheet)
    notes += split_year_notes(sheet.file, (raw.year for raw in raw_estimates), _YEAR)
    estimates = _in_million_lb(estimates, layout, columns, answers, notes)
    estimates = _without_slipped_years(estimates, sheet.file, base, answers, notes)
    if not estimates:
        raise InputError(Problem("there is no row with an MMB", sheet.file))
    return PastSeries(_by_assessment(estimates, sheet.file), notes)
