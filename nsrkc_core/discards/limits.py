"""The limits that were set for a year, and its recorded catch: the one place from which they are read."""

from dataclasses import dataclass

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import SPECIFICATIONS
from nsrkc_core.dataset.specifications import published_specifications, year_row
from nsrkc_core.dataset.table import Record
from nsrkc_core.published import Figure, published_figures

_USUAL_DECIMALS = 3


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
    def catch_column(self) -> str:
        """The catch that counts against these limits."""
        return "total_catch" if self.basis == "total" else "retained"

    @property
    def is_proposal(self) -> bool:
        return self.row["standing"] == "proposed"

    @property
    def buffer(self) -> float | None:
        """The published limits are rounded, so they go with the published buffer, or with none if there is none."""
        ofl, abc = self.amount("ofl"), self.amount("abc")
        if ofl is None or abc is None:
            return None
        if not (self.is_published("ofl") and self.is_published("abc")):
            return 1 - abc / ofl
        published = published_figures(self.year).get("abc_buffer")
        return published.value if published else None

    def amount(self, name: str) -> float | None:
        """In million lb."""
        return self.row[f"{name}_million_lb"]

    def published_figure(self, name: str) -> Figure | None:
        """None unless that amount is as it was published."""
        return published_figures(self.year)[f"{name}_million_lb"] if self.is_published(name) else None

    def decimals(self, name: str) -> int:
        """In million lb. A published amount has as many as were printed, since more would claim more than is known."""
        figure = self.published_figure(name)
        return _USUAL_DECIMALS if figure is None or figure.decimals is None else figure.decimals

    def as_shown(self, name: str) -> float | None:
        """A published amount without the further digits that converting its units gave it. Any other is exact."""
        amount = self.amount(name)
        return round(amount, self.decimals(name)) if amount is not None and self.is_published(name) else amount

    def is_published(self, name: str = "") -> bool:
        """Whether that amount, or else the whole row, is there and is as it was published."""
        published = Limits(year_row(published_specifications(), self.year))
        if not name:
            return self == published and bool(published_figures(self.year))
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
