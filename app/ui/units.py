"""The units that the viewer has chosen."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from app.ui.blocks import Number
from nsrkc_core.units import lb_to_tonnes, million_lb_to_tonnes


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


class Units(NamedTuple):
    """Stock-sized amounts come in million lb and discard-sized ones in lb; both turn into tonnes together."""

    tonnes: bool = False

    @property
    def label(self) -> str:
        return "t" if self.tonnes else "million lb"

    @property
    def small_label(self) -> str:
        return "t" if self.tonnes else "lb"

    def biomass(self, million_lb: Any) -> Any:
        return million_lb_to_tonnes(million_lb) if self.tonnes and million_lb is not None else million_lb

    def pounds(self, lb: Any) -> Any:
        return lb_to_tonnes(lb) if self.tonnes and lb is not None else lb

    def _decimals(self, of_million_lb: int) -> int:
        return max(of_million_lb - 3, 0) if self.tonnes else of_million_lb

    def cell(self, million_lb: float | None, decimals: int = 3, sign: str = "") -> Number:
        """`decimals` suit million lb; tonnes get three fewer."""
        return Number(self.biomass(million_lb), f"{sign},.{self._decimals(decimals)}f")

    def rounded(self, million_lb: Any, decimals: int) -> float:
        """The number that `cell` shows."""
        return round(self.biomass(million_lb), self._decimals(decimals))

    def pounds_cell(self, lb: float | None) -> Number:
        return Number(self.pounds(lb), ",.1f" if self.tonnes else ",.0f")

    def text(self, million_lb: float, decimals: int = 3) -> str:
        return f"{self.cell(million_lb, decimals).text} {self.label}"

    def span(self, low: float, high: float) -> str:
        """As "0.443 to 0.750 million lb"."""
        return f"{self.cell(low).text} to {self.text(high)}"

    def by_rule(self, million_lb: Mapping[Any, float]) -> str:
        """As "0.671 and 0.922", for a sentence that names the unit once."""
        return " and ".join(self.cell(amount).text for amount in million_lb.values())
