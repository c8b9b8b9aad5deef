"""The model that the Team has decided on, and what has become of it since."""

from app.review.differences import describe
from app.review.page import Page
from app.review.results import LIVE_COLOUR, PIN_COLOURS, Result, kept_result
from app.review.status import share_of_bmsy
from app.state.view import Pin, Scenario
from app.ui.blocks import Statement
from app.ui.names import RULE_NAMES
from app.ui.units import percent
from nsrkc_core.harvest.rule import HarvestRule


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
    result = kept_result(name, colour, scenario, page.services.fit(scenario))
    return result if result.fit.converged else None


def scenario_without_buffers(scenario: Scenario) -> Scenario:
    """The decision has a buffer of its own, so a scenario's buffers neither describe it nor put it out of date."""
    return scenario.replace(harvest=scenario.harvest.with_buffers_of(HarvestRule()))


def described_without_buffers(page: Page, scenario: Scenario, longest: int = 400) -> str:
    harvest = scenario.harvest.with_buffers_of(page.as_it_comes(scenario).harvest)
    return describe(scenario.replace(harvest=harvest), page.services.dataset(scenario), longest)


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
