"""The minutes: the recommendation, the reasons, the status tables and the requests, for the page and the files."""

from dataclasses import replace

from app.review.findings.last_decision import model_name
from app.review.findings.overfishing import overfishing
from app.review.findings.verdict import verdict
from app.review.findings.year_on_year import last_accepted
from app.review.models.decided import change_since_decision, decided_result
from app.review.models.request_list import runs_in_words, typed_requests
from app.review.page.page import Page
from app.review.page.results import Result
from app.state.deliberation import RequestText, month_in_words
from app.tabs.decision.recommendation import POUNDS, TONNES, recommendation
from app.tabs.decision.status_tables import estimated_catches, status_tables
from app.ui.blocks import Block, Cell, Note, Table
from app.ui.names import RISK_LEVELS, RISK_ROWS
from app.ui.units import Units
from nsrkc_core.errors import listed


def paragraphs(page: Page, decided: Result) -> list[str]:
    rationale = page.view.decision.deliberation.rationale
    return [*recommendation(page, decided), *([f"Rationale: {rationale}"] if rationale.strip() else [])]


def request_tables(page: Page, with_filed: bool = False) -> list[Table]:
    """Those that are open, and those answered in this review. What is only typed counts as the Team's."""
    requests: list[RequestText] = [
        *runs_in_words(page),
        *(request for request in page.requests.in_words() if with_filed or not request.filed),
        *typed_requests(page, "Team"),
    ]
    still_open: list[list[Cell]] = []
    answered: list[list[Cell]] = []
    for request in requests:
        cells: list[Cell] = [request.by, month_in_words(request.month), request.words]
        if request.answer:
            answered.append([*cells, request.answer])
        else:
            still_open.append(cells)
    columns = ["Asked by", "When", "Request"]
    tables = [
        Table("open-requests", "Requests still open", "", columns, still_open, wide=True),
        Table("answered-requests", "Requests answered", "", [*columns, "Answer"], answered, wide=True),
    ]
    return [table for table in tables if table.rows]


def risk_tables(page: Page) -> list[Table]:
    """The risk table, once anything has been put in it."""
    risks = {title: getattr(page.view.decision.deliberation, row) for row, title in RISK_ROWS.items()}
    if not any(risk.level or risk.note.strip() for risk in risks.values()):
        return []
    rows = [[title, RISK_LEVELS[risk.level], risk.note] for title, risk in risks.items()]
    return [Table("risk-table", "Risk table", "", ["Consideration", "Level", "Note"], rows, wide=True)]


def decided_tables(page: Page, decided: Result) -> list[Table]:
    """The two status tables in the unit on screen, and in the other too if the Team has asked for both."""
    data, source = page.data_of(decided), f"Model {model_name(page, decided)}"
    catches = estimated_catches(page, decided)

    def in_units(units: Units, prefix: str) -> list[Table]:
        tables = status_tables(data, decided.status, source, units, catches, page.view.decision.rule)
        return [replace(table, id=f"{prefix}-{table.id}") for table in tables]

    tables = in_units(page.units, "decided")
    if page.display.tables_in_both_units:
        tables += in_units(POUNDS if page.units.tonnes else TONNES, "converted")
    return tables


def tables(page: Page, decided: Result) -> list[Table]:
    return [*decided_tables(page, decided), *risk_tables(page), *request_tables(page)]


def unscored_risks(page: Page) -> list[str]:
    written = page.view.decision.deliberation
    return [title.lower() for row, title in RISK_ROWS.items() if getattr(written, row).level is None]


def still_to_do(page: Page, decided: Result) -> list[str]:
    """What the minutes lack. It is shown beside them, and never in them."""
    to_do = []
    judged = overfishing(page, decided, page.units)
    if judged.occurred is None:
        to_do.append(f"Under Last year: the minutes cannot say whether there was overfishing. {judged.detail}")
    if change := change_since_decision(page):
        to_do.append(f"Under Model: {change}")
    if last_accepted(page) is None:
        to_do.append("In the side panel: mark the last accepted model, and the minutes will say how this one differs.")
    if not page.view.decision.deliberation.rationale.strip():
        to_do.append("Under Reasons: there is no rationale.")
    if unscored := unscored_risks(page):
        to_do.append(f"Under Reasons: the risk table has no level for {listed(unscored)}.")
    if verdict(page, decided).pending:
        to_do.append("The checks of this fit are still running, and may add a sentence. Copying waits for them.")
    return to_do


def decision_record(page: Page) -> list[Block]:
    """For a file. All that was decided or written is in a table, so that a workbook has it too."""
    decided = decided_result(page)
    rows: list[list[Cell]] = [["Recommendation", "\n".join(recommendation(page, decided))]] if decided else []
    if (rationale := page.view.decision.deliberation.rationale).strip():
        rows.append(["Rationale", rationale])
    blocks: list[Block] = []
    if change := change_since_decision(page):
        blocks.append(Note(change, "concern"))
    if rows:
        blocks.append(Table("decision", "The Team's decision", "", ["Item", "Record"], rows, wide=True))
    return [*blocks, *risk_tables(page), *(decided_tables(page, decided) if decided else [])]
