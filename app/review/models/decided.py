"""The model that the Team has decided on, and what has become of it since."""

from typing import Any

from app.review.models.listing import keep_variation
from app.review.naming.names import name_from_settings
from app.review.page.page import Page
from app.review.page.results import Result, Unlisted, kept_result
from app.state.view import MAX_MODELS, ChosenModel, ModelEntry
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.rule import OflRule


def change_decision(page: Page, **changes: Any) -> None:
    page.view = page.view.replace(decision=page.view.decision.replace(**changes))


def rule_in_use(page: Page) -> OflRule:
    """The decided rule or, until there is a decision, the one that the viewer chose to see."""
    return page.view.decision.rule if page.view.decision.chosen else page.display.ofl_rule


def chosen_model(page: Page, slot: int | None, for_what: str) -> ChosenModel:
    """The entry in `slot`, or else the model in view. A variation is kept in the list, if there is room."""
    entry = page.view.live_entry() if slot is None else page.view.refitted_entry(slot)
    if slot is not None and entry is None:
        raise InputError("that model is no longer in the list")
    result = page.result_of(entry) if entry else page.live
    if not result.fit.converged:
        cause = "its estimates are held" if result.fit.held else "its fit failed"
        raise InputError(f"no {for_what} can rest on {result.name}: {cause}")
    if entry is None and len(page.view.entries) < MAX_MODELS:
        entry = keep_variation(page)
    name = entry.name if entry else result.name
    scenario = entry.scenario if entry else page.view.live
    return ChosenModel(name=name[:120], slot=entry.slot if entry else None, scenario=scenario)


def chosen_result(page: Page) -> Result | None:
    """The model as it was when chosen, with whatever formula and buffer have been chosen since."""
    if (chosen := page.view.decision.chosen) is None:
        return None
    scenario = page.view.decision.applied_to(chosen.scenario)
    entry = chosen_entry(page)
    if entry:
        name = entry.name
    elif chosen.removed:
        name = chosen.name
    else:
        name = name_from_settings(page.definition(scenario))
    result = kept_result(
        entry.slot if entry else Unlisted.DECIDED, name, scenario, page.services.fit(scenario), in_view=False
    )
    return result if result.fit.converged else None


def decided_result(page: Page) -> Result | None:
    """None until a buffer has been chosen too."""
    return chosen_result(page) if page.view.decision.is_made else None


def chosen_entry(page: Page) -> ModelEntry | None:
    """A variation that was decided on while the list was full is known by its settings, once it is kept."""
    if (chosen := page.view.decision.chosen) is None or chosen.removed:
        return None
    if chosen.slot is None:
        return next((entry for entry in page.view.entries if entry.scenario == chosen.scenario), None)
    return page.view.entry(chosen.slot)


def change_since_decision(page: Page) -> str:
    """What has become of the chosen model in the list, or nothing if it is as it was."""
    chosen = page.view.decision.chosen
    if chosen is None or (chosen.slot is None and not chosen.removed):
        return ""
    if (entry := chosen_entry(page)) is None or entry.scenario is None:
        change = "has been removed from the list"
    elif entry.scenario.data != chosen.scenario.data:
        change = "has taken other data"
    elif entry.scenario.model_alone() != chosen.scenario.model_alone():
        change = "has changed"
    else:
        return ""
    return f"Model {chosen.name} {change} since the decision, which keeps the numbers that it was made on."
