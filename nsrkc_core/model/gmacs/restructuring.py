"""A configuration with its curves changed by hand: what is shared, then each shape, and then each one's periods."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration, Molting
from nsrkc_core.dataset.gmacs.default import periods_from, without_series
from nsrkc_core.dataset.gmacs.parts import (
    CPUE,
    OWN,
    WINTER_CPUE,
    Change,
    Curve,
    IndexParameter,
    IndexRows,
    Parameter,
    Varying,
    Years,
    with_each_parameter,
)
from nsrkc_core.dataset.gmacs.shapes import CHOSEN_SHAPES, SHAPES
from nsrkc_core.dataset.gmacs.wording import fleet_name, gear_names, key_of, series_name, years_in_words
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.errors import InputError, quoted, with_and
from nsrkc_core.model.gmacs.evidence import SAMPLED_BY, informing_fleets
from nsrkc_core.model.options import ModelOptions

_INDEX_TABLES = {CPUE: "cpue", WINTER_CPUE: "winter_pot_cpue"}


class Periodic(NamedTuple):
    """Something that can change over the years. `members` are its fleets or index series, and `keys` all name it."""

    name: str
    topic: str
    members: tuple[str, ...]
    keys: tuple[str, ...]
    breaks: tuple[int, ...]


def _breaks(periods: Iterable[Years]) -> tuple[int, ...]:
    edges = {year for own in periods for year in (own.first, own.last and own.last + 1) if year}
    return tuple(sorted(edges - {FIRST_YEAR}))


def _changed_in(parameters: Sequence[Varying]) -> Iterator[Years]:
    return (change.years for own in parameters for change in own.changes)


def series_in(shared: IndexParameter) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.series for row in shared.rows))


def periodic_parts(given: Configuration) -> list[Periodic]:
    found = []
    for topic, process in (("selectivities", "selectivity"), ("retentions", "retention")):
        for name, curve in zip(gear_names(curves := getattr(given, topic)), curves, strict=True):
            keys = tuple(key_of(f"{own} {process}") for own in (name, *map(fleet_name, curve.fleets)))
            found.append(
                Periodic(f"{name} {process}", topic, curve.fleets, keys, _breaks(_changed_in(curve.parameters)))
            )
    molting = _changed_in((given.molting.l50, given.molting.cv))
    found.append(Periodic("molting", "molting", (), ("molting",), _breaks(molting)))
    groups: list[list[str]] = []
    for series in map(series_in, given.catchabilities):
        joined = [group for group in groups if {*group} & {*series}]
        at = groups.index(joined[0]) if joined else len(groups)
        groups = [group for group in groups if group not in joined]
        groups.insert(at, list(dict.fromkeys((*(name for group in joined for name in group), *series))))
    for group in groups:
        own = [shared for shared in given.catchabilities if shared.rows[0].series in group]
        years = (*(row.years for shared in own for row in shared.rows), *_changed_in([one.parameter for one in own]))
        names = [f"{series_name(series)} catchability" for series in group]
        found.append(Periodic(names[0], "catchabilities", (*group,), (*map(key_of, names),), _breaks(years)))
    return found


def _named(key: str, known: Mapping[str, Any], what: str) -> Any:
    if key not in known:
        raise InputError(f"this model has no {what} called {quoted(key)}; it has {', '.join(known)}")
    return known[key]


def _sources(wishes: Sequence[tuple[str, str]], known: Mapping[str, str], what: str) -> dict[str, str]:
    """For each that is named, the one at the end of its chain of sharing. That is itself if it is to have its own."""
    wanted = {_named(key, known, what): other if other == OWN else _named(other, known, what) for key, other in wishes}
    ends = {}
    for first in wanted:
        chain = [first]
        while (following := wanted.get(chain[-1], OWN)) != OWN:
            if following in chain:
                circle = [series_name(own) if what == "survey" else fleet_name(own) for own in chain]
                circle = circle[chain.index(following) :]
                who = (
                    f"the {with_and(circle)} would share in a circle"
                    if circle[1:]
                    else f"the {circle[0]} would copy itself"
                )
                raise InputError(f"{who}, so there is nothing to estimate: let one have its own first")
            chain.append(following)
        ends[first] = chain[-1]
    return ends


def _copied(part: Any) -> Any:
    return with_each_parameter(part, lambda own: own.replace(place=None))


def _freed(own: Parameter) -> Parameter:
    """A fixed parameter's bounds are seldom meant, so they are made to leave room."""
    if own.estimated:
        return own
    return own.replace(estimated=True, lower=min(own.lower, own.start / 2), upper=max(own.upper, own.start * 2))


def _sampled_years(data: Dataset, fleets: Collection[str] | None = None) -> set[int]:
    """Rows that are left out count, so that a check which leaves one out never makes the model impossible."""
    rows = data["length_compositions"].rows
    return {year for source, year, *_ in rows if fleets is None or SAMPLED_BY.get(source, source) in fleets}


def _shared_selectivities(curves: Sequence[Curve], wishes: Sequence[tuple[str, str]], data: Dataset) -> list[Curve]:
    known = {key_of(fleet_name(fleet)): fleet for curve in curves for fleet in curve.fleets}
    ends, groups = _sources(wishes, known, "gear"), [(curve, list(curve.fleets)) for curve in curves]

    def group_of(fleet: str) -> tuple[Curve, list[str]]:
        return next(group for group in groups if fleet in group[1])

    for fleet in (fleet for fleet, end in ends.items() if end == fleet and len(group_of(fleet)[1]) > 1):
        curve, fleets = group_of(fleet)
        fleets.remove(fleet)
        groups.append((_copied(curve), [fleet]))
    for fleet, end in ends.items():
        if group_of(fleet) is not group_of(end):
            group_of(fleet)[1].remove(fleet)
            group_of(end)[1].append(fleet)
    changed = [curve.replace(fleets=fleets) for curve, fleets in groups if fleets]
    for curve in changed:
        if curve not in curves and not _sampled_years(data, curve.fleets):
            names = with_and(map(fleet_name, curve.fleets))
            raise InputError(f"there are no length samples from which to estimate a selectivity of the {names} alone")
    return changed


def trawl_series(given: Configuration) -> list[str]:
    series = (own for shared in given.catchabilities for own in series_in(shared))
    return [own for own in dict.fromkeys(series) if own not in _INDEX_TABLES]


def _shared_catchabilities(given: Configuration, wishes: Sequence[tuple[str, str]]) -> list[IndexParameter]:
    """Only trawl surveys count crab in the same unit, so only they can share one."""
    ends = _sources(wishes, {key_of(series_name(own)): own for own in trawl_series(given)}, "survey")
    found = list(given.catchabilities)
    for series in (series for series, end in ends.items() if end == series):
        if any(series in series_in(shared) and len(series_in(shared)) > 1 for shared in found):
            parts = ((shared, [row for row in shared.rows if row.series == series]) for shared in found)
            own = [_copied(shared.replace(rows=rows)) for shared, rows in parts if rows]
            found = [*without_series(found, [series]), *with_each_parameter(tuple(own), _freed)]
    for series, end in ends.items():
        if end != series:
            found = [
                own.replace(rows=[*own.rows, *(row.replace(series=series) for row in own.rows if row.series == end)])
                for own in without_series(found, [series])
            ]
    return found


def with_sharing(given: Configuration, options: ModelOptions, data: Dataset) -> Configuration:
    if options.shared_selectivity:
        given = given.replace(
            selectivities=_shared_selectivities(given.selectivities, options.shared_selectivity, data)
        )
    if options.shared_catchability:
        given = given.replace(catchabilities=_shared_catchabilities(given, options.shared_catchability))
    return given


def _by_part(given: Configuration, wishes: Sequence[tuple[str, Any]], what: str) -> dict[Periodic, Any]:
    known = {key: part for part in periodic_parts(given) for key in part.keys}
    if what == "gear":
        known = {key.removesuffix("_selectivity"): own for key, own in known.items() if own.topic == "selectivities"}
    found: dict[Periodic, Any] = {}
    for key, wish in wishes:
        if found.setdefault(part := _named(key, known, what), wish) != wish:
            raise InputError(f"the {part.name} is shared, and cannot be changed in two ways: let one have its own")
    return found


def _reshaped(curve: Curve, shape: str) -> Curve:
    """The curve in another shape, with the periods that it had."""
    if shape == curve.shape:
        return curve
    starts = SHAPES[shape].starts if shape in SHAPES else None
    if starts is None:
        raise InputError(f"a selectivity's shape must be one of {', '.join(CHOSEN_SHAPES)}, not {quoted(shape)}")
    most_changes = max((varying.changes for varying in curve.parameters), key=len, default=())
    parameters = []
    for start in starts(curve.outline()):
        parameter = Parameter(**start._asdict())
        changes = [Change(years=change.years, parameter=parameter) for change in most_changes]
        parameters.append(Varying(base=parameter, changes=changes))
    return Curve(fleets=curve.fleets, shape=shape, parameters=parameters, one_at=SHAPES[shape].one_at)


def _in_year(own: Varying, year: int) -> Parameter:
    return next((change.parameter for change in own.changes if year in change.years), own.base)


def _inherited(
    part: Periodic, periods: Sequence[Years], held_in: Callable[[int], Sequence[Parameter]], seen: set[int], data: str
) -> list[Sequence[Parameter]]:
    """Each period starts from the parameters that held in its last year. One that is split off is estimated."""
    found: list[Sequence[Parameter]] = []
    taken: list[int] = []
    for years in periods:
        year = years.last or LAST_YEAR
        if years not in periods_from(part.breaks) and not any(own in years for own in seen):
            year = FIRST_YEAR  # a first period that was assumed can stay so
            if found or any(own.estimated for own in held_in(year)):
                raise InputError(f"there are no {data} from which to estimate the {part.name} {years_in_words(years)}")
        parameters, old_period = tuple(held_in(year)), sum(year >= start for start in part.breaks)
        if old_period in taken:
            is_fixed = not any(own.estimated for own in parameters)
            parameters = _copied(tuple(map(_freed, parameters)) if is_fixed else parameters)
        taken.append(old_period)
        found.append(parameters)
    return found


def _in_periods(
    part: Periodic, old: Sequence[Varying], periods: Sequence[Years], seen: set[int], data: str
) -> list[Varying]:
    by_period = _inherited(part, periods, lambda year: [_in_year(own, year) for own in old], seen, data)
    return [
        Varying(base=base, changes=[Change(years=y, parameter=own) for y, own in zip(periods[1:], later, strict=True)])
        for base, *later in zip(*by_period, strict=True)
    ]


def _catchabilities_in(given: Configuration, part: Periodic, periods: Sequence[Years], data: Dataset) -> list[Any]:
    """Each period is an index of its own, since GMACS could not put a catchability in blocks before 2.20.27."""
    old = [shared for shared in given.catchabilities if shared.rows[0].series in part.members]

    def held_in(year: int) -> list[Parameter]:
        shared = next((own for own in old if own.covers(part.members[0], year)), old[-1])
        return [_in_year(shared.parameter, year)]

    seen = {year for year, survey, *_ in data["trawl"].rows if survey in part.members}
    for table in (table for series, table in _INDEX_TABLES.items() if series in part.members):
        seen |= {year for year, value, *_ in data[table].rows if value is not None}
    new = [
        IndexParameter(rows=[IndexRows(series=name, years=years) for name in part.members], parameter=Varying(base=own))
        for years, (own,) in zip(periods, _inherited(part, periods, held_in, seen, "index values"), strict=True)
    ]
    at, others = given.catchabilities.index(old[0]), without_series(given.catchabilities, part.members)
    return [*others[:at], *new, *others[at:]]


def _with_breaks(given: Configuration, part: Periodic, breaks: Sequence[int], data: Dataset) -> Configuration:
    for year in {*breaks} - {*part.breaks}:
        if not data.first_year < year <= data.last_year:
            raise InputError(f"a new period must start from {data.first_year + 1} to {data.last_year}, not in {year}")
    periods = periods_from(breaks)
    if part.topic == "catchabilities":
        return given.replace(catchabilities=_catchabilities_in(given, part, periods, data))
    if part.topic == "molting":  # a year's molt is first seen in the next year's lengths
        seen = {year - 1 for year in _sampled_years(data) if year > data.first_year}
        l50, cv = _in_periods(part, (given.molting.l50, given.molting.cv), periods, seen, "later length samples")
        return given.replace(molting=Molting(l50=l50, cv=cv))
    fleets = informing_fleets(part.members) if part.topic == "selectivities" else part.members
    samples = "length samples" + " of the winter pot survey" * (list(fleets) == ["winter_pot"])
    curves = [
        own.replace(parameters=_in_periods(part, own.parameters, periods, _sampled_years(data, fleets), samples))
        if own.fleets == part.members
        else own
        for own in getattr(given, part.topic)
    ]
    return given.replace(**{part.topic: curves})


def restructured(given: Configuration, options: ModelOptions, data: Dataset) -> Configuration:
    """Raises InputError for a change that these data cannot bear."""
    given = with_sharing(given, options, data)
    if options.selectivity_shapes:
        shapes = {part.members: shape for part, shape in _by_part(given, options.selectivity_shapes, "gear").items()}
        given = given.replace(
            selectivities=[_reshaped(own, shapes.get(own.fleets, own.shape)) for own in given.selectivities]
        )
    for part, breaks in _by_part(given, options.curve_breaks, "curve").items() if options.curve_breaks else ():
        if breaks != part.breaks:
            given = _with_breaks(given, part, breaks, data)
    return given
