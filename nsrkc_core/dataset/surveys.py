"""A whole survey: its index and its lengths, in all its years."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.wording import fleet_name
from nsrkc_core.dataset.schema import TRAWL_PREFIX

WINTER_POT = "winter_pot"
Row = tuple[str, str]  # a table and a row's key, as `Dataset.leaving_out` takes them


class Survey(NamedTuple):
    """`fleet` is also the source of its length samples, such as trawl_ADFG."""

    fleet: str
    rows: frozenset[Row]

    @property
    def name(self) -> str:
        return fleet_name(self.fleet) if self.fleet == WINTER_POT else f"{fleet_name(self.fleet)} survey"


@lru_cache(maxsize=32)
def surveys_of(data: Dataset) -> dict[str, Survey]:
    """By fleet: the trawl surveys in the order of their first years, and then the winter pot survey."""
    rows: dict[str, set[Row]] = {}
    for record in data.records("trawl"):
        rows.setdefault(TRAWL_PREFIX + record["survey"], set()).add(("trawl", record["key"]))
    for key in data["winter_pot_cpue"].keys:
        rows.setdefault(WINTER_POT, set()).add(("winter_pot_cpue", key))
    for record in data.records("length_compositions"):
        if record["source"] == WINTER_POT or record["source"].startswith(TRAWL_PREFIX):
            rows.setdefault(record["source"], set()).add(("length_compositions", record["key"]))
    return {fleet: Survey(fleet, frozenset(its_rows)) for fleet, its_rows in rows.items()}


def surveys_left_out(data: Dataset, left_out: Iterable[Row]) -> list[Survey]:
    """Those of which every row is left out."""
    rows = set(left_out)
    return [survey for survey in surveys_of(data).values() if survey.rows <= rows]
