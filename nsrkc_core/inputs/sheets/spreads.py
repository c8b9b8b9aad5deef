"""A column of standard errors or CVs, converted to the one that its table keeps."""

import math
from dataclasses import replace
from typing import NamedTuple

from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import Problem, quoted
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import spread_kind
from nsrkc_core.inputs.sheets.units import tidy


class SpreadColumns(NamedTuple):
    estimate: str
    spread: str


SPREAD_COLUMNS = {
    "trawl": SpreadColumns("abundance_thousands", "cv"),
    "cpue": SpreadColumns("cpue", "cv"),
    "cpue_single_glm": SpreadColumns("cpue", "se"),
}
_MEANINGS = {
    "absolute": "A standard error in the units of the estimate",
    "log": "A standard error on the log scale",
    "cv": "A coefficient of variation",
}
_LARGEST_LOG_ERROR = 10  # its CV is far out of range already, and larger ones overflow


def _meaning(table: Table, header: str, answers: Answers) -> str:
    if (kind := spread_kind(header)) != "unclear":
        return kind
    text = f"{table.file}: what does the column {quoted(header)} hold?"
    cause = "this could be on the log scale or not: name the column absolute_se, log_se or cv"
    unattended = "absolute" if table.name == "cpue_single_glm" else Problem(cause, table.file, table.name, None, header)
    return answers.to(Question(f"spread:{table.file}:{table.name}", text, _MEANINGS), unattended)


def _converted(spread: float, estimate: float, meaning: str, column: str) -> float:
    if meaning == "absolute":
        return tidy(spread / estimate)
    cv = math.sqrt(math.expm1(min(spread, _LARGEST_LOG_ERROR) ** 2)) if meaning == "log" else spread
    return tidy(cv if column == "cv" else cv * estimate)


def with_stored_spread(table: Table, header: str, answers: Answers) -> tuple[Table, list[str]]:
    """Gives the converted table, and notes. `header` is what the file calls the table's last column."""
    columns = SPREAD_COLUMNS[table.name]
    stored_meaning = "cv" if columns.spread == "cv" else "absolute"
    meaning = _meaning(table, header, answers)
    note = f"{table.file}: {quoted(header)} is read as {_MEANINGS[meaning].lower()}"
    if meaning == stored_meaning:
        header_says_so = spread_kind(header) == meaning
        return table, [] if header_says_so else [f"{note}."]
    rows = []
    for (*other_cells, spread), estimate in zip(table.rows, table.column(columns.estimate), strict=True):
        converted = _converted(spread, estimate, meaning, columns.spread) if spread and estimate else None
        rows.append((*other_cells, converted))
    return replace(table, rows=tuple(rows)), [f"{note}, and converted to {columns.spread}."]
