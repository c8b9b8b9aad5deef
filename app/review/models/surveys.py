"""Leaving a whole survey out of the fit, and bringing it back."""

from dataclasses import dataclass

from app.review.models.changes import switch_data
from app.review.page.actions import Action
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from nsrkc_core.dataset.surveys import WINTER_POT, Row, Survey, surveys_of
from nsrkc_core.errors import InputError


def all_surveys(page: Page) -> dict[str, Survey]:
    return surveys_of(page.live.fit.model.data)


def trawl_fleets(page: Page) -> list[str]:
    return [fleet for fleet in all_surveys(page) if fleet != WINTER_POT]


def is_left_out(page: Page, survey: Survey) -> bool:
    return survey.rows <= page.live.fit.model.data.left_out


def _rows_that_stay_out(page: Page, survey: Survey) -> frozenset[Row]:
    """Single years that the variation's parent leaves out, or else that its data came without."""
    live = page.view.live
    parent = page.view.refitted_entry(page.view.selected)
    if parent and parent.scenario and parent.scenario.data == live.data:
        of_parent = survey.rows.intersection(parent.scenario.left_out)
        if of_parent != survey.rows:
            return of_parent
    as_it_came = survey.rows & page.services.store.dataset(live.data).left_out
    return as_it_came if as_it_came != survey.rows else frozenset()


class UseSurvey(Action):
    """Brings back all the years of a survey, with its lengths, or leaves them all out."""

    name = "use_survey"
    fleet: str
    is_used: bool = True

    def apply(self, page: Page) -> None:
        survey = all_surveys(page).get(self.fleet)
        if survey is None:
            raise InputError("these data have no such survey")
        if self.is_used != is_left_out(page, survey):
            return
        live = page.view.live
        others = set(live.left_out) - survey.rows
        its_rows = _rows_that_stay_out(page, survey) if self.is_used else survey.rows
        switch_data(page, live.data, live.origin, others | its_rows)


@dataclass(frozen=True)
class GearField(Field):
    """A field of one fleet. Trawl surveys differ from one dataset to the next, so `gear` gives those by number."""

    gear: str | int = "summer"

    def fleet(self, page: Page) -> str | None:
        if isinstance(self.gear, str):
            return self.gear
        fleets = trawl_fleets(page)
        return fleets[self.gear] if self.gear < len(fleets) else None


class FitSurvey(GearField):
    group = "survey"

    def _survey(self, page: Page) -> Survey | None:
        return all_surveys(page).get(self.fleet(page) or "")

    def is_shown(self, page: Page) -> bool:
        return self._survey(page) is not None

    def read(self, page: Page) -> Value:
        survey = self._survey(page)
        return not is_left_out(page, survey) if survey else None

    def set(self, page: Page, value: Value) -> None:
        if value != self.read(page):
            UseSurvey(fleet=self.fleet(page) or "", is_used=bool(value)).apply(page)
