"""Choosing the season to judge, and typing its catch and its limits. What is typed stays with its year."""

from app.review.findings.season import CATCH_INPUTS, INPUT_NAMES, Season, chosen_season
from app.review.models.past_year import BASES, change_limits
from app.review.page.actions import Action
from app.review.page.fields import DisplayChoice, Field, Value
from app.review.page.page import Page
from app.ui.blocks import Form
from app.ui.controls import Box, Menu
from nsrkc_core.discards.seasons import PartialFishery
from nsrkc_core.discards.unobserved import UNOBSERVED_METHODS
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


class ChosenMethod(DisplayChoice):
    """Only the Team's four options use it, and they need every input."""

    def is_shown(self, page: Page) -> bool:
        season = chosen_season(page)
        return not season.missing and season.limits.basis == "total"


SEASON_CHOICES = (
    SeasonYear("year", Box("Year", is_count=True)),
    ChosenMethod("discard_method", Menu("Method for the Team's options", {name: name for name in UNOBSERVED_METHODS})),
)
SEASON_FIELDS = (
    *(SeasonInput(name, Box(label, hint="missing", is_count=True)) for name, label in CATCH_INPUTS.items()),
    *(SeasonLimit(f"{name}_lb", Box(f"{name.upper()} lb", hint="missing", is_count=True)) for name in ("abc", "ofl")),
    SeasonBasis("basis", Menu("The limits apply to", BASES)),
)


def _asked_for(season: Season) -> list[str]:
    """What the data lack. A catch that has been typed keeps its box, so that a slip can be mended there."""
    names = [name for name in INPUT_NAMES if name not in season.known]
    return names if season.limits.amount("ofl") else [*names, "ofl_lb"]


def missing_form(season: Season, caption: str) -> Form | None:
    asked = [field.id for field in SEASON_FIELDS if field.name in _asked_for(season)]
    return Form("season-missing", f"Not in the data for {season.year}", caption, asked, wide=False) if asked else None


def corrections_form(season: Season) -> Form:
    held = [field.id for field in SEASON_FIELDS if field.name not in _asked_for(season)]
    caption = "Empty a box to go back to what the data have."
    return Form("season-held", f"Correct the inputs for {season.year}", caption, held)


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
