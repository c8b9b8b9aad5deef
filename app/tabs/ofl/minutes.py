"""The Team's decision in words and tables, for the screen, the clipboard, the report and the workbook."""

from dataclasses import replace

from app.review.differences import describe
from app.review.minima import lower_minima_of, minimum_in_words
from app.review.page import Page
from app.review.results import LIVE_COLOUR, PIN_COLOURS, Result
from app.review.status import overfished, overfishing, share_of_bmsy
from app.state.view import Pin, Scenario
from app.tabs.ofl.status_tables import status_tables
from app.ui.blocks import Block, Cell, Note, Statement, Summary, Table
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent

RISK_ROWS = {
    "assessment": "Assessment",
    "population": "Population dynamics",
    "environment": "Environment and ecosystem",
    "fishery": "Fishery performance",
}
RISK_LEVELS = {None: "not scored", "normal": "Normal", "increased": "Increased concern", "extreme": "Extreme concern"}
BOTH_UNITS = (Units(), Units(tonnes=True))


def decided_result(page: Page) -> Result | None:
    """The scenario as it was when chosen, with the decided buffer on the decided rule."""
    decision = page.view.decision
    if (chosen := decision.chosen) is None:
        return None
    scenario = chosen.scenario
    if decision.buffer is not None:
        scenario = scenario.replace(harvest=scenario.harvest.replace(**{f"buffer_{decision.rule}": decision.buffer}))
    name = described_without_buffers(page, scenario, 60) if chosen.slot is None else chosen.name
    colour = LIVE_COLOUR if chosen.slot is None else PIN_COLOURS[chosen.slot]
    result = Result(name, colour, scenario, page.services.fit(scenario))
    return result if result.fit.converged else None


def scenario_without_buffers(scenario: Scenario) -> Scenario:
    """The decision has a buffer of its own, so a scenario's buffers neither describe it nor put it out of date."""
    usual = {name: value for name, value in Scenario().harvest if name.startswith("buffer_")}
    return scenario.replace(harvest=scenario.harvest.replace(**usual))


def described_without_buffers(page: Page, scenario: Scenario, longest: int = 400) -> str:
    own = {name: value for name, value in page.as_it_comes(scenario).harvest if name.startswith("buffer_")}
    return describe(scenario.replace(harvest=scenario.harvest.replace(**own)), page.services.dataset(scenario), longest)


def chosen_pin(page: Page) -> Pin | None:
    """A removed pin's slot is given to the next, so the name must match too."""
    chosen = page.view.decision.chosen
    return next((p for p in page.view.pins if chosen and (p.slot, p.name) == (chosen.slot, chosen.name)), None)


def change_since_decision(page: Page) -> str:
    """What has become of the chosen scenario, or nothing if it is as it was."""
    if (chosen := page.view.decision.chosen) is None:
        return ""
    pin = chosen_pin(page)
    subject = "The current scenario" if chosen.slot is None else f"The pin “{chosen.name}”"
    now = page.view.live if chosen.slot is None else pin.scenario if pin else None
    if now is None:
        change = "has been removed"
    elif now.data != chosen.scenario.data:
        change = "has moved to other data"
    elif scenario_without_buffers(now) != scenario_without_buffers(chosen.scenario):
        change = "has changed"
    else:
        return ""
    return f"{subject} {change} since the decision, which keeps the numbers that it was made on."


_OVERFISHING = {
    "good": "Overfishing did not occur in {}.",
    "bad": "Overfishing occurred in {}.",
    "concern": "Whether overfishing occurred in {} cannot be told.",
}


def decision_statement(page: Page, result: Result | None) -> Statement:
    if result is None:
        if page.view.decision.chosen:
            return Statement("No decision recorded", "The chosen model has no converged fit here.", "bad")
        return Statement("No decision recorded", "The Team has yet to choose a model, an OFL rule and a buffer.")
    status, rule, units = result.status, page.view.decision.rule, page.units
    return Statement(
        f"Decided for {status.year}: OFL {units.text(status.ofl[rule])}, ABC {units.text(status.abc[rule])}",
        f"Model {result.name}, the {RULE_NAMES[rule].lower()} rule and a {percent(status.rule.buffer(rule))} buffer. "
        f"Tier {status.tier}, at {share_of_bmsy(status.ratio)} of B_MSY.",
        "good",
    )


def paragraph(page: Page, result: Result) -> str:
    def amount(million_lb: float, decimals: int = 3) -> str:
        pounds, tonnes = (units.text(million_lb, decimals) for units in BOTH_UNITS)
        return f"{pounds} ({tonnes})"

    status, rule, pounds = result.status, page.view.decision.rule, BOTH_UNITS[0]
    model, fishing = described_without_buffers(page, result.scenario), overfishing(result, pounds)
    named = model if result.colour == LIVE_COLOUR or result.name == model else f"“{result.name}” ({model})"
    sentences = [
        f"For Norton Sound red king crab in {status.year}, the Team recommends Model {named}, "
        f"fitted to the data through {result.fit.model.years[-1]} ({result.fit.model.data.name}).",
        f"By the {RULE_NAMES[rule].lower()} rule, the total-catch OFL is {amount(status.ofl[rule])}.",
        f"A buffer of {percent(status.rule.buffer(rule))} gives an ABC of {amount(status.abc[rule])}.",
        f"Mature male biomass on 1 February {status.year} is projected at {amount(status.mmb, 2)}, "
        f"{share_of_bmsy(status.ratio)} of the B_MSY of {amount(status.bmsy, 2)}, "
        f"so the stock is in Tier {status.tier}.",
        f"It is {overfished(result, pounds).headline.lower()}: the MSST is {amount(status.msst, 2)}.",
        f"{_OVERFISHING[fishing.tone].format(result.fit.model.years[-1])} {fishing.detail}",
    ]
    if (minima := lower_minima_of(page, result)) is None:
        sentences.append("The search for a lower minimum of the likelihood has not finished.")
    elif minima:
        sentences.append(f"The likelihood has a lower minimum: {minimum_in_words(minima[0], result, pounds)}")
    return " ".join(sentences)


def written_statements(page: Page) -> dict[str, str]:
    written = page.view.decision.deliberation
    statements = {"Rationale": written.rationale, "Requests to the author": written.requests}
    return {title: text for title, text in statements.items() if text.strip()}


def risk_tables(page: Page) -> list[Table]:
    """The risk table, once anything has been put in it."""
    risks = {title: getattr(page.view.decision.deliberation, row) for row, title in RISK_ROWS.items()}
    if not any(risk.level or risk.note.strip() for risk in risks.values()):
        return []
    rows = [[title, RISK_LEVELS[risk.level], risk.note] for title, risk in risks.items()]
    return [Table("risk-table", "Risk table", "", ["Consideration", "Level", "Note"], rows, wide=True)]


def decided_tables(page: Page, result: Result, units: Units) -> list[Table]:
    tables = status_tables(result.status, f"Model {result.name}", units, page.view.decision.rule)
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
