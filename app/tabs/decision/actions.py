"""Making the decision, and copying it."""

from typing import Any

from app.review.models.decided import change_decision, chosen_model, chosen_result, decided_result
from app.review.page.actions import Action
from app.review.page.page import Page
from app.review.wording.findings import concerns_for_the_record
from app.state.deliberation import LONGEST_RISK_NOTE
from app.state.view import DecisionStep
from app.tabs.decision.clipboard import minutes_clipboard
from app.ui.blocks import Note
from nsrkc_core.errors import InputError


def change_deliberation(page: Page, **changes: Any) -> None:
    change_decision(page, deliberation=page.view.decision.deliberation.replace(**changes))


class DecideOn(Action):
    name = "decide_on"
    slot: int | None = None

    def apply(self, page: Page) -> None:
        chosen = chosen_model(page, self.slot, "decision")
        change_decision(page, chosen=chosen)


class ChooseBuffer(Action):
    name = "choose_buffer"
    buffer: float

    def apply(self, page: Page) -> None:
        change_decision(page, buffer=self.buffer)


class OpenStep(Action):
    name = "open_step"
    step: DecisionStep

    def apply(self, page: Page) -> None:
        page.change_display(tab="decision", decision_step=self.step)


class OfferConcerns(Action):
    """Adds the checklist's concerns under whatever the risk table's first note holds."""

    name = "offer_concerns"

    def apply(self, page: Page) -> None:
        result = chosen_result(page) or page.live
        risk = page.view.decision.deliberation.assessment
        waiting_for_checks = Page(page.services, page.view)
        concerns = concerns_for_the_record(waiting_for_checks, result)
        lines = [line for line in concerns if line not in risk.note]
        if not concerns:
            page.notices.append(Note("The checklist has no concerns about this model."))
        elif not lines:
            page.notices.append(Note("The checklist has no further concerns about this model."))
        note = risk.note
        left_out = []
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
            raise InputError("there is no decision to copy: choose a model and a buffer first")
        page.clipboard = minutes_clipboard(waiting_for_checks, result)
