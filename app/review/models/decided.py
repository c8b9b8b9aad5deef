"""The model that the Team has decided on, and what has become of it since."""

from typing import Any

from app.review.models.listing import keep_variation
from app.review.naming.names import describe
from app.review.page.page import Page
from app.review.page.results import PIN_COLOURS, VARIATION_COLOUR, Result, kept_result
from app.state.view import MAX_PINS, ChosenModel, Pin, Scenario
from nsrkc_core.errors import InputError


def change_decision(page: Page, **changes: Any) -> None:
    page.view = page.view.replace(decision=page.view.decision.replace(**changes))


def chosen_model(page: Page, slot: int | None, for_what: str) -> ChosenModel:
    """The pin in `slot`, or else the model in view. A variation is kept in the list, if there is room."""
    pin = page.view.live_pin() if slot is None else page.view.model_pin(slot)
    if slot is not None and pin is None:
        raise InputError("that model is no longer in the list")
    result = page.result_of(pin) if pin else page.live
    if not result.fit.converged:
        cause = "its estimates are held" if result.fit.held else "its fit failed"
        raise InputError(f"no {for_what} can rest on {result.name}: {cause}")
    pin = pin or (keep_variation(page) if len(page.view.pins) < MAX_PINS else None)
    return ChosenModel(name=(pin or result).name[:120], slot=pin and pin.slot, scenario=result.scenario)


def decided_result(page: Page) -> Result | None:
    """The scenario as it was when chosen, with the decided buffer on the decided rule."""
    decision = page.view.decision
    if (chosen := decision.chosen) is None:
        return None
    scenario, pin = chosen.scenario, chosen_pin(page)
    if decision.buffer is not None:
        scenario = scenario.replace(harvest=scenario.harvest.replace(**{f"buffer_{decision.rule}": decision.buffer}))
    name, slot = (pin or chosen).name, (pin or chosen).slot
    if slot is None:
        name = described_without_buffers(page, scenario, 60)
    colour = VARIATION_COLOUR if slot is None else PIN_COLOURS[slot]
    result = kept_result(name, colour, scenario, page.services.fit(scenario), False)
    return result if result.fit.converged else None


def described_without_buffers(page: Page, scenario: Scenario, longest: int = 400) -> str:
    harvest = scenario.harvest.with_buffers_of(page.as_it_comes(scenario).harvest)
    return describe(scenario.replace(harvest=harvest), page.services.dataset(scenario), longest)


def chosen_pin(page: Page) -> Pin | None:
    """A removed pin's slot is given to the next, so the name must match too."""
    if (chosen := page.view.decision.chosen) is None:
        return None
    if chosen.slot is None:
        return next((pin for pin in page.view.pins if pin.scenario == chosen.scenario), None)
    return next((pin for pin in page.view.pins if (pin.slot, pin.name) == (chosen.slot, chosen.name)), None)


def change_since_decision(page: Page) -> str:
    """What has become of the chosen model in the list, or nothing if it is as it was."""
    if (chosen := page.view.decision.chosen) is None or chosen.slot is None:
        return ""
    if (pin := chosen_pin(page)) is None or pin.scenario is None:
        change = "has been removed from the list"
    elif pin.scenario.data != chosen.scenario.data:
        change = "has taken other data"
    elif pin.scenario.without_buffers() != chosen.scenario.without_buffers():
        change = "has changed"
    else:
        return ""
    return f"Model {chosen.name} {change} since the decision, which keeps the numbers that it was made on."
