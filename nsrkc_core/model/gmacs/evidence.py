"""Whether the data inform a parameter. One that they do not stays at its starting value, and the fit says so."""

from collections.abc import Collection

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.model.observations import Composition, Index, Observations, fleet_of
from nsrkc_core.model.options import TERM_NAMES, ModelOptions

_SAMPLED_BY = {
    "winter_retained": "winter",
    **dict.fromkeys(("summer_retained", "observer_discard", "observer_total"), "summer"),
}


class Evidence:
    def __init__(self, data: Dataset, options: ModelOptions, configuration: Configuration, seen: Observations) -> None:
        self._data, self._configuration = data, configuration
        weights = {term: options.weight(term) for term in TERM_NAMES}
        self.indices = [row for row in seen.indices if row.used and weights[row.term]]
        self._samples = [row for row in seen.compositions if row.used and weights[row.term]]

    def _came_without(self, fleets: Collection[str], years: Collection[int]) -> bool:
        """If the author's files estimate a curve with no samples at all, so does GMACS, from the catches alone."""
        if (end := self._configuration.end_year) is None:
            return False
        return not any(
            _SAMPLED_BY.get(source, source) in fleets
            and year in years
            and year <= end - self._configuration.years_peeled
            for source, year, *_ in self._data["length_compositions"].rows
        )

    def of_selectivity(self, fleets: Collection[str], years: Collection[int]) -> bool:
        """Where the winter survey shares it, a fishery's samples say too little without the survey's."""
        if "summer" in fleets:
            return True
        fleets = ["winter_pot"] if "winter_pot" in fleets else fleets
        rows: list[Index | Composition] = [*self._samples, *self.indices]
        return any(fleet_of(row) in fleets and row.year in years for row in rows) or self._came_without(fleets, years)

    def of_retention(self, fleets: Collection[str], years: Collection[int]) -> bool:
        sampled = any(fleet_of(row) in fleets and row.year in years for row in self._samples)
        return sampled or self._came_without(fleets, years)
