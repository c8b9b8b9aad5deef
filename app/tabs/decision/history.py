"""Earlier assessments, and the buffers that were set with their reasons."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from app.review.models.past_year import change_limits
from app.review.page.actions import Action, FileAction
from app.review.page.page import Page
from app.state.history import MOST_ASSESSMENTS, Advice, History, PastAssessment
from app.ui.blocks import Block, Button, Cell, Note, Number, Table, Upload
from app.ui.names import RISK_LEVELS, RISK_ROWS
from nsrkc_core.discards.limits import limits_by_year
from nsrkc_core.errors import InputError, Problem, listed, quoted
from nsrkc_core.inputs.archives import File, is_zip, unpack
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run
from nsrkc_core.inputs.past_assessments import read_past_series

_SOURCES = {"table": "An uploaded table", "output": "GMACS's output"}
_LATEST_BUFFERS = 5


def store_history(page: Page, assessments: Sequence[PastAssessment]) -> None:
    if len(assessments) > MOST_ASSESSMENTS:
        raise InputError(f"the history has room for {MOST_ASSESSMENTS} assessments, and nothing was added: remove some")
    history = History(assessments=sorted(assessments, key=lambda own: own.year))
    page.view = page.view.replace(history=page.services.store.add_list(history))


def _read(file: File, notes: list[str]) -> list[PastAssessment]:
    is_output = unpack(file) is not None if is_zip(file) else file.name.lower().endswith((".out", ".rep"))
    if is_output:
        run = read_gmacs_run(file)
        mmb = (*run.mmb, *([(run.last_year + 1, run.projected_mmb)] if run.projected_mmb else []))
        name = f"GMACS, data to {run.last_year}"
        return [PastAssessment(name=name, source="output", mmb=mmb, bmsy=run.bmsy, ofl=run.ofl)]
    found = read_past_series(file)
    notes += found.notes
    return [
        PastAssessment(name=name, source="table", mmb=sorted(own.mmb.items()), change="; ".join(own.change))
        for name, own in found.by_assessment.items()
    ]


class AddHistory(FileAction):
    """Nothing that is in the history is ever overwritten."""

    name = "add_history"

    def apply(self, page: Page) -> None:
        known, added, notes = {own.name: own for own in page.history}, [], list[str]()
        for file in self.uploaded():
            for own in _read(file, notes):
                if (same := known.setdefault(own.name, own)) is own:
                    added.append(own.name)
                elif same != own:
                    cause = f"the history has another assessment called {quoted(own.name)}: remove that, or rename this"
                    raise InputError(Problem(cause, file.name))
        store_history(page, list(known.values()))
        text = f"The history now has {listed(added)}." if added else "The history has all of those already."
        page.notices.append(Note(text, "good", notes))


class RemoveAssessment(Action):
    name = "remove_assessment"
    called: str

    def apply(self, page: Page) -> None:
        store_history(page, [own for own in page.history if own.name != self.called])


class MarkAdopted(Action):
    name = "mark_adopted"
    year: int

    def apply(self, page: Page) -> None:
        change_limits(page, self.year, standing="adopted")


def assessments_table(page: Page) -> Table:
    units = page.units
    rows: list[list[Cell]] = [
        [
            own.name,
            f"Decided on {own.advice.model}" if own.advice else _SOURCES[own.source],
            own.year,
            *map(units.cell, (own.mmb[-1][1], own.bmsy, own.ofl)),
            own.change or None,
            Button("Remove", RemoveAssessment(called=own.name)),
        ]
        for own in reversed(page.history)
    ]
    columns = ["Assessment", "From", "Last year", "Its MMB", "B_MSY", "OFL", "What changed in the model", ""]
    caption = "These numbers are as they were, and are never refitted."
    return Table("history", f"Earlier assessments ({units.label})", caption, columns, rows, wide=True)


def _risks(advice: Advice) -> str:
    risks = {title: getattr(advice.reasons, row) for row, title in RISK_ROWS.items()}
    return "\n".join(
        f"{title}: {RISK_LEVELS[risk.level].lower()}. {risk.note}".strip()
        for title, risk in risks.items()
        if risk.level or risk.note.strip()
    )


def _reasons(advice: Sequence[Advice], buffer: float | None) -> list[Cell]:
    """Of one year, which may have been decided more than once. The latest comes first."""
    said = [
        f"The Team proposed {own.buffer:.0%}. " * (len(advice) > 1 or abs(own.buffer - (buffer or 0)) > 0.005)
        + own.reasons.rationale
        for own in reversed(advice)
    ]
    return ["\n".join(said).strip() or None, _risks(advice[-1]) or None] if advice else [None, None]


def buffers_table(page: Page, every_year: bool = False) -> Table:
    advice, rows = defaultdict[int, list[Advice]](list), list[list[Cell]]()
    for decided in page.history:
        advice[decided.year] += [decided.advice] if decided.advice else []
    past = [own for own in limits_by_year(page.data) if own.buffer is not None or advice[own.year]]
    for own in past[::-1][: None if every_year else _LATEST_BUFFERS]:
        standing = "Published" if own.is_published("ofl") else "Adopted" if own.row["standing"] else "Entered here"
        is_ours = own.is_proposal and not own.is_published("ofl")
        rows.append(
            [
                own.year,
                "The Team's proposal" if is_ours else f"{standing}{' proposal' * own.is_proposal}",
                *(page.units.cell(own.amount(name), own.decimals(name)) for name in ("ofl", "abc")),
                Number(own.buffer, ".0%"),
                *_reasons(advice[own.year], own.buffer),
                Button("Mark adopted", MarkAdopted(year=own.year)) if is_ours else None,
            ]
        )
    columns = ["Year", "Standing", "OFL", "ABC", "Buffer", "Reasons", "Risk table", ""]
    caption = "Reasons are kept for the years that were decided here."
    return Table("past-buffers", f"Past buffers and their reasons ({page.units.label})", caption, columns, rows, True)


def history_blocks(page: Page) -> Iterator[Block]:
    if page.history:
        yield assessments_table(page)
    yield Note(
        "Overview draws the earlier assessments. Add some from a table with the columns "
        "assessment, year and MMB, or from an old Gmacsall.out.",
        buttons=[Upload("Add to the history", AddHistory.name, ".csv,.tsv,.txt,.xlsx,.out,.rep,.zip", multiple=True)],
    )
