"""What the data and the published table know of one year's fishery."""

from typing import NamedTuple

from pydantic import Field

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.discards.limits import Limits, limits
from nsrkc_core.discards.unobserved import Fishery
from nsrkc_core.published import source_in_words
from nsrkc_core.settings import Settings

SEASON_INPUTS = tuple(name for name in Fishery.model_fields if name != "year")
_SUMMER_INPUTS = ("fleet_pot_lifts", "fleet_retained_crab", "fleet_retained_lb")


class PartialFishery(Settings):
    """A year, and whichever inputs of its `Fishery` have been given."""

    year: int = Field(ge=FIRST_YEAR, le=LAST_YEAR)
    fleet_pot_lifts: float | None = Field(None, ge=0, le=1e10)
    fleet_retained_crab: float | None = Field(None, ge=0, le=1e10)
    fleet_retained_lb: float | None = Field(None, ge=0, le=1e10)
    other_catch_lb: float | None = Field(None, ge=0, le=1e10)
    abc_lb: float | None = Field(None, gt=0, le=1e10)


class Known(NamedTuple):
    value: float
    source: str


def _source_of_abc(year_limits: Limits, of_season: Known | None) -> str:
    if of_season and of_season.value / 1e6 == year_limits.amount("abc"):
        return of_season.source
    if published := year_limits.published_figure("abc"):
        return f"Published: {source_in_words(published.source)}"
    return "Data: each year's limits"


def known_inputs(data: Dataset, year: int) -> dict[str, Known]:
    """By input, from the first source that has it. Nothing is ever borrowed from another year."""
    catch = data["catch"].of_year(year)
    observer = data["observer"].of_year(year)
    from_catch = {"fleet_pot_lifts": catch.get("summer_pot_lifts"), "fleet_retained_crab": catch.get("summer_retained")}
    sources = (
        ("Data: seasons without observers", data["fishery_2022"].of_year(year)),
        ("Data: catch", from_catch),
        ("Data: observer seasons", {name: observer.get(name) for name in _SUMMER_INPUTS}),
        ("Data: no summer catch", dict.fromkeys(_SUMMER_INPUTS, 0) if catch.get("summer_retained") == 0 else {}),
    )
    known: dict[str, Known] = {}
    for source, row in sources:
        for name in SEASON_INPUTS:
            value = row.get(name)
            if value is not None:
                known.setdefault(name, Known(value, source))
    year_limits = limits(data, year)
    if abc := year_limits.as_shown("abc"):
        source = _source_of_abc(year_limits, known.get("abc_lb"))
        if year_limits.basis != "total":
            source += "; it was set for retained catch only"
        known["abc_lb"] = Known(round(abc * 1e6, 3), source)
    return known


def later_seasons(data: Dataset, year: int) -> list[int]:
    """The years after `year` in which the data have a summer catch."""
    return [row["year"] for row in data["catch"].records() if row["year"] > year and row["summer_retained"]]
