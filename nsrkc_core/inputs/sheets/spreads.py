"""A column of standard errors or CVs, converted to the one that its table keeps."""

import math
from dataclasses import replace

from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import Problem, quoted
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import spread_kind
from nsrkc_core.inputs.sheets.units import tidy

SPREAD_COLUMNS = {"trawl": ("abundance_thousands", "cv"), "cpue": ("cpue", "cv"), "cpue_single_glm": ("cpue", "se")}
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


def with_own_spread(table: Table, header: str, answers: Answers) -> tuple[Table, list[str]]:
    """With notes. `header` is what the file calls the table's last column."""
    estimate, column = SPREAD_COLUMNS[table.name]
    meaning = _meaning(table, header, answers)
    note = f"{table.file}: {quoted(header)} is read as {_MEANINGS[meaning].lower()}"
    if meaning == ("cv" if column == "cv" else "absolute"):
        return table, [f"{note}."] * (spread_kind(header) != meaning)
    rows = (
        (*row[:-1], _converted(row[-1], value, meaning, column) if row[-1] and value else None)
        for row, value in zip(table.rows, table.column(estimate), strict=True)
    )
    return replace(table, rows=tuple(rows)), [f"{note}, and converted to {column}."]
