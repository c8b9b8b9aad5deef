"""Undo. The browser keeps the link from before each change (assets/undo.js), and sends back only the last."""

from app.review.actions import Action
from app.review.page import Page
from app.state import link
from app.state.view import View
from app.tabs.data.drafts import open_draft


class Undo(Action):
    """Drops the draft on screen or, without one, goes back to `link`. The tab and what it shows stay."""

    name = "undo"
    link: str | None = None

    def apply(self, page: Page) -> None:
        if draft := open_draft(page):
            page.remember(drafts={table: own for table, own in page.session.drafts.items() if own is not draft})
        elif self.link is not None:
            page.show(link.decode(self.link).replace(display=page.display))
            page.release_axes()


def link_to_undo(action: Action, before: View, after: View) -> str | None:
    """None if the action is not a step: it changed at most what is shown."""
    changed = any(value != getattr(after, part) for part, value in before if part != "display")
    return link.encode(before) if changed and not isinstance(action, Undo) else None
