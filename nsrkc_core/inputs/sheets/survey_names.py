"""A survey name that the data do not have yet. It is more often a slip than a new survey."""

from dataclasses import replace
from difflib import SequenceMatcher

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.merging import Given
from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.errors import quoted
from nsrkc_core.inputs.questions import Answers, Question

_NEW = "a new survey"
_MOST_ROWS_OF_A_SLIP = 2
_ALIKE = 0.7


def _survey(table: str, row: tuple) -> str | None:
    if table == "trawl":
        return row[1]
    return row[0].removeprefix(TRAWL_PREFIX) if row[0].startswith(TRAWL_PREFIX) else None


def _renamed(given: Given, old: str, new: str) -> Given:
    name = given.table.name
    rows = (
        row
        if _survey(name, row) != old
        else (row[0], new, *row[2:])
        if name == "trawl"
        else (TRAWL_PREFIX + new, *row[1:])
        for row in given.table.rows
    )
    return given._replace(table=replace(given.table, rows=tuple(rows)))


def settle_surveys(tables: dict[str, Given], base: Dataset, answers: Answers) -> tuple[list[str], list[str]]:
    """Renames them in `tables` as the viewer says. Gives notes, and warnings."""
    own = [name for name in ("trawl", "length_compositions") if name in tables]
    known, notes, warnings = sorted({*base["trawl"].column("survey")}), [], []
    named = [(_survey(name, row), name) for name in own for row in tables[name].table.rows]
    had = {*known, *(_survey("length_compositions", row) for row in base["length_compositions"].rows)}
    for new, table in {survey: name for survey, name in reversed(named) if survey and survey not in had}.items():
        like = [old for old in known if old in new or new in old or SequenceMatcher(None, old, new).ratio() > _ALIKE]
        if not known or (not like and named.count((new, table)) > _MOST_ROWS_OF_A_SLIP):
            continue
        said = f"{tables[table].table.file}: the data have no survey {quoted(new)}"
        choices = {**{old: f"It is {old}" for old in like or known}, _NEW: "It is a new survey"}
        text = f"{said}. Is it {' or '.join(like) or 'one that they have'}? A new survey gets its own catchability."
        if (answer := answers.to(Question(f"survey:{new}", text, choices), _NEW)) != _NEW:
            tables.update({name: _renamed(tables[name], new, answer) for name in own})
            notes.append(f"{said}, and it is read as {answer}.")
        elif answers.given is None and like:
            warnings.append(f"{said}, so it is read as a new one. If it is {' or '.join(like)}, name it so.")
    return notes, warnings
