"""The Team's decision, its requests to the author, the minutes and the report."""

from collections.abc import Iterator

from app.review.findings.minima import OTHER_MINIMA, is_kept
from app.review.findings.overfishing import overfishing
from app.review.findings.verdict import verdict
from app.review.models.decided import change_since_decision, chosen_entry, decided_result
from app.review.models.past_year import PAST_YEAR_FIELDS, past_year_form
from app.review.models.remedies import KeepFit
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.findings import finding_rows
from app.review.wording.status import decision_statement, from_published_worksheet
from app.tabs.base import Section, Tab
from app.tabs.decision import fields, minutes
from app.tabs.decision.actions import CopyMinutes, DecideOn, OfferConcerns
from app.tabs.decision.buffers import councils_buffer, simulated_buffers, suggested_buffers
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
from app.tabs.decision.status_tables import guideline_harvest, status_tables
from app.ui.blocks import Block, Button, Form, Named, Note, Summary, Table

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
        status, source, judged = from_published_worksheet(page), "From published inputs", None
    else:
        status, source, judged = page.live.status, page.live.short_label, overfishing(page, page.live, page.units)
    yield from status_tables(page.data, status, source, page.units, judged)
    yield guideline_harvest(status, page.units)


def decision_blocks(page: Page) -> Iterator[Block]:
    """The blocks keep their places when a check ends, so that no redraw disturbs what is being typed."""
    result = decided_result(page)
    subject, copy = result or page.live, Button("Copy for the minutes", CopyMinutes(), True, result is None)
    yield _answer(page, result)
    yield _form("choice", "The model, the rule and the buffer", councils_buffer(page, subject), copy, _REPORT)
    yield suggested_buffers(page, subject, page.view.decision.rule if result else None)
    yield from simulated_buffers(page, subject)
    yield _concerns(page, subject)
    yield buffers_table(page)
    yield _form("rationale", "Rationale and risk table", "", Button("Add the checklist's concerns", OfferConcerns()))
    download = [Button("Download the folders", DownloadRequests())] if page.requests.runs() else []
    enter = (Button(f"Enter for the {by}", EnterRequests(by=by)) for by in ("Team", "SSC"))
    yield _form("requests", "Requests to the author", "", *enter, *download)
    yield from list(request_form(page)) or request_blocks(page)
    yield past_year_form(page)
    if result:
        yield Note(minutes.paragraph(page, result))
        yield from minutes.decided_tables(page, result, page.units)
        yield guideline_harvest(result.status, page.units, [page.view.decision.rule])
    else:
        yield Note("The paragraph for the minutes appears here once a model is chosen.")
        yield from specification_blocks(page)
    yield _form("report", "The report", "It prints to ten pages or fewer. Add appendices:", _REPORT, _WORKBOOK)
    yield from history_blocks(page)
    yield Note(
        "After the meeting, publish or save this review. Then carry its decision and open requests forward.",
        buttons=[Button("Start the next review", StartNextReview())],
    )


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
        *(DecideOn, OfferConcerns, CopyMinutes, StartNextReview),
        *(EnterRequests, EditRequest, ListAllRequests, Withdraw, DownloadRequests),
        *(AddHistory, RemoveAssessment, MarkAdopted),
    ),
)
