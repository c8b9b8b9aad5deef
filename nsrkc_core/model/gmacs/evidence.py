"""Whether the data inform a parameter. One that they do not stays at its starting value, and the fit says so."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.model.observations import Composition, Index, Observations, fleet_of
from nsrkc_core.model.options import TERM_NAMES, ModelOptions

# The fleet that each source of length samples comes from. Any other source is a fleet itself.
SAMPLED_BY = {
    "winter_retained": "winter",
    **dict.fromkeys(("summer_retained", "observer_discard", "observer_total"), "summer"),
}


def informing_fleets(fleets: Collection[str]) -> Collection[str]:
    """Where the winter survey shares a selectivity, that season's fisheries say too little without the survey."""
    if "winter_pot" in fleets:
        return [fleet for fleet in fleets if fleet not in ("winter", "subsistence")]
    return fleets


def _years_by_fleet(rows: Iterable[Index | Composition]) -> defaultdict[str, set[int]]:
    years = defaultdict(set)
    for row in rows:
        years[fleet_of(row)].add(row.year)
    return years


class Evidence:
    def __init__(self, data: Dataset, options: ModelOptions, configuration: Configuration, seen: Observations) -> None:
        self._data, self._configuration = data, configuration
        weights = {term: options.weight(term) for term in TERM_NAMES}
        self.indices = [row for row in seen.indices if row.used and weights[row.term]]
        self._sampled = _years_by_fleet(row for row in seen.compositions if row.used and weights[row.term])
        self._indexed = _years_by_fleet(self.indices)

    def _came_without(self, fleets: Collection[str], years: Collection[int]) -> bool:
        """If the author's files estimate a curve with no samples at all, so does GMACS, from the catches alone."""
        if self._configuration.end_year is None:
            return False
        last_fitted = self._configuration.end_year - self._configuration.years_peeled
        return not any(
            SAMPLED_BY.get(source, source) in fleets and year in years and year <= last_fitted
            for source, year, *_ in self._data["length_compositions"].rows
        )

    def of_selectivity(self, fleets: Collection[str], years: Collection[int]) -> bool:
        if "summer" in fleets:
            return True
        fleets = informing_fleets(fleets)
        sampled = any(not self._sampled[fleet].isdisjoint(years) for fleet in fleets)
        indexed = any(not self._indexed[fleet].isdisjoint(years) for fleet in fleets)
        return sampled or indexed or self._came_without(fleets, years)

    def of_retention(self, fleets: Collection[str], years: Collection[int]) -> bool:
        sampled = any(not self._sampled[fleet].isdisjoint(years) for fleet in fleets)
        return sampled or self._came_without(fleets, years)
