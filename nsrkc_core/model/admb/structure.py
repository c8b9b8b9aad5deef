"""Which parameters and curves a set of options calls for. A new variant is added here."""

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import LENGTHS_MM, REFERENCE_SURVEY, SHELLS
from nsrkc_core.model import quantities
from nsrkc_core.model.curves import NO_DIRECT, Curve
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import Composition, Index, Observations
from nsrkc_core.model.options import ASSUMED_MORTALITY, MORTALITY_BOUNDS, ModelOptions
from nsrkc_core.model.parameters import ParameterList
from nsrkc_core.model.quantities import MM, PER_MM, PER_YEAR, Quantity

_LOG_CATCHABILITY_BOUNDS = (-20.5, 20)
_TYPICAL_ABUNDANCE = 1000  # thousand crab


class Periods(NamedTuple):
    """The years in which a new period starts. Each period is named after its first year, which a peel keeps."""

    starts: tuple[int, ...]

    def of(self, year: int) -> int:
        return bisect_right(self.starts, year)

    def suffix(self, period: int) -> str:
        if not self.starts:
            return ""
        return f" from {self.starts[period - 1]}" if period else f" to {self.starts[0] - 1}"


class AdmbStructure:
    """The parameter list, the curves in the kernels' row order, and which of them each year and index uses."""

    links = np.zeros(0, layout.LINK)
    penalties = np.zeros(0, layout.PENALTIES)
    tag_selectivity = layout.SUMMER_SELECTIVITY

    def __init__(self, data: Dataset, options: ModelOptions, years: range, observed: Observations) -> None:
        self._data, self._options, self._years = data, options, years
        self._indices = observed.indices
        rows: list[Index | Composition] = [*observed.indices, *observed.compositions]
        self._fitted = [row for row in rows if row.used and options.weight(row.term)]
        self.parameters = ParameterList()
        self.curves: list[Curve] = []
        self.initial_at = self.parameters.add_quantity(quantities.INITIAL_ABUNDANCE, 9.0, 2, 15)
        self._add_mortality()
        self._add_logistic(Curve("molting", layout.FALLING), -2.5, 125, inflection_bounds=(1, 5.5), steepest=-1)
        self._add_selectivity("trawl", -3.0, options.trawl_fully_selected_mm, self._has(("TSA", "TLP")))
        self._add_selectivity("summer", -2.0, options.summer_fully_selected_mm, informed=True)
        self._add_winter_selectivity()
        self._add_shares("initial", layout.CLASSES - 1, quantities.first_year_crab)
        self._add_shares("recruit", 2, quantities.recruits)
        self.by_year: dict[str, Any] = {
            "summer_retention": self._add_summer_retention(),
            "winter_retention": self._add_winter_retention(),
            "selectivity": (layout.WINTER_SELECTIVITY, layout.WINTER_SELECTIVITY, layout.SUMMER_SELECTIVITY),
            "mortality": layout.MORTALITY,
            "molting": layout.MOLTING,
        }
        self.growth_at = self.parameters.add_quantity(quantities.GROWTH_SD, 4.0, 0, 30)
        self.parameters.add_quantity(quantities.GROWTH_INTERCEPT, 10.0, 0, 20)
        self.parameters.add_quantity(quantities.GROWTH_SLOPE, 8.0, 0, 20)
        self.catchability = self._add_catchabilities()
        extra_cv = Quantity("extra CV of CPUE", stored_as="variance")
        extra = self.parameters.add("extra CPUE variance", 0.1, 0, 6, self._has(("CPUE",)), extra_cv)
        self.extra_variance = [extra if index.term == "CPUE" else -1 for index in observed.indices]
        self.recruitment_at = self.parameters.add_quantity(quantities.MEAN_RECRUITMENT, 6.7, 2, 12)
        for year in years[:-1]:
            self.parameters.add(f"recruitment deviation {year}", 0.0, -10, 10, quantity=quantities.recruitment_in(year))

    def gear(self, row: Index | Composition) -> tuple[int, int]:
        """Never read: in this form the kind of observation decides its curves."""
        return 0, 0

    def _has(self, terms: Collection[str], years: Collection[int] | None = None) -> bool:
        return any(row.term in terms and (years is None or row.year in years) for row in self._fitted)

    def _periods(self, process: str, wanted: bool) -> Periods:
        if not wanted:
            return Periods(())
        return Periods(tuple(year for name, year in self._data["periods"].rows if name == process))

    def _by_class(
        self, label: str, count: int, start: float, bounds: tuple[float, float], informed: bool, unit: str = ""
    ) -> list[int]:
        return [
            self.parameters.add(f"{label} {mm} mm", start, *bounds, informed, Quantity(f"{label} at {mm} mm", unit))
            for mm in LENGTHS_MM[:count]
        ]

    def _add_mortality(self) -> None:
        options = self._options
        if options.mortality_form == "by_length":
            direct = self._by_class("natural mortality", layout.CLASSES, 0.2, MORTALITY_BOUNDS, True, PER_YEAR)
            self.curves.append(Curve("natural mortality", layout.DIRECT, direct=tuple(direct)))
            return
        if options.estimates_mortality:
            at_all_lengths = Quantity("natural mortality at all lengths", PER_YEAR)
            first = self.parameters.add_quantity(at_all_lengths, ASSUMED_MORTALITY, *MORTALITY_BOUNDS)
        else:
            first = self.parameters.add_setting("natural_mortality", options.natural_mortality)
        if options.mortality_form == "large_crab":
            multiplier = Quantity("large-crab mortality multiplier", quantities.TIMES_BASE_M)
            self.parameters.add_quantity(multiplier, 3.0, 0.5, 5)
        else:
            self.parameters.add_setting("constant_mortality", 1.0)
        self.curves.append(Curve("natural mortality", layout.STEP, first, 2))

    def _add_logistic(
        self,
        curve: Curve,
        log_slope: float,
        inflection_mm: float,
        *,
        informed: bool = True,
        inflection_bounds: tuple[float, float] = (0, 6),
        steepest: float = 1,
    ) -> int:
        """Gives `curve` its two parameters, and returns its row."""
        slope = Quantity(f"{curve.name} slope{curve.suffix}", PER_MM, "log")
        l50 = Quantity(f"{curve.name} L50{curve.suffix}", MM, "log")
        first = self.parameters.add_quantity(slope, log_slope, -5, steepest, informed)
        self.parameters.add_quantity(l50, math.log(inflection_mm), *inflection_bounds, informed)
        self.curves.append(curve._replace(first=first, size=2))
        return len(self.curves) - 1

    def _add_selectivity(self, gear: str, log_slope: float, fully_selected_mm: int, informed: bool) -> None:
        if self._options.selectivity_form == "logistic":
            slope = Quantity(f"{gear} selectivity slope", PER_MM, "log")
            first = self.parameters.add_quantity(slope, log_slope, -5, 1, informed)
            self.curves.append(Curve("selectivity", layout.ANCHORED, first, 1, gear=gear))
            return
        direct = []
        for length in LENGTHS_MM:
            if length == fully_selected_mm:  # free selectivity trades off against abundance unless one class is 1
                direct.append(self.parameters.add_setting(f"full_{gear}_selectivity", 1.0))
            else:
                share = Quantity(f"{gear} selectivity at {length} mm")
                direct.append(self.parameters.add(f"{gear} selectivity {length} mm", 0.7, 0.001, 1, informed, share))
        self.curves.append(Curve("selectivity", layout.DIRECT, direct=tuple(direct), gear=gear))

    def _add_winter_selectivity(self) -> None:
        informed = self._has(("WLP",))
        row = self._add_logistic(Curve("selectivity", layout.FALLING, gear="winter"), -2.5, 120, informed=informed)
        direct = self._by_class("winter selectivity", self._options.free_winter_classes, 0.5, (0, 1), informed)
        self.curves[row] = self.curves[row]._replace(direct=(*direct, *NO_DIRECT[len(direct) :]))

    def _add_shares(self, label: str, logits: int, ratio_of: Callable[[int, int], Quantity]) -> None:
        """Each logit is measured from the class that follows the last of them."""
        first = len(self.parameters)
        for mm in LENGTHS_MM[:logits]:
            self.parameters.add(f"{label} length logit {mm} mm", 1.0, 0, 10, quantity=ratio_of(mm, LENGTHS_MM[logits]))
        self.curves.append(Curve(f"{label} lengths", layout.SOFTMAX, first, logits))

    def _add_retention(
        self, gear: str, period: str, years: Collection[int], terms: Sequence[str], shell: str = ""
    ) -> int:
        curve = Curve("retention", layout.RISING, gear=gear, shell=shell, period=period, years=years)
        return self._add_logistic(curve, -1.0, 104, informed=self._has(terms, years))

    def _years_by_period(self, periods: Periods) -> dict[int, set[int]]:
        grouped: dict[int, set[int]] = {}
        for year in self._years:
            grouped.setdefault(periods.of(year), set()).add(year)
        return grouped

    def _add_summer_retention(self) -> list[tuple[int, int]]:
        """By year, the rows for new shell and for old."""
        periods = self._periods("summer_retention", self._options.retention_by_period)
        shells = SHELLS if self._options.retention_by_shell else ("",)
        rows = {}
        for period, years in self._years_by_period(periods).items():
            by_shell = [
                self._add_retention("summer", periods.suffix(period), years, ("CLP", "OBS"), shell) for shell in shells
            ]
            rows[period] = by_shell[0], by_shell[-1]
        return [rows[periods.of(year)] for year in self._years]

    def _add_winter_retention(self) -> list[int]:
        periods = self._periods("winter_retention", self._options.retention_by_period)
        rows = {}
        for period, years in self._years_by_period(periods).items():
            if periods.starts and period == 0:
                rows[period] = len(self.curves)
                self.curves.append(
                    Curve("retention", layout.LEGAL, gear="winter", period=periods.suffix(period), years=years)
                )
            else:
                rows[period] = self._add_retention("winter", periods.suffix(period), years, ("WCLP",))
        return [rows[periods.of(year)] for year in self._years]

    def _trawl_catchability_label(self, survey: str) -> str | None:
        scheme = self._options.trawl_catchability
        if survey == REFERENCE_SURVEY:
            return "ADF&G trawl catchability" if scheme in ("adfg", "both") else None
        if scheme == "separate":
            return f"{survey} trawl catchability"
        return None if scheme == "adfg" else "NOAA trawl catchability"

    def _add_catchabilities(self) -> list[int]:
        """For each index, the position of its catchability, or -1 where that is 1."""
        periods = self._periods("cpue_catchability", self._options.cpue_series == "by_period")

        def label_of(index: Index) -> str | None:
            if index.term == "TSA":
                return self._trawl_catchability_label(index.series)
            if index.term == "CPUE":
                return f"CPUE catchability{periods.suffix(periods.of(index.year))}"
            return "winter CPUE catchability" if index.term == "WCPUE" and self._options.weight_wcpue else None

        labels = [label_of(index) for index in self._indices]
        # A survey that starts after the last year keeps its catchability, so that the health check can name it.
        surveys = [self._trawl_catchability_label(survey) for survey in self._data["trawl"].column("survey")]
        positions: dict[str | None, int] = {None: -1}
        highest = 5 if self._options.catchability_above_one else 1
        for label in (*surveys, *labels):
            if label is None or label in positions:
                continue
            rows = [index for index, index_label in zip(self._indices, labels, strict=True) if index_label == label]
            informed = any(index.used and self._options.weight(index.term) for index in rows)
            if label in surveys:
                positions[label] = self.parameters.add(label, 0.8, 0.1, highest, informed)
            else:
                positions[label] = self._add_log_catchability(label, rows, informed)
        return [positions[label] for label in labels]

    def _add_log_catchability(self, label: str, rows: Sequence[Index], informed: bool) -> int:
        """Starting at the index's own scale lets CPUE come in any unit."""
        lower, upper = _LOG_CATCHABILITY_BOUNDS
        start = sum(math.log(index.observed) for index in rows) / len(rows) - math.log(_TYPICAL_ABUNDANCE)
        catchability = Quantity(label, quantities.PER_THOUSAND_CRAB, "log")
        return self.parameters.add_quantity(catchability, min(max(start, lower), upper), lower, upper, informed)
