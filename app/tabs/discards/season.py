"""The season without observers that is being judged: what is known of it, what was typed, and what is missing."""

from dataclasses import dataclass

from app.review.page import Page
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.discards.seasons import SEASON_INPUTS, Known, PartialFishery, known_inputs
from nsrkc_core.discards.unobserved import Fishery

INPUT_NAMES = {
    "fleet_pot_lifts": "Pot lifts",
    "fleet_retained_crab": "Retained crab",
    "fleet_retained_lb": "Retained lb",
    "other_catch_lb": "Other catch lb",
    "abc_lb": "ABC lb",
}


@dataclass(frozen=True)
class Season:
    given: PartialFishery
    known: dict[str, Known]

    @property
    def year(self) -> int:
        return self.given.year

    @property
    def typed(self) -> list[str]:
        """The inputs that the viewer has added or changed."""
        return [name for name in SEASON_INPUTS if self.value(name) != self._known_value(name)]

    @property
    def missing(self) -> list[str]:
        return [name for name in SEASON_INPUTS if self.value(name) is None]

    @property
    def fishery(self) -> Fishery | None:
        """None until every input is there."""
        return None if self.missing else Fishery(year=self.year, **{name: self.value(name) for name in SEASON_INPUTS})

    @property
    def abc_is_retained_only(self) -> bool:
        return "abc_lb" in self.known and self.known["abc_lb"].retained_only and "abc_lb" not in self.typed

    def _known_value(self, name: str) -> float | None:
        return self.known[name].value if name in self.known else None

    def value(self, name: str) -> float | None:
        given = getattr(self.given, name)
        return self._known_value(name) if given is None else given


def default_year(data: Dataset) -> int:
    """The latest for which the data hold every input, or else the data's last."""
    return max(data["fishery_2022"].column("year"), default=data.last_year)


def chosen_season(page: Page) -> Season:
    display = page.display
    if display.season:
        given = display.season
    elif display.fishery:
        given = PartialFishery(**dict(display.fishery))
    else:
        given = PartialFishery(year=default_year(page.data))
    return Season(given, known_inputs(page.data, given.year))
