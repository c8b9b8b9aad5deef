"""A survey name that the data do not have yet. It is more often a slip than a new survey."""

from dataclasses import replace
from difflib import SequenceMatcher

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.merging import UncheckedTable
from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.dataset.table import Row
from nsrkc_core.errors import quoted
from nsrkc_core.inputs.questions import Answers, Question

_NEW = "a new survey"
_MOST_ROWS_OF_A_SLIP = 2
_ALIKE = 0.7  # difflib's ratio, which is 1 for the same spelling
_TABLES_WITH_SURVEYS = ("trawl", "length_compositions")


def _survey(table: str, row: Row) -> str | None:
    """None for lengths that were sampled from pots."""
    if table == "trawl":
        _year, survey, *_ = row
        return survey
    source, *_ = row
    return source.removeprefix(TRAWL_PREFIX) if source.startswith(TRAWL_PREFIX) else None


def _with_survey(table: str, row: Row, survey: str) -> Row:
    if table == "trawl":
        year, _, *other_cells = row
        return (year, survey, *other_cells)
    _, *other_cells = row
    return (TRAWL_PREFIX + survey, *other_cells)


def _renamed(unchecked: UncheckedTable, old: str, new: str) -> UncheckedTable:
    table = unchecked.table
    rows = (_with_survey(table.name, row, new) if _survey(table.name, row) == old else row for row in table.rows)
    return unchecked._replace(table=replace(table, rows=tuple(rows)))


def _are_alike(known: str, new: str) -> bool:
    return known in new or new in known or SequenceMatcher(None, known, new).ratio() > _ALIKE


def _question(new: str, finding: str, alike: list[str], known: list[str]) -> Question:
    offered = alike if alike else known
    choices = {survey: f"It is {survey}" for survey in offered} | {_NEW: "It is a new survey"}
    guess = " or ".join(alike) if alike else "one that they have"
    return Question(f"survey:{new}", f"{finding}. Is it {guess}? A new survey gets its own catchability.", choices)


def settle_surveys(tables: dict[str, UncheckedTable], base: Dataset, answers: Answers) -> tuple[list[str], list[str]]:
    """Renames new surveys in `tables` as the viewer says. Gives notes, and warnings."""
    names = [name for name in _TABLES_WITH_SURVEYS if name in tables]
    known = sorted(set(base["trawl"].column("survey")))
    not_new = {_survey(name, row) for name in _TABLES_WITH_SURVEYS for row in base[name].rows}
    mentions = [(_survey(name, row), name) for name in names for row in tables[name].table.rows]
    first_table = {survey: name for survey, name in reversed(mentions) if survey and survey not in not_new}
    notes, warnings = [], []
    for new, table in first_table.items():
        alike = [survey for survey in known if _are_alike(survey, new)]
        could_be_a_slip = bool(alike) or mentions.count((new, table)) <= _MOST_ROWS_OF_A_SLIP
        if not known or not could_be_a_slip:
            continue
        finding = f"{tables[table].table.file}: the data have no survey {quoted(new)}"
        answer = answers.to(_question(new, finding, alike, known), _NEW)
        if answer != _NEW:
            tables.update({name: _renamed(tables[name], new, answer) for name in names})
            notes.append(f"{finding}, and it is read as {answer}.")
        elif answers.by_question is None and alike:
            warnings.append(f"{finding}, so it is read as a new one. If it is {' or '.join(alike)}, name it so.")
    return notes, warnings
