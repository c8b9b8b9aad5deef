"""Taking up what a diagnostic found."""

from app.review.findings.tasks import cached_result
from app.review.page.actions import Action
from app.review.page.page import Page
from nsrkc_core.errors import InputError


class AdoptJitter(Action):
    name = "adopt_jitter"

    def apply(self, page: Page) -> None:
        jitter = cached_result(page, "jitter")
        if jitter is None or not jitter.better_start:
            raise InputError("that jitter is no longer cached: run it again")
        page.change_live(options=page.view.live.options.replace(start=jitter.better_start))
