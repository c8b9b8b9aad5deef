"""Making the decision: its actions, and the blocks around its fields."""

from collections.abc import Iterator
from typing import Any

from app.review.actions import Action
from app.review.decided import change_since_decision, chosen_pin, decided_result, decision_statement
from app.review.minima import KeepFit, is_kept, lower_minima_of, minimum_in_words
from app.review.page import Page
from app.review.results import LIVE_NAME
from app.review.verdict import verdict
from app.state.deliberation import LONGEST_RISK_NOTE
from app.state.view import ChosenModel
from app.tabs.ofl.clipboard import minutes_clipboard
from app.ui.blocks import Block, Button, Note, Summary
from nsrkc_core.errors import InputError


def change_decision(page: Page, **changes: Any) -> None:
    page.view = page.view.replace(decision=page.view.decision.replace(**changes))


def change_deliberation(page: Page, **changes: Any) -> None:
    change_decision(page, deliberation=page.view.decision.deliberation.replace(**changes))


def choose_model(page: Page, slot: int | None) -> None:
    """The pin in `slot`, or else the live scenario."""
    pin = page.view.model_pin(slot)
    if slot is not None and pin is None:
        raise InputError("that model is no longer pinned")
    result = page.result_of(pin) if pin else page.live
    if not result.fit.converged:
        cause = "its estimates are held" if result.fit.held else "its fit failed"
        raise InputError(f"no decision can rest on {pin.name if pin else 'the current scenario'}: {cause}")
    chosen = ChosenModel(name=pin.name if pin else LIVE_NAME, slot=slot, scenario=result.scenario)
    change_decision(page, chosen=chosen)


class DecideOn(Action):
    name = "decide_on"
    slot: int | None = None

    def apply(self, page: Page) -> None:
        choose_model(page, self.slot)


class OfferConcerns(Action):
    """Adds the checklist's concerns under whatever the risk table's first note holds."""

    name = "offer_concerns"

    def apply(self, page: Page) -> None:
        result, risk = decided_result(page) or page.live, page.view.decision.deliberation.assessment
        waiting_for_checks = Page(page.services, page.view.replace(live=result.scenario))
        items = verdict(waiting_for_checks).concerns
        lines = [line for item in items if (line := f"{item.check}: {item.message}") not in risk.note]
        if not lines:
            page.notices.append(Note(f"The checklist has no {'further ' * bool(items)}concerns about this model."))
        note, left_out = risk.note, []
        for line in lines:
            longer = f"{note}\n{line}" if note and not note.endswith("\n") else note + line
            if len(longer) <= LONGEST_RISK_NOTE:
                note = longer
            else:
                left_out.append(line)
        if left_out:
            page.notices.append(Note("The note has no room for these concerns.", "concern", left_out))
        change_deliberation(page, assessment=risk.replace(note=note))


class CopyMinutes(Action):
    name = "copy_minutes"
    redraws = False

    def apply(self, page: Page) -> None:
        waiting_for_checks = Page(page.services, page.view)
        if (result := decided_result(waiting_for_checks)) is None:
            raise InputError("there is no decision to copy: choose a model first")
        page.clipboard = minutes_clipboard(waiting_for_checks, result)


def heading_blocks(page: Page) -> Iterator[Block]:
    """assets/decision.css sets these among the fields. The buttons' blocks never change, so no redraw takes a click."""
    result = decided_result(page)
    statement, rule = decision_statement(page, result), page.view.decision.rule
    is_live = result is None or result.scenario.spec == page.view.live.spec
    if not is_live:
        above = "The numbers and banners above are the current scenario's, which is another model."
        statement = statement._replace(detail=f"{statement.detail} {above}")
    elif result and result.status.abc[rule] != page.live.status.abc[rule]:
        above = "The ABCs at the top of the page are the current scenario's, with its own buffers."
        statement = statement._replace(detail=f"{statement.detail} {above}")
    yield Summary([statement])
    yield Note("", buttons=[Button("Copy for the minutes", CopyMinutes(), primary=True, disabled=result is None)])
    yield Note("Risk table", buttons=[Button("Add the checklist's concerns", OfferConcerns())])
    if change := change_since_decision(page):
        pin = chosen_pin(page)
        label = f"Update to {'the pin as it is now' if pin else 'the current scenario'}"
        yield Note(change, "concern", buttons=[Button(label, DecideOn(slot=pin.slot if pin else None))])
    if result and not is_live and not is_kept(page, result) and (found := lower_minima_of(page, result)):
        text = f"The decided model has a lower minimum: {minimum_in_words(found[0], result, page.units)}"
        yield Note(text, "concern", buttons=[Button("Keep the decided fit", KeepFit(kept=True, decided=True))])
