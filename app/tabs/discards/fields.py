"""Choosing the season to judge, and typing its inputs."""

from app.review.actions import Action
from app.review.fields import DisplayChoice, Field, Value, checked_buffer
from app.review.page import Page
from app.state.view import Display
from app.tabs.discards.season import INPUT_NAMES, chosen_season
from app.ui.controls import Box
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.errors import InputError
from nsrkc_core.published import published_status

SMALLEST_LIKELY_ABC_LB = 1000


def _open_season(page: Page, year: Value) -> None:
    """Drops whatever was typed, since it belongs to the season that is being left."""
    season = None if year is None else PartialFishery(year=year)
    published = published_status(season.year) if season else {}
    buffer = published.get("abc_buffer", Display().fishery_buffer)
    page.change_display(season=season, fishery=None, fishery_buffer=buffer)


class SeasonYear(Field):
    group = "fishery"

    def read(self, page: Page) -> Value:
        return chosen_season(page).year

    def set(self, page: Page, value: Value) -> None:
        if value != self.read(page):
            _open_season(page, value)


class SeasonInput(Field):
    """Emptying the box goes back to what the data have."""

    group = "fishery"

    def read(self, page: Page) -> Value:
        return chosen_season(page).value(self.name)

    def set(self, page: Page, value: Value) -> None:
        if self.name == "abc_lb" and isinstance(value, int | float) and value < SMALLEST_LIKELY_ABC_LB:
            raise InputError("the ABC is in pounds: for 0.4 million lb, type 400,000")
        page.change_display(season=chosen_season(page).given.replace(**{self.name: value}), fishery=None)


class SeasonBuffer(DisplayChoice):
    def set(self, page: Page, value: Value) -> None:
        super().set(page, checked_buffer(value))


SEASON_FIELDS = (
    SeasonYear("year", Box("Year", is_count=True)),
    *(SeasonInput(name, Box(label, hint="needed", is_count=True)) for name, label in INPUT_NAMES.items()),
    SeasonBuffer("fishery_buffer", Box("That year's buffer, which gives its OFL")),
)


class UseDataSeason(Action):
    """A season as the data have it. With no year, the one on which the tab opens."""

    name = "use_data_season"
    year: int | None = None

    def apply(self, page: Page) -> None:
        _open_season(page, self.year)
