"""A season without observers: what the data know of it, what the Team has typed, and what is missing."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.review.page.page import Page
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards.limits import Limits, limits
from nsrkc_core.discards.seasons import Known, PartialFishery, known_inputs, later_seasons
from nsrkc_core.discards.unobserved import Fishery

CATCH_INPUTS = {
    "fleet_pot_lifts": "Pot lifts",
    "fleet_retained_crab": "Retained crab",
    "fleet_retained_lb": "Retained lb",
    "other_catch_lb": "Other catch lb",
}
INPUT_NAMES = {**CATCH_INPUTS, "abc_lb": "ABC lb"}


@dataclass(frozen=True)
class Season:
    """`given` is what the Team has typed, which goes before what is `known` from the data."""

    given: PartialFishery
    known: dict[str, Known]
    limits: Limits

    @property
    def year(self) -> int:
        return self.given.year

    @property
    def typed(self) -> list[str]:
        """The catch inputs that the Team has added or changed."""
        return [name for name in CATCH_INPUTS if self.value(name) != self._known_value(name)]

    @property
    def missing(self) -> list[str]:
        return [name for name in INPUT_NAMES if self.value(name) is None]

    @property
    def fishery(self) -> Fishery | None:
        """None until every input is there."""
        return None if self.missing else Fishery(year=self.year, **{name: self.value(name) for name in INPUT_NAMES})

    def _known_value(self, name: str) -> float | None:
        return self.known[name].value if name in self.known else None

    def value(self, name: str) -> float | None:
        entered = getattr(self.given, name)
        return self._known_value(name) if entered is None else entered


def latest_season(data: Dataset, with_inputs: bool = False) -> int:
    """The last that was fished. `with_inputs`, the last for which the data hold all that the discard methods need."""
    year = max(data["fishery_2022"].column("year"), default=data.last_year)
    return year if with_inputs else max([year, *later_seasons(data, year)])


def season_of(data: Dataset, typed: Sequence[PartialFishery], year: int) -> Season:
    entered = next((fishery for fishery in typed if fishery.year == year), PartialFishery(year=year))
    return Season(entered, known_inputs(data, year), limits(data, year))


def chosen_season(page: Page) -> Season:
    year = page.display.season_year or latest_season(page.data, page.display.season_with_inputs)
    return season_of(page.data, page.view.seasons, year)
