"""Publishing a review for the agenda, and presenting one. assets/meeting.js is the browser's side."""

from typing import Any

from app.dashboard.regions import OWN_REGIONS
from app.review.page.actions import Action, Signal
from app.review.page.page import Page
from app.services.cache import content_key
from app.state import link
from app.ui.blocks import Note
from app.ui.markup import render


class ListPublished(Signal):
    """Sent when Share is opened, since others may have published meanwhile."""

    name = "list_published"
    redraws = False


class Publish(Action):
    """`base` is the address at which the viewer reaches the server, which a proxy may hide from it."""

    name = "publish"
    text: str = ""
    base: str = ""

    def apply(self, page: Page) -> None:
        found = page.services.published.publish(self.text, page.view)
        addresses = [
            f"{self.base}{found.latest_address} always opens the latest version under this name.",
            f"{self.base}{found.address} always opens this version.",
        ]
        page.notices.append(Note(f"Published “{found.name}” as version {found.number}.", "good", addresses))


def published_list(page: Page) -> str:
    return render("dashboard/frame", "published", page.services.published.by_name())


class Present(Signal):
    """Starts or stops. The presenter's secret comes with every request, and each is shown to those who follow."""

    name = "present"
    redraws = False
    stop: bool = False


def what_is_shown(page: Page, stopped: bool) -> dict[str, Any]:
    """`drawn` changes when the same view looks different, as it does when a check or a run ends."""
    drawn = sorted(item for item in page.session.sent.items() if item[0] not in OWN_REGIONS)
    return {
        "link": link.encode(page.view),
        "session": page.session.model_dump(mode="json", include={"viewing"}),
        "hidden_lines": sorted(page.hidden_lines),
        "drawn": content_key(drawn),
        "stopped": stopped,
    }
