"""The Team's decision in words and tables, for the screen, the clipboard, the report and the workbook."""

from dataclasses import replace

from app.review.findings.approaching import approaching_of
from app.review.findings.minima import lower_minima_of
from app.review.findings.overfishing import overfishing
from app.review.findings.verdict import warnings_for_the_record
from app.review.models.decided import change_since_decision, decided_result
from app.review.models.request_list import runs_in_words
from app.review.models.requests import answers, what_is_asked, who_asks
from app.review.naming.names import describe
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.projection import approaching_sentence
from app.review.wording.status import decision_statement, overfished, overfishing_sentences, share_of_bmsy
from app.state.deliberation import month_in_words
from app.tabs.decision.status_tables import status_tables
from app.ui.blocks import Block, Cell, Note, Summary, Table
from app.ui.names import FORMULA_NAMES, RISK_LEVELS, RISK_ROWS, RULE_NAMES
from app.ui.units import Units, percent

BOTH_UNITS = (Units(), Units(tonnes=True))


def paragraph(page: Page, result: Result) -> str:
    def amount(million_lb: float, decimals: int = 3) -> str:
        pounds, tonnes = (units.text(million_lb, decimals) for units in BOTH_UNITS)
        return f"{pounds} ({tonnes})"

    status, rule, pounds = result.status, page.view.decision.rule, BOTH_UNITS[0]
    model = describe(result.scenario.model_alone(), result.fit.model.data)
    chosen = page.view.decision.chosen
    is_named_by_its_settings = not isinstance(result.identity, int) and not (chosen and chosen.removed)
    named = model if is_named_by_its_settings or result.name == model else f"“{result.name}” ({model})"
    interval = result.ofl_intervals.get(f"ofl_{rule}")
    sentences = [
        f"For Norton Sound red king crab in {status.year}, the Team recommends Model {named}, "
        f"fitted to the data through {result.fit.model.years[-1]} ({result.fit.model.data.name}).",
        f"By the {RULE_NAMES[rule].lower()} rule and {FORMULA_NAMES[status.ofl_formula]}, "
        f"the total-catch OFL is {amount(status.ofl[rule])}.",
        f"Its 95% interval is {pounds.span(interval.low, interval.high)}." if interval else "",
        f"A buffer of {percent(status.rule.buffer(rule))} gives an ABC of {amount(status.abc[rule])}.",
        f"Mature male biomass on 1 February {status.year} is projected at {amount(status.mmb, 2)}, "
        f"{share_of_bmsy(status.ratio)} of the B_MSY of {amount(status.bmsy, 2)}, "
        f"so the stock is in Tier {status.tier}.",
        f"The stock is {overfished(result, pounds).headline.lower()}: the MSST is {amount(status.msst, 2)}.",
        approaching_sentence(approaching_of(page, result, rule)),
        overfishing_sentences(overfishing(page, result, pounds)),
    ]
    page_of_result = page.about(result)
    page_of_result.change_display(units="lb")
    sentences += [finding.message for finding in warnings_for_the_record(page_of_result, result)]
    if lower_minima_of(page, result) is None:
        sentences.append("The search for a lower minimum of the likelihood has not finished.")
    return " ".join(filter(None, sentences))


def _in_pounds(page: Page) -> Page:
    return Page(page.services, page.view.replace(display=page.display.replace(units="lb")))


def written_statements(page: Page) -> dict[str, str]:
    written = page.view.decision.deliberation
    asked = []
    for request, run, answer in answers(_in_pounds(page)):
        parts = [who_asks(request), what_is_asked(page, run, BOTH_UNITS[0]), answer.text, *answer.differences]
        asked.append(" ".join(filter(None, parts)))
    statements = {
        "Rationale": written.rationale,
        "Requests to the author": written.requests,
        "Runs asked for": "\n".join(asked),
    }
    return {title: text for title, text in statements.items() if text.strip()}


def request_tables(page: Page, with_filed: bool = False) -> list[Table]:
    """Those that are open, and those answered in this review."""
    requests = [
        *runs_in_words(_in_pounds(page)),
        *(request for request in page.requests.in_words() if with_filed or not request.filed),
    ]
    rows: list[list[Cell]] = [
        [request.by, month_in_words(request.month), request.words, request.answer] for request in requests
    ]
    columns = ["Asked by", "When", "Request", "Answer"]
    tables = [
        Table("open-requests", "Requests still open", "", columns[:3], [row[:3] for row in rows if not row[3]], True),
        Table("answered-requests", "Requests answered", "", columns, [row for row in rows if row[3]], True),
    ]
    return [table for table in tables if table.rows]


def risk_tables(page: Page) -> list[Table]:
    """The risk table, once anything has been put in it."""
    risks = {title: getattr(page.view.decision.deliberation, row) for row, title in RISK_ROWS.items()}
    if not any(risk.level or risk.note.strip() for risk in risks.values()):
        return []
    rows = [[title, RISK_LEVELS[risk.level], risk.note] for title, risk in risks.items()]
    return [Table("risk-table", "Risk table", "", ["Consideration", "Level", "Note"], rows, wide=True)]


def decided_tables(page: Page, result: Result, units: Units) -> list[Table]:
    judged, rule = overfishing(page, result, units), page.view.decision.rule
    tables = status_tables(page.data_of(result), result.status, f"Model {result.name}", units, judged, rule)
    return [replace(table, id=f"decided-{table.id}") for table in tables]


def decision_summary(page: Page) -> list[Block]:
    """Without buttons. All that was decided or written is in a table, so that a workbook has it too."""
    result, change = decided_result(page), change_since_decision(page)
    statement = decision_statement(page, result)
    rows: list[list[Cell]] = [["Recommendation", paragraph(page, result)]] if result else []
    rows += [[title, text] for title, text in written_statements(page).items()]
    blocks: list[Block] = [Summary([statement]), *([Note(change, "concern")] if change else [])]
    if rows:
        blocks.append(Table("decision", "The Team's decision", "", ["Item", "Record"], rows, wide=True))
    return [*blocks, *risk_tables(page), *(decided_tables(page, result, page.units) if result else [])]
