"""Reweighting the compositions."""

from app.review.page.actions import Action
from app.review.page.page import Page
from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.diagnostics.weighting import WeightingMethod, reweighted


class Reweight(Action):
    name = "reweight"
    method: WeightingMethod

    def apply(self, page: Page) -> None:
        require_converged(page.live.fit)
        page.change_live(options=reweighted(page.live.fit, self.method))
