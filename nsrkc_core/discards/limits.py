"""The limits that were set for a year, and its recorded catch: the one place from which they are read."""

from dataclasses import dataclass

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import SPECIFICATIONS
from nsrkc_core.dataset.specifications import published_specifications, year_row
from nsrkc_core.dataset.table import Record
from nsrkc_core.published import published_status


@dataclass(frozen=True)
class Limits:
    """`row` has the columns of the specifications table."""

    row: Record

    @property
    def year(self) -> int:
        return self.row["year"]

    @property
    def basis(self) -> str:
        """The catch that counts against the limits: "total" or "retained"."""
        return self.row["ofl_basis"] or "total"

    @property
    def is_proposal(self) -> bool:
        return self.row["standing"] == "proposed"

    @property
    def buffer(self) -> float | None:
        """The published limits are rounded, so the published buffer goes with them."""
        ofl, abc = self.amount("ofl"), self.amount("abc")
        if ofl is None or abc is None:
            return None
        is_published = self.is_published("ofl") and self.is_published("abc")
        return published_status(self.year)["abc_buffer"] if is_published else 1 - abc / ofl

    def amount(self, name: str) -> float | None:
        """In million lb."""
        return self.row[f"{name}_million_lb"]

    def decimals(self, name: str) -> int:
        """Most published amounts have two, and a third would claim more than is known."""
        amounts = (self.amount("ofl"), self.amount("abc"))
        has_third = any(round(amount, 2) != amount for amount in amounts if amount is not None)
        return 2 if self.is_published(name) and not has_third else 3

    def is_published(self, name: str = "") -> bool:
        """Whether that amount, or else the whole row, is there and is as it was published."""
        published = Limits(year_row(published_specifications(), self.year))
        if not name:
            return self == published and bool(published_status(self.year))
        return self.amount(name) is not None and self.amount(name) == published.amount(name)


def limits(data: Dataset, year: int) -> Limits:
    """A season without observers comes with an ABC, which counts unless the specifications have been given one."""
    specified = Limits(year_row(data[SPECIFICATIONS], year))
    season = data["fishery_2022"].of_year(year)
    if season and (specified.amount("abc") is None or specified.is_published("abc")):
        return Limits({**specified.row, "abc_million_lb": season["abc_lb"] / 1e6})
    return specified


def limits_by_year(data: Dataset) -> list[Limits]:
    return [limits(data, year) for year in data[SPECIFICATIONS].column("year")]
