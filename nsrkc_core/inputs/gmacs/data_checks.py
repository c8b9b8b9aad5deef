"""What a data file settles beyond the tables, and whatever in it the GMACS form would not follow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from nsrkc_core.dataset.gmacs.parts import FISHERIES, Curve
from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.inputs.gmacs.control.fishing import LOOSEST_CATCH_CV
from nsrkc_core.inputs.gmacs.control.indices import series_of
from nsrkc_core.inputs.gmacs.data_file import IN_NUMBERS, RETAINED, SIZE_BREAKS, GmacsFile, Record, catch_of, commonest

_CONTINUOUS = 1  # the type of a season
_ALL_CAUGHT, _ONLY_RETAINED = 1, 2  # the types of an index
_LOWEST_CV, _HIGHEST_CV = 0.001, 10
_MALES = (0, 1)  # a model of one sex takes "undetermined" for it too
_SHARES_TOLERANCE = 1e-5


def _setting(data: GmacsFile, row: Record, column: str, meaning: str, why: str) -> Unfollowed:
    return Unfollowed.setting(data.name, row.line, meaning, row.fields[column], why, kind=meaning)


def _stated(data: GmacsFile, row: Record, statement: str, why: str = "", kind: str = "") -> Unfollowed:
    return Unfollowed.stated(data.name, row.line, statement, why, kind=kind)


def _calendar(data: GmacsFile) -> Iterator[Unfollowed]:
    events = data.events
    winter, summer = data.fishing_seasons["winter"], data.fishing_seasons["summer"]
    molting, recruitment = int(events.fields["molting"]), int(events.fields["recruitment"])
    yearly_shares = list(data.season_shares.values())
    last_season = len(yearly_shares[0])

    def has_mortality(first: int, last: int) -> bool:
        return any(any(shares[first - 1 : last]) for shares in yearly_shares)

    if winter >= summer or has_mortality(1, winter):
        statement = "the winter fisheries are followed only as the year begins, before any natural mortality"
        yield _stated(data, events, statement)
    if not 1 <= events.fields["MMB"] <= winter:
        why = "Only MMB on 1 February, before any fishing, is followed"
        yield _setting(data, events, "MMB", "the season of MMB", why)
    if not summer <= molting <= recruitment or has_mortality(summer + 1, molting):
        why = "Only a molt as summer fishing ends is followed"
        yield _setting(data, events, "molting", "the season of molting", why)
    if recruitment > last_season or has_mortality(recruitment + 1, last_season):
        yield _setting(data, events, "recruitment", "the season of recruitment", "Only the year's end is followed")
    for season in {winter, summer}:
        if data.season_types.counts[season - 1 : season] != (_CONTINUOUS,):
            why = "Only continuous fishing is followed"
            yield _stated(data, data.season_types, f"season {season} is instantaneous", why, kind="season type")
    for row in data.share_rows:
        if abs(sum(row.counts) - 1) > _SHARES_TOLERANCE:
            statement = f"these mortality shares sum to {sum(row.counts):.7g}, and GMACS stops unless that is 1"
            yield _stated(data, row, statement, kind="sum of mortality shares")
    if data.breaks.counts != SIZE_BREAKS:
        yield _stated(data, data.breaks, "the size breaks are followed only as 63.5, 73.5 and so on to 143.5")


def _season_and_sex(data: GmacsFile, row: Record, what: str) -> Iterator[Unfollowed]:
    season = data.season_of(data.role_of(row))
    if row.fields["season"] != season:
        yield _setting(data, row, "season", f"the season of this {what}", f"Only season {season} is followed")
    if row.fields["sex"] not in _MALES:
        meaning = f"the sex of this {what}"
        yield _stated(data, row, f"{meaning} is {row.fields['sex']:g}, but the model has males only", kind=meaning)


def _catches(data: GmacsFile) -> Iterator[Unfollowed]:
    rows = [row for row in data.catches if row.fields["year"] in data.years]
    with_retained = {(data.role_of(row), row.fields["year"]) for row in rows if row.fields["type"] == RETAINED}
    usual_mortality = handling_mortality(data)
    for row in rows:
        yield from _season_and_sex(data, row, "catch")
        fields, role = row.fields, data.role_of(row)
        is_retained = fields["type"] == RETAINED
        if role not in FISHERIES:
            why = "Only the summer, winter and subsistence fisheries are followed"
            yield _stated(data, row, "this catch is a survey's", why)
        elif (role, fields["year"]) not in with_retained or (is_retained and catch_of(row) == 0):
            statement = "this year has no retained catch, so GMACS estimates an F that nothing here can give"
            yield _stated(data, row, statement)
        if is_retained and not 0 < fields["cv"] <= LOOSEST_CATCH_CV:
            why = f"Here the retained catch is exact, which matches GMACS only up to a CV of {LOOSEST_CATCH_CV}"
            yield _setting(data, row, "cv", "the CV of this catch", why)
        if fields["mortality"] != usual_mortality or not 0 <= fields["mortality"] <= 1:
            why = "Only one share for all fisheries and years is followed"
            yield _setting(data, row, "mortality", "the handling mortality of this catch", why)
    if not any(row.fields["year"] == data.years[-1] for row in rows):
        statement = f"the last year, {data.years[-1]}, has no catch of any fishery, which is not followed"
        yield _stated(data, data.events, statement, kind="last year without catch")


def _indices(data: GmacsFile, numbered: bool) -> Iterator[Unfollowed]:
    if numbered and not data.numbers_indices:
        yield _stated(data, data.indices[0], "index rows must end with an index number, in this control file's layout")
    for row in data.indices:
        fields, role = row.fields, data.role_of(row)
        if not series_of(role):
            continue
        yield from _season_and_sex(data, row, "index")
        index_type = data.index_types[int(fields["index"]) - 1]
        if index_type != (_ONLY_RETAINED if role == "summer" else _ALL_CAUGHT):
            statement = f"this row belongs to index {fields['index']:g}, whose type is {index_type}"
            why = "Only retained crab for the CPUE, 2, and all crab caught for a survey, 1, are followed"
            yield _stated(data, row, statement, why, kind="index type")
        for column, followed in (("maturity", 0), ("units", IN_NUMBERS)):
            if fields[column] != followed:
                yield _setting(data, row, column, f"the {column} code of this index", f"Only {followed} is followed")
        if fields["time"] < 0:
            statement = f"the time of this index is {fields['time']:g}, which is before its season"
            yield _stated(data, row, statement, kind="index time")


def _lengths(data: GmacsFile) -> Iterator[Unfollowed]:
    sizes_by_sample: dict[tuple[str, float], set[float]] = defaultdict(set)
    for row in data.sizes:
        source = data.source_of(row)
        if not source:
            continue
        yield from _season_and_sex(data, row, "length sample")
        sample_sizes = sizes_by_sample[source, row.fields["year"]]
        sample_sizes.add(row.fields["sample_size"])
        if len(sample_sizes) > 1 or min(sample_sizes) <= 0:
            statement = "the two shell conditions of a sample are followed only with one sample size, above 0"
            yield _stated(data, row, statement)


def _tags(data: GmacsFile, selectivities: list[Curve]) -> Iterator[Unfollowed]:
    def selectivity_of(row: Record) -> tuple[Curve, list[bool]]:
        """The curve, and which of its changes are in force in the year of the recapture."""
        curve = next(curve for curve in selectivities if data.role_of(row) in curve.fleets)
        year = int(row.fields["recapture_year"])
        return curve, [year in change.years for parameter in curve.parameters for change in parameter.changes]

    for row in data.tags:
        fields = row.fields
        if fields["sex"] != 1 or fields["matrix"] != 1 or fields["recapture_year"] not in data.years:
            yield _stated(data, row, "a recapture needs sex 1, growth matrix 1, and one of the model's years")
        elif selectivity_of(row) != selectivity_of(data.tags[0]):
            statement = "this recapture has another selectivity than the first, and only one for all is followed"
            yield _stated(data, row, statement)


def handling_mortality(data: GmacsFile) -> float:
    """The commonest, so that it is the odd row that gets named."""
    return commonest(data.catches, "mortality")


def unfollowed_series(data: GmacsFile, fits_discards: bool) -> Iterator[Unfollowed]:
    """What is not followed in the discards and the winter pot CPUE."""
    fitted_rows = [*data.discards, *data.winter_cpue] if fits_discards else data.winter_cpue
    for row in fitted_rows:
        if not _LOWEST_CV <= row.fields["cv"] <= _HIGHEST_CV:
            yield _setting(data, row, "cv", "the CV of this row", f"Only {_LOWEST_CV} to {_HIGHEST_CV} is followed")
    if not fits_discards:
        return
    for row in data.catches:
        if data.is_summer_discards(row) and not row.fields["observed"] and row.fields["effort"] > 0:
            yield _stated(data, row, "these discards are given by their effort alone, which is not followed")


def once_each(faults: Iterable[Unfollowed]) -> Iterator[Unfollowed]:
    """A fault that is repeated on many rows is named at its first."""
    by_kind = defaultdict(list)
    for fault in faults:
        by_kind[fault.kind].append(fault)
    for first, *repeats in by_kind.values():
        if not repeats:
            yield first
            continue
        last_line = f"line {repeats[-1].line}"
        where = last_line if len(repeats) == 1 else f"{len(repeats)} more rows, down to {last_line}"
        yield first.replace(cause=f"{first.cause}. The same goes for {where}")


def unfollowed_data(data: GmacsFile, numbered: bool, selectivities: list[Curve]) -> Iterator[Unfollowed]:
    """`numbered` is whether the control file's layout has index numbers."""
    yield from _calendar(data)
    yield from _catches(data)
    yield from _indices(data, numbered)
    yield from _lengths(data)
    yield from _tags(data, selectivities)
    for switch, row in data.switches:
        (value,) = row.counts
        if value != 0:
            yield Unfollowed.setting(data.name, row.line, switch.meaning, value, switch.why, kind=switch.meaning)
    if not data.ends_whole:
        yield Unfollowed.stated(data.name, data.last_line, "the file lacks its closing 9999, so it may be cut short")
