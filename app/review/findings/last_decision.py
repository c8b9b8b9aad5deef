"""The Team's last decision as it was made, which no new data change."""

import math
from typing import NamedTuple

from app.review.page.page import Page
from app.review.page.results import Result, Unlisted, kept_result
from app.state.history import Advice, PastAssessment
from app.state.view import LONGEST_NAME, Scenario

_SAME_MMB = 1e-3  # a relative difference. Another release or processor refits to far better than this


class LastDecision(NamedTuple):
    """`result` is None where the review no longer has the model as it was, as may happen in an older one."""

    record: PastAssessment
    advice: Advice
    result: Result | None

    @property
    def year(self) -> int:
        return self.record.year

    def is_listed_as(self, page: Page, slot: int | None) -> bool:
        """Whether the entry in that slot is this model, on whatever data it has now."""
        entry = page.view.entry(slot)
        if slot != page.view.accepted or not (self.result and entry and entry.scenario):
            return False
        return entry.scenario.options == self.result.scenario.options


def _with_suffix(model: str, suffix: str) -> str:
    return model[: LONGEST_NAME - len(suffix)] + suffix


def decided_name(model: str, year: int) -> str:
    return _with_suffix(model, f", {year}")


def _as_decided(page: Page, record: PastAssessment, advice: Advice) -> Result | None:
    if (scenario := page.view.accepted_as_decided) is None:
        return None
    name = decided_name(advice.model, record.year)
    result = kept_result(Unlisted.LAST_DECISION, name, scenario, page.services.fit(scenario), in_view=False)
    is_the_record = result.status.year == record.year and math.isclose(
        result.status.mmb, record.last_mmb, rel_tol=_SAME_MMB
    )
    return result if is_the_record else None


def last_decision(page: Page) -> LastDecision | None:
    for record in reversed(page.history):
        if record.advice:
            return LastDecision(record, record.advice, _as_decided(page, record, record.advice))
    return None


def model_name(page: Page, result: Result) -> str:
    """As the Team speaks of it. The last accepted model goes by its own name, and not by the year added to that."""
    last = last_decision(page)
    if last and isinstance(result.identity, int) and last.is_listed_as(page, result.identity):
        is_named_by_us = result.name == accepted_name(last, result.scenario)
        return last.advice.model if is_named_by_us else result.name
    return result.name


def accepted_name(last: LastDecision, scenario: Scenario) -> str:
    """What the list calls the last accepted model. On other data it must not be taken for the decision itself."""
    if last.result and scenario.data == last.result.scenario.data:
        return last.result.name
    return _with_suffix(last.advice.model, " updated")
