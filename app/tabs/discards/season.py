"""The season without observers that is being judged, and the fields that type over it."""

from app.review.actions import Action
from app.review.fields import DisplayChoice, Field, Value, checked_buffer
from app.review.page import Page
from app.ui.controls import Box
from nsrkc_core.discards.unobserved import Fishery, latest_fishery
from nsrkc_core.errors import InputError

SMALLEST_LIKELY_ABC_LB = 1000


def chosen_fishery(page: Page) -> Fishery:
    """What the viewer typed, or else the data's latest season without observers."""
    if page.display.fishery or page.data["fishery_2022"].rows:
        return page.display.fishery or latest_fishery(page.data)
    nothing = dict.fromkeys(Fishery.model_fields, 0)
    return Fishery(
        **{**nothing, "year": page.data.last_year, "abc_lb": page.live.status.abc["length_independent"] * 1e6 or 1}
    )


class SeasonInput(Field):
    group = "fishery"

    def read(self, page: Page) -> Value:
        return getattr(chosen_fishery(page), self.name)

    def set(self, page: Page, value: Value) -> None:
        page.change_display(fishery=chosen_fishery(page).replace(**{self.name: value}))


class SeasonAbc(SeasonInput):
    def set(self, page: Page, value: Value) -> None:
        if isinstance(value, int | float) and value < SMALLEST_LIKELY_ABC_LB:
            raise InputError("the ABC is in pounds: for 0.4 million lb, type 400,000")
        super().set(page, value)


class SeasonBuffer(DisplayChoice):
    def set(self, page: Page, value: Value) -> None:
        super().set(page, checked_buffer(value))


SEASON_FIELDS = (
    SeasonInput("year", Box("Year", is_count=True)),
    SeasonInput("fleet_pot_lifts", Box("Pot lifts", is_count=True)),
    SeasonInput("fleet_retained_crab", Box("Retained crab", is_count=True)),
    SeasonInput("fleet_retained_lb", Box("Retained lb", is_count=True)),
    SeasonInput("other_catch_lb", Box("Other catch lb", is_count=True)),
    SeasonAbc("abc_lb", Box("ABC lb", is_count=True)),
    SeasonBuffer("fishery_buffer", Box("That year's buffer, which gives its OFL")),
)


class UseDataSeason(Action):
    name = "use_data_season"

    def apply(self, page: Page) -> None:
        page.change_display(fishery=None)
