"""The Team's decision, its requests to the author, the minutes and the report."""

from collections.abc import Callable, Iterator

from app.review.findings.minima import OTHER_MINIMA, is_kept
from app.review.findings.overfishing import overfishing
from app.review.findings.verdict import verdict
from app.review.models.decided import change_since_decision, chosen_entry, chosen_result, decided_result
from app.review.models.past_year import PAST_YEAR_FIELDS, past_year_form
from app.review.models.remedies import KeepFit
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.findings import finding_rows
from app.review.wording.status import decision_statement, from_published_worksheet, over_the_abc, overfishing_statement
from app.state.view import DecisionStep
from app.tabs.base import Section, Tab
from app.tabs.decision import fields, minutes
from app.tabs.decision.actions import ChooseBuffer, CopyMinutes, DecideOn, OfferConcerns, OpenStep
from app.tabs.decision.buffers import buffers_on_offer, simulated_buffers, suggested_buffers
from app.tabs.decision.history import AddHistory, MarkAdopted, RemoveAssessment, buffers_table, history_blocks
from app.tabs.decision.next_review import StartNextReview
from app.tabs.decision.request_form import REQUEST_FIELDS, request_form
from app.tabs.decision.requests import (
    DownloadRequests,
    EditRequest,
    EnterRequests,
    ListAllRequests,
    Withdraw,
    request_blocks,
)
from app.tabs.decision.status_tables import estimated_catches, guideline_harvest, status_tables
from app.tabs.decision.steps import open_step, steps
from app.ui.blocks import Block, Button, Form, Named, Note, Summary, Table
from nsrkc_core.discards.limits import limits

_REPORT = Button("HTML report", Named("download", (("what", "report"),)))
_WORKBOOK = Button("Results workbook", Named("download", (("what", "results"),)))


def _form(name: str, title: str, caption: str = "", *buttons: Button) -> Form:
    return Form(name, title, caption, [field.id for field in fields.FORMS[name]], buttons)


def _answer(page: Page, result: Result | None) -> Summary:
    statement, entry = decision_statement(page, result), chosen_entry(page)
    if change_since_decision(page) and entry:
        return Summary([statement._replace(button=Button("Decide on it as it is now", DecideOn(slot=entry.slot)))])
    return Summary([statement])


def _concerns(page: Page, result: Result) -> Table:
    found = verdict(page, result)
    items = [item for item in found.in_order if item in found.concerns or item in found.pending]
    rows = [[*row, None] for row in finding_rows(items)]
    for item, row in zip(items, rows, strict=True):
        if item.check == OTHER_MINIMA and item.level == "concern" and result.fit.converged:
            kept = is_kept(page, result)
            row[-1] = Button("Reconsider" if kept else "Keep this fit", KeepFit(kept=not kept, decided=True))
    caption = "A concern is something to look at, not a rejection." if rows else "Every check passes."
    columns = ["Check", "Result", "Reason", ""]
    return Table("concerns", f"What counts against {result.label}", caption, columns, rows, wide=True)


def specification_blocks(page: Page) -> Iterator[Block]:
    """Under both rules, for the model in view or from the published worksheet."""
    if page.display.ofl_source == "published":
        status, source, catches = from_published_worksheet(page), "From published inputs", {}
    else:
        status, source, catches = page.live.status, page.live.short_label, estimated_catches(page, page.live)
    yield from status_tables(page.data, status, source, page.units, catches)
    yield guideline_harvest(status, page.units)


def _last_year_blocks(page: Page, subject: Result) -> Iterator[Block]:
    judged = overfishing(page, subject, page.units)
    statement = overfishing_statement(judged)
    statement = statement._replace(detail=" ".join([statement.detail, *over_the_abc(judged, page.units)]))
    if limits(page.data_of(subject), judged.year).is_proposal:
        statement = statement._replace(button=Button("The Council adopted it", MarkAdopted(year=judged.year)))
    yield Summary([statement])
    yield past_year_form(page)


def _model_blocks(page: Page, subject: Result) -> Iterator[Block]:
    yield _form("model", "The model and the OFL rule", "Compare has the scorecard of all the models.")
    yield _concerns(page, subject)


def _buffer_blocks(page: Page, subject: Result) -> Iterator[Block]:
    offers = [Button(label, ChooseBuffer(buffer=buffer)) for label, buffer in buffers_on_offer(page, subject).items()]
    yield _form("buffer", "The buffer between the OFL and the ABC", "Take one of these, or type another.", *offers)
    decision = page.view.decision
    yield suggested_buffers(page, subject, decision.rule if decision.is_made else None)
    yield from simulated_buffers(page, subject)
    yield buffers_table(page)


def _reasons_blocks(page: Page, subject: Result) -> Iterator[Block]:
    yield _form("rationale", "Rationale and risk table", "", Button("Add the checklist's concerns", OfferConcerns()))


def _requests_blocks(page: Page, subject: Result) -> Iterator[Block]:
    buttons = [Button(f"Enter for the {by}", EnterRequests(by=by)) for by in ("Team", "SSC")]
    if page.requests.runs():
        buttons.append(Button("Download the folders", DownloadRequests()))
    yield _form("requests", "Requests to the author", "", *buttons)
    yield from list(request_form(page)) or request_blocks(page)


def _minutes_blocks(page: Page, subject: Result) -> Iterator[Block]:
    decided = decided_result(page)
    copy = Button("Copy for the minutes", CopyMinutes(), primary=True, disabled=decided is None)
    yield _form("minutes", "The minutes", "", copy)
    if decided is None:
        yield Note("The minutes appear here once a model and a buffer are chosen.")
        yield from specification_blocks(page)
    else:
        if to_do := minutes.still_to_do(page, decided):
            yield Note("Before the chair signs:", "concern", to_do)
        yield from map(Note, minutes.paragraphs(page, decided))
        yield from minutes.tables(page, decided)
        yield guideline_harvest(decided.status, page.units, [page.view.decision.rule])
    yield _form("report", "The report", "It prints to ten pages or fewer. Add appendices:", _REPORT, _WORKBOOK)


def _next_year_blocks(page: Page, subject: Result) -> Iterator[Block]:
    yield Note(
        "After the meeting, publish or save this review. Then carry its decision and open requests forward.",
        buttons=[Button("Start the next review", StartNextReview(), primary=True)],
    )
    yield from history_blocks(page)


_BLOCKS: dict[DecisionStep, Callable[[Page, Result], Iterator[Block]]] = {
    "last_year": _last_year_blocks,
    "model": _model_blocks,
    "buffer": _buffer_blocks,
    "reasons": _reasons_blocks,
    "requests": _requests_blocks,
    "minutes": _minutes_blocks,
    "next_year": _next_year_blocks,
}


def decision_blocks(page: Page) -> Iterator[Block]:
    """Each step is about the chosen model or, until there is one, the model in view."""
    yield _answer(page, decided_result(page))
    yield steps(page)
    yield from _BLOCKS[open_step(page)](page, chosen_result(page) or page.live)


_FORM_FIELDS = [*(field for form in fields.FORMS.values() for field in form), *PAST_YEAR_FIELDS, *REQUEST_FIELDS]
TAB = Tab(
    "decision",
    "Decision",
    (
        Section(
            "decision",
            "Decision, requests and minutes",
            decision_blocks,
            took_over=["specifications"],
            form_fields=_FORM_FIELDS,
            of_any_model=True,
        ),
    ),
    (
        *(OpenStep, DecideOn, ChooseBuffer, OfferConcerns, CopyMinutes, StartNextReview),
        *(EnterRequests, EditRequest, ListAllRequests, Withdraw, DownloadRequests),
        *(AddHistory, RemoveAssessment, MarkAdopted),
    ),
)
