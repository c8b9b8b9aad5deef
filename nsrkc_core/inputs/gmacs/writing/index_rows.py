"""A data file's rows of trawl surveys and CPUE, and the numbered index that each belongs to."""

from nsrkc_core.dataset.gmacs.parts import CPUE
from nsrkc_core.dataset.schema import TRAWL_PREFIX
from nsrkc_core.inputs.gmacs.control.indices import POT_SERIES, series_of
from nsrkc_core.inputs.gmacs.data_file import IN_NUMBERS, GmacsFile, Record
from nsrkc_core.inputs.gmacs.writing.records import Fleets, changed, keeps_unused, with_new
from nsrkc_core.inputs.gmacs.writing.wanted import Wanted

_POT_FLEETS = {series: fleet for fleet, series in POT_SERIES.items()}
_SEES_ALL_CAUGHT, _SEES_RETAINED = 1, 2


class IndexRecords:
    """`types` says what each index sees. It grows as `rows` finds that a new index is needed."""

    def __init__(self, original: GmacsFile, wanted: Wanted, fleets: Fleets) -> None:
        self._original, self._wanted, self._fleets = original, wanted, fleets
        self.types = list(original.index_types)
        self._new_numbers: dict[tuple[int, str], int] = {}  # by catchability and series

    def _series(self, row: Record) -> str | None:
        return series_of(self._original.role_of(row))

    def _catchability(self, series: str | None, year: float) -> int | None:
        """The position of the one that holds for this series in this year."""
        for position, shared in enumerate(self._wanted.configuration.catchabilities):
            if series and shared.covers(series, int(year)):
                return position
        return None

    def _neighbour(self, series: str, year: int) -> Record | None:
        """The series' latest original row up to this year, or else its earliest."""
        rows = [row for row in self._original.indices if self._series(row) == series]
        earlier = [row for row in rows if row.fields["year"] <= year]
        return min(earlier or rows, key=lambda row: abs(row.fields["year"] - year), default=None)

    def _numbers(self, series: str, year: int) -> dict[str, float]:
        """Which index a row belongs to: its neighbour's, if that index began with the same catchability."""
        catchability = self._catchability(series, year)
        assert catchability is not None
        if neighbour := self._neighbour(series, year):
            of_its_index = (row for row in self._original.indices if row.fields["index"] == neighbour.fields["index"])
            first = min(of_its_index, key=lambda row: row.fields["year"])
            if self._catchability(self._series(first), first.fields["year"]) == catchability:
                return {"series": neighbour.fields["series"], "index": neighbour.fields["index"]}
        if (catchability, series) not in self._new_numbers:
            self.types.append(_SEES_RETAINED if series == CPUE else _SEES_ALL_CAUGHT)
            self._new_numbers[catchability, series] = len(self.types)
        number = self._new_numbers[catchability, series]
        return {"series": number, "index": number}

    def rows(self) -> list[Record]:
        points_left = dict(self._wanted.indices)
        years = self._wanted.years
        kept = []
        for row in self._original.indices:
            series, year = self._series(row), int(row.fields["year"])
            if series and (series, year) in points_left:
                point = points_left.pop((series, year))
                kept.append(changed(row, **point._asdict(), **self._numbers(series, year)))
            elif (series is None or year > years[-1]) and keeps_unused(row, self._original, years):
                kept.append(row)
        new = []
        for (series, year), point in points_left.items():
            fields = {**point._asdict(), "maturity": 0, "units": IN_NUMBERS, **self._numbers(series, year)}
            new.append(self._fleets.new_row(_POT_FLEETS.get(series, TRAWL_PREFIX + series), year, fields))
        return with_new(kept, new, "series", "year")
