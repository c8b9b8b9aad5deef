"""Earlier assessments, and the buffers that were set with their reasons."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pydantic import Field

from app.review.models.past_year import change_limits
from app.review.page.actions import Action, FileAction
from app.review.page.page import Page
from app.state.history import MOST_ASSESSMENTS, Advice, History, PastAssessment
from app.tabs.decision.status_tables import standing_in_words
from app.ui.blocks import Block, Button, Cell, Note, Number, Table, Upload
from app.ui.names import FORMULA_NAMES, RISK_LEVELS, RISK_ROWS
from nsrkc_core.discards.limits import Limits, limits_by_year
from nsrkc_core.errors import InputError, Problem, listed, quoted
from nsrkc_core.inputs.archives import File, is_zip, unpack
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run
from nsrkc_core.inputs.past_assessments import read_past_series
from nsrkc_core.inputs.questions import Answers, Question, Unanswered

_SOURCES = {"table": "An uploaded table", "output": "GMACS's output"}
_LATEST_BUFFERS = 5
_SAME_BUFFER = 0.005  # buffers are shown as whole percentages


def store_history(page: Page, assessments: Sequence[PastAssessment]) -> None:
    if len(assessments) > MOST_ASSESSMENTS:
        raise InputError(f"the history has room for {MOST_ASSESSMENTS} assessments, and nothing was added: remove some")
    history = History(assessments=sorted(assessments, key=lambda assessment: assessment.year))
    page.view = page.view.replace(history=page.services.store.add_list(history))


def _is_gmacs_output(file: File) -> bool:
    if is_zip(file):
        return unpack(file) is not None
    return file.name.lower().endswith((".out", ".rep"))


def _from_output(file: File) -> PastAssessment:
    run = read_gmacs_run(file)
    mmb = list(run.mmb)
    if run.projected_mmb:
        mmb.append((run.last_year + 1, run.projected_mmb))
    return PastAssessment(name=f"GMACS, data to {run.last_year}", source="output", mmb=mmb, bmsy=run.bmsy, ofl=run.ofl)


def _read(page: Page, file: File, answers: Answers, notes: list[str]) -> list[PastAssessment]:
    """Adds to `notes` whatever the reader has to say about the file."""
    if _is_gmacs_output(file):
        return [_from_output(file)]
    table = read_past_series(file, page.data, answers)
    notes += table.notes
    return [
        PastAssessment(name=name, source="table", mmb=sorted(series.mmb.items()), change="; ".join(series.change))
        for name, series in table.by_assessment.items()
    ]


def _under_a_free_name(output: PastAssessment, known: Mapping[str, PastAssessment]) -> PastAssessment:
    """Outputs are named by their last year, which several may share. One that is there already keeps its name."""
    for assessment in known.values():
        if output.replace(name=assessment.name) == assessment:
            return assessment
    name = output.name
    number = 1
    while name in known:
        number += 1
        name = f"{output.name} ({number})"
    return output.replace(name=name)


class AddHistory(FileAction):
    """Nothing that is in the history is ever overwritten. A question's buttons repeat this with one more answer."""

    name = "add_history"
    answers: dict[str, str] = Field(default_factory=dict)

    def apply(self, page: Page) -> None:
        try:
            self._add(page)
        except Unanswered as unanswered:
            self._ask(page, unanswered.question)

    def _ask(self, page: Page, question: Question) -> None:
        buttons = [
            Button(label, AddHistory(files=[], answers={**self.answers, question.id: answer}))
            for answer, label in question.choices.items()
        ]
        page.notices.append(Note(f"Nothing is added yet. {question.text}", "concern", buttons=buttons))

    def _add(self, page: Page) -> None:
        known = {assessment.name: assessment for assessment in page.history}
        added = []
        notes: list[str] = []
        for file in self.uploaded():
            for as_read in _read(page, file, Answers(self.answers), notes):
                assessment = _under_a_free_name(as_read, known) if as_read.source == "output" else as_read
                name = assessment.name
                if name not in known:
                    known[name] = assessment
                    added.append(name)
                    if name != as_read.name:
                        notes.append(f"{file.name} is called {name}, as another output has the same last year.")
                elif known[name] != assessment:
                    cause = (
                        f"the history has another assessment called {quoted(name)}: remove that, or give this one "
                        "another name in the table"
                    )
                    raise InputError(Problem(cause, file.name))
        store_history(page, list(known.values()))
        text = f"The history now has {listed(added)}." if added else "The history has all of those already."
        page.notices.append(Note(text, "good", notes))


class RemoveAssessment(Action):
    name = "remove_assessment"
    called: str

    def apply(self, page: Page) -> None:
        store_history(page, [assessment for assessment in page.history if assessment.name != self.called])


class MarkAdopted(Action):
    name = "mark_adopted"
    year: int

    def apply(self, page: Page) -> None:
        change_limits(page, self.year, standing="adopted")


def _decided_on(advice: Advice) -> str:
    words = f"Decided on {advice.model}"
    return f"{words}, by {FORMULA_NAMES[advice.formula]}" if advice.formula else words


def assessments_table(page: Page) -> Table:
    units = page.units
    rows: list[list[Cell]] = [
        [
            assessment.name,
            _decided_on(assessment.advice) if assessment.advice else _SOURCES[assessment.source],
            assessment.year,
            *map(units.cell, (assessment.last_mmb, assessment.bmsy, assessment.ofl)),
            assessment.change or None,
            Button("Remove", RemoveAssessment(called=assessment.name)),
        ]
        for assessment in reversed(page.history)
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


def _reasons(decisions: Sequence[Advice], buffer: float | None) -> list[Cell]:
    """The rationale and the risks of one year, which may have been decided more than once. The latest comes first."""
    if not decisions:
        return [None, None]
    rationales = []
    for advice in reversed(decisions):
        if len(decisions) > 1 or abs(advice.buffer - (buffer or 0)) > _SAME_BUFFER:
            rationales.append(f"The Team proposed {advice.buffer:.0%}. {advice.reasons.rationale}")
        else:
            rationales.append(advice.reasons.rationale)
    return ["\n".join(rationales).strip() or None, _risks(decisions[-1]) or None]


def _is_the_teams_proposal(limits: Limits) -> bool:
    return limits.is_proposal and not limits.is_published("ofl")


def buffers_table(page: Page, every_year: bool = False) -> Table:
    decisions: dict[int, list[Advice]] = defaultdict(list)
    for assessment in page.history:
        if assessment.advice:
            decisions[assessment.year].append(assessment.advice)
    past = [limits for limits in limits_by_year(page.data) if limits.buffer is not None or decisions[limits.year]]
    if not every_year:
        past = past[-_LATEST_BUFFERS:]
    rows: list[list[Cell]] = [
        [
            limits.year,
            standing_in_words(limits),
            *(page.units.cell(limits.amount(name), limits.decimals(name)) for name in ("ofl", "abc")),
            Number(limits.buffer, ".0%"),
            *_reasons(decisions[limits.year], limits.buffer),
            Button("Mark adopted", MarkAdopted(year=limits.year)) if _is_the_teams_proposal(limits) else None,
        ]
        for limits in reversed(past)
    ]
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
