"""Publishing a review for the agenda, and presenting one. assets/modules/meeting.mjs is the browser's side."""

import time
from typing import Any

from pydantic import Field

from app.dashboard.regions import PRIVATE_REGIONS
from app.review.page.actions import Action, Signal
from app.review.page.page import Page
from app.services.cache import content_key
from app.services.presentations import room_of
from app.services.published import id_of
from app.state import link
from app.ui.blocks import Note
from app.ui.markup import render

SECRET = "^([0-9a-f]{32})?$"
_LONGEST_PUBLISHING_SECONDS = 10


class ListPublished(Signal):
    """Sent when Share is opened, since others may have published meanwhile."""

    name = "list_published"
    redraws = False


class Publish(Action):
    """`base` is the address at which the viewer reaches the server, which a proxy may hide from it.

    The same review is never published twice running, so the browser can safely ask again after a lost answer.
    """

    name = "publish"
    text: str = ""
    base: str = ""
    secret: str = Field("", pattern=SECRET)

    def apply(self, page: Page) -> None:
        published, cache = page.services.published, page.services.cache
        turn = f"publishing-{id_of(self.text)}"
        while not cache.claim(turn, _LONGEST_PUBLISHING_SECONDS):  # the first try may still be at work
            time.sleep(0.05)
        try:
            room = room_of(self.secret) if self.secret else ""
            already_published = published.unchanged(self.text, page.view, page.services.store)
            review = already_published or published.publish(self.text, page.view, room)
        finally:
            cache.release(turn)
        page.remember(review=review.id)
        addresses = [
            f"{self.base}{review.latest_address} always opens the latest version under this name.",
            f"{self.base}{review.address} always opens this version.",
        ]
        page.notices.append(Note(f"Published “{review.name}” as version {review.number}.", "good", addresses))


def published_list(page: Page) -> str:
    return render("dashboard/frame", "published", page.services.published.by_name())


class Present(Signal):
    """Starts or stops. The presenter's secret comes with every request, and each is shown to those who follow."""

    name = "present"
    redraws = False
    stop: bool = False


def what_is_shown(page: Page, stopped: bool) -> dict[str, Any]:
    """`drawn` changes when the same view looks different, as it does when a check or a run ends.

    The presenter's runs are left out, and with them anything worked out from fish tickets.
    """
    drawn = sorted(
        (region, signatures) for region, signatures in page.session.sent.items() if region not in PRIVATE_REGIONS
    )
    return {
        "link": link.encode(page.view),
        "session": page.session.model_dump(mode="json", include={"viewing"}),
        "hidden_lines": sorted(page.hidden_lines),
        "drawn": content_key(drawn),
        "stopped": stopped,
        "review": page.session.review,
    }
