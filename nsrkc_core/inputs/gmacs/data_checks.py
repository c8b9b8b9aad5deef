"""What a data file settles beyond the tables, and whatever in it the GMACS form would not follow."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

from nsrkc_core.dataset.gmacs.parts import FISHERIES, Curve
from nsrkc_core.inputs.gmacs.control.fishing import LOOSEST_CATCH_CV
from nsrkc_core.inputs.gmacs.control.indices import series_of
from nsrkc_core.inputs.gmacs.data_file import IN_NUMBERS, RETAINED, SIZE_BREAKS, GmacsFile, Record, commonest

Causes = Iterator[tuple[int, str]]  # (line, cause)
_CONTINUOUS = 1
_CVS = (0.001, 10)
_AND_MORE = ". The same goes for "
_MALES = (0, 1)  # a model of one sex takes "undetermined" for it too


def _calendar(data: GmacsFile) -> Causes:
    seasons, (line, events, _) = data.fishing_seasons, data.events
    winter, summer, shares = seasons["winter"], seasons["summer"], list(data.season_shares.values())

    def mortality_in(first: int, last: float) -> bool:
        return any(any(own[first - 1 : int(last)]) for own in shares)

    if winter >= summer or mortality_in(1, winter):
        yield line, "the winter fisheries are followed only as the year begins, before any natural mortality"
    if not 1 <= events["MMB"] <= winter:
        yield line, f"the season of MMB is {events['MMB']:g}. Only MMB on 1 February, before any fishing, is followed"
    if not summer <= events["molting"] <= events["recruitment"] or mortality_in(summer + 1, events["molting"]):
        yield line, f"the season of molting is {events['molting']:g}. Only a molt as summer fishing ends is followed"
    if events["recruitment"] > len(shares[0]) or mortality_in(int(events["recruitment"]) + 1, len(shares[0])):
        yield line, f"the season of recruitment is {events['recruitment']:g}. Only the year's end is followed"
    for season in {winter, summer}:
        if data.season_types.counts[season - 1 : season] != (_CONTINUOUS,):
            yield data.season_types.line, f"season {season} is instantaneous. Only continuous fishing is followed"
    for row in data.share_rows:
        if abs(sum(row.counts) - 1) > 1e-5:
            yield row.line, f"these mortality shares sum to {sum(row.counts):.7g}, and GMACS stops unless that is 1"
    if data.breaks.counts != SIZE_BREAKS:
        yield data.breaks.line, "the size breaks are followed only as 63.5, 73.5 and so on to 143.5"


def _in_season(data: GmacsFile, row: Record, what: str) -> Causes:
    season = data.season_of(data.role_of(row))
    if row.fields["season"] != season:
        yield row.line, f"the season of this {what} is {row.fields['season']:g}. Only season {season} is followed"
    if row.fields["sex"] not in _MALES:
        yield row.line, f"the sex of this {what} is {row.fields['sex']:g}, but the model has males only"


def _catches(data: GmacsFile) -> Causes:
    rows = [row for row in data.catches if row.fields["year"] in data.years]
    kept = {(data.role_of(row), row.fields["year"]) for row in rows if row.fields["type"] == RETAINED}
    usual_mortality = handling_mortality(data)
    for row in rows:
        yield from _in_season(data, row, "catch")
        fields = row.fields
        if data.role_of(row) not in FISHERIES:
            yield row.line, "this catch is a survey's. Only the summer, winter and subsistence fisheries are followed"
        elif (data.role_of(row), fields["year"]) not in kept or (
            fields["type"] == RETAINED and not fields["observed"] * fields["multiplier"]
        ):
            yield row.line, "this year has no retained catch, so GMACS estimates an F that nothing here can give"
        if fields["type"] == RETAINED and not 0 < fields["cv"] <= LOOSEST_CATCH_CV:
            why = f"Here the retained catch is exact, which matches GMACS only up to a CV of {LOOSEST_CATCH_CV}"
            yield row.line, f"the CV of this catch is {fields['cv']:g}. {why}"
        if fields["mortality"] != usual_mortality or not 0 <= fields["mortality"] <= 1:
            why = "Only one share for all fisheries and years is followed"
            yield row.line, f"the handling mortality of this catch is {fields['mortality']:g}. {why}"
    if not any(row.fields["year"] == data.years[-1] for row in rows):
        yield data.events.line, f"the last year, {data.years[-1]}, has no catch of any fishery, which is not followed"


def _indices(data: GmacsFile, numbered: bool) -> Causes:
    if numbered and not data.numbers_indices:
        yield data.indices[0].line, "index rows must end with an index number, in this control file's layout"
    for row in (row for row in data.indices if series_of(data.role_of(row))):
        yield from _in_season(data, row, "index")
        fields, is_cpue = row.fields, data.role_of(row) == "summer"
        if (kind := data.index_types[int(fields["index"]) - 1]) != 1 + is_cpue:
            why = "Only retained crab for the CPUE, 2, and all crab caught for a survey, 1, are followed"
            yield row.line, f"this row belongs to index {fields['index']:g}, whose type is {kind}. {why}"
        for column, followed in (("maturity", 0), ("units", IN_NUMBERS)):
            if fields[column] != followed:
                yield row.line, f"the {column} code of this index is {fields[column]:g}. Only {followed} is followed"
        if fields["time"] < 0:
            yield row.line, f"the time of this index is {fields['time']:g}, which is before its season"


def _lengths(data: GmacsFile) -> Causes:
    sizes: dict[tuple[str | None, float], set[float]] = defaultdict(set)
    for row in (row for row in data.sizes if data.source_of(row)):
        yield from _in_season(data, row, "length sample")
        (own := sizes[data.source_of(row), row.fields["year"]]).add(row.fields["sample_size"])
        if len(own) > 1 or min(own) <= 0:
            yield row.line, "the two shell conditions of a sample are followed only with one sample size, above 0"


def _tags(data: GmacsFile, selectivities: list[Curve]) -> Causes:
    def gear(row: Record) -> list[object]:
        curve = next(curve for curve in selectivities if data.role_of(row) in curve.fleets)
        changes = (change for own in curve.parameters for change in own.changes)
        return [curve, *(int(row.fields["recapture_year"]) in change.years for change in changes)]

    for row in data.tags:
        fields = row.fields
        if fields["sex"] != 1 or fields["matrix"] != 1 or fields["recapture_year"] not in data.years:
            yield row.line, "a recapture needs sex 1, growth matrix 1, and one of the model's years"
        elif gear(row) != gear(data.tags[0]):
            yield row.line, "this recapture has another selectivity than the first, and only one for all is followed"


def handling_mortality(data: GmacsFile) -> float:
    """The commonest, so that it is the odd row that gets named."""
    return commonest(data.catches, "mortality")


def unfollowed_series(data: GmacsFile, fits_discards: bool) -> Causes:
    """Of the discards and the winter pot CPUE."""
    for row in (*data.discards * fits_discards, *data.winter_cpue):
        if not _CVS[0] <= row.fields["cv"] <= _CVS[1]:
            yield row.line, f"the CV of this row is {row.fields['cv']:g}. Only {_CVS[0]} to {_CVS[1]} is followed"
    for row in data.catches * fits_discards:
        if data.is_summer_discards(row) and not row.fields["observed"] and row.fields["effort"] > 0:
            yield row.line, "these discards are given by their effort alone, which is not followed"


def kind_of(cause: str) -> str:
    """The same for a fault on any row, and with any value."""
    return re.sub(r"-?\d[\d.e+-]*", "", cause.partition(_AND_MORE)[0])


def once_each(causes: Iterable[tuple[int, str]]) -> Causes:
    """A fault that is repeated on many rows is named at its first."""
    alike = defaultdict(list)
    for line, cause in causes:
        alike[kind_of(cause)].append((line, cause))
    for (line, cause), *others in alike.values():
        more = f"{len(others)} more rows, down to line" if others[1:] else "line"
        yield line, f"{cause}{_AND_MORE}{more} {others[-1][0]}" if others else cause


def unfollowed_data(data: GmacsFile, numbered: bool, selectivities: list[Curve]) -> Causes:
    """`numbered` is whether the control file's layout has index numbers."""
    yield from _calendar(data)
    yield from _catches(data)
    yield from _indices(data, numbered)
    yield from _lengths(data)
    yield from _tags(data, selectivities)
    for switch, (line, _, (value,)) in data.switches:
        yield from [(line, f"{switch.meaning} is {value:g}. {switch.why}")] * (value != 0)
    if not data.ends_whole:
        yield data.last_line, "the file lacks its closing 9999, so it may be cut short"
