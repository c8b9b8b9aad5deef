"""Undo and Redo. The browser keeps the link from before each change (assets/undo.js), and sends back only one."""

from typing import ClassVar

from app.review.page.actions import Action
from app.review.page.page import Page
from app.review.wording.steps import UNDONE_CHOICES, is_a_step, what_changed
from app.state import link
from app.state.migration import with_runs_in_the_list
from app.state.session import Draft
from app.state.view import View
from app.tabs.data.drafts import open_draft
from app.tabs.decision.actions import OpenStep
from app.ui.blocks import Button, Note
from nsrkc_core.errors import listed


class _Step(Action):
    """Goes to `link`. The tab stays, unless the step changes typed work that only another tab shows."""

    link: str | None = None
    done: ClassVar[str]

    def _go(self, page: Page, way_back: Button) -> None:
        if self.link is None:
            return
        before = page.view
        wanted = with_runs_in_the_list(link.decode(self.link), page.services.store)
        undone_choices = wanted.display.model_dump(include=set(UNDONE_CHOICES))
        page.show(wanted.replace(display=page.display.replace(**undone_choices)))
        page.release_axes()
        changes = what_changed(page, wanted, before) if isinstance(self, Undo) else what_changed(page, before, wanted)
        if len(changes) == 1 and before.decision.deliberation != wanted.decision.deliberation:
            is_a_request = before.decision.deliberation.requests != wanted.decision.deliberation.requests
            OpenStep(step="requests" if is_a_request else "reasons").apply(page)
        page.notices.append(Note(f"{self.done} the change to {listed(changes, 4) or 'nothing'}.", buttons=[way_back]))


class Undo(_Step):
    """An unfinished edit on screen goes first."""

    name = "undo"
    done = "Took back"

    def apply(self, page: Page) -> None:
        if draft := open_draft(page):
            page.remember(drafts={table: kept for table, kept in page.session.drafts.items() if kept is not draft})
            back = Button("Bring it back", RestoreDraft(draft=draft))
            page.notices.append(Note("Took back the unfinished edit of this table.", buttons=[back]))
        else:
            self._go(page, Button("Redo", Redo()))


class Redo(_Step):
    name = "redo"
    done = "Brought back"

    def apply(self, page: Page) -> None:
        self._go(page, Button("Undo", Undo()))


class RestoreDraft(Action):
    name = "restore_draft"
    draft: Draft

    def apply(self, page: Page) -> None:
        page.remember(drafts={**page.session.drafts, self.draft.table: self.draft})


def link_before(before: View, after: View) -> str | None:
    return link.encode(before) if before is not after and is_a_step(before, after) else None
