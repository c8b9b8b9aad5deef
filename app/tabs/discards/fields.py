"""Choosing the season to judge, and typing its catch and its limits. What is typed stays with its year."""

from app.review.findings.season import CATCH_INPUTS, chosen_season
from app.review.models.past_year import BASES, change_limits
from app.review.page.actions import Action
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.ui.controls import Box, Menu
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.errors import InputError

SMALLEST_LIKELY_LIMIT_LB = 1000


def _keep(page: Page, season: PartialFishery) -> None:
    seasons = [other for other in page.view.seasons if other.year != season.year]
    is_blank = season == PartialFishery(year=season.year)
    if not is_blank:
        seasons.append(season)
    page.show(page.view.replace(seasons=seasons))


class SeasonYear(Field):
    group = "fishery"

    def read(self, page: Page) -> Value:
        return chosen_season(page).year

    def set(self, page: Page, value: Value) -> None:
        page.change_display(season_year=value, season_with_inputs=False)


class SeasonInput(Field):
    """Emptying the box goes back to what the data have."""

    group = "fishery"

    def read(self, page: Page) -> Value:
        return chosen_season(page).value(self.name)

    def set(self, page: Page, value: Value) -> None:
        _keep(page, chosen_season(page).given.replace(**{self.name: value}))


class SeasonLimit(Field):
    """A cell of the specifications table, in pounds like the catch beside it."""

    group = "fishery"

    def read(self, page: Page) -> Value:
        amount = chosen_season(page).limits.as_shown(self.name.removesuffix("_lb"))
        return None if amount is None else round(amount * 1e6, 3)

    def set(self, page: Page, value: Value) -> None:
        name = self.name.removesuffix("_lb")
        if value is not None and not (isinstance(value, int | float) and value >= SMALLEST_LIKELY_LIMIT_LB):
            raise InputError(f"the {name.upper()} is in pounds: for 0.4 million lb, type 400,000")
        million_lb = None if value is None else value / 1e6
        change_limits(page, chosen_season(page).year, **{f"{name}_million_lb": million_lb})


class SeasonBasis(Field):
    group = "fishery"

    def read(self, page: Page) -> Value:
        return chosen_season(page).limits.basis

    def set(self, page: Page, value: Value) -> None:
        change_limits(page, chosen_season(page).year, ofl_basis=value)


SEASON_FIELDS = (
    SeasonYear("year", Box("Year", is_count=True)),
    *(SeasonInput(name, Box(label, hint="needed", is_count=True)) for name, label in CATCH_INPUTS.items()),
    *(SeasonLimit(f"{name}_lb", Box(f"{name.upper()} lb", hint="needed", is_count=True)) for name in ("abc", "ofl")),
    SeasonBasis("basis", Menu("The limits apply to", BASES)),
)


class ShowSeason(Action):
    name = "show_season"
    year: int

    def apply(self, page: Page) -> None:
        page.change_display(season_year=self.year)


class ClearSeason(Action):
    """Its catch goes back to what the data have."""

    name = "clear_season"
    year: int

    def apply(self, page: Page) -> None:
        _keep(page, PartialFishery(year=self.year))
