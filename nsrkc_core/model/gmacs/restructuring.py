"""A configuration with its curves changed by hand: what is shared, then each shape, and then each one's periods."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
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
    break_years,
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


def _changed_in(parameters: Iterable[Varying]) -> Iterator[Years]:
    return (change.years for varying in parameters for change in varying.changes)


def series_in(shared: IndexParameter) -> tuple[str, ...]:
    return tuple(dict.fromkeys(row.series for row in shared.rows))


def _gear_parts(curves: Sequence[Curve], topic: str, process: str) -> Iterator[Periodic]:
    for name, curve in zip(gear_names(curves), curves, strict=True):
        keys = tuple(key_of(f"{gear} {process}") for gear in (name, *map(fleet_name, curve.fleets)))
        yield Periodic(f"{name} {process}", topic, curve.fleets, keys, break_years(_changed_in(curve.parameters)))


def _linked_series(catchabilities: Sequence[IndexParameter]) -> list[tuple[str, ...]]:
    """The index series in groups. Two are in one group if they share a catchability in any years."""
    groups: list[tuple[str, ...]] = []
    for series in map(series_in, catchabilities):
        joined = [group for group in groups if set(group) & set(series)]
        position = groups.index(joined[0]) if joined else len(groups)
        groups = [group for group in groups if group not in joined]
        groups.insert(position, tuple(dict.fromkeys(chain(*joined, series))))
    return groups


def _catchability_parts(catchabilities: Sequence[IndexParameter]) -> Iterator[Periodic]:
    for group in _linked_series(catchabilities):
        of_group = [shared for shared in catchabilities if shared.rows[0].series in group]
        periods = [row.years for shared in of_group for row in shared.rows]
        periods += _changed_in(shared.parameter for shared in of_group)
        names = [f"{series_name(series)} catchability" for series in group]
        yield Periodic(names[0], "catchabilities", group, tuple(map(key_of, names)), break_years(periods))


def periodic_parts(configuration: Configuration) -> list[Periodic]:
    molting_periods = _changed_in((configuration.molting.l50, configuration.molting.cv))
    return [
        *_gear_parts(configuration.selectivities, "selectivities", "selectivity"),
        *_gear_parts(configuration.retentions, "retentions", "retention"),
        Periodic("molting", "molting", (), ("molting",), break_years(molting_periods)),
        *_catchability_parts(configuration.catchabilities),
    ]


def _named(key: str, known: Mapping[str, Any], what: str) -> Any:
    if key not in known:
        raise InputError(f"this model has no {what} called {quoted(key)}; it has {', '.join(known)}")
    return known[key]


def _circle_error(circle: Sequence[str], what: str) -> InputError:
    names = list(map(series_name if what == "survey" else fleet_name, circle))
    who = f"the {with_and(names)} would share in a circle" if len(names) > 1 else f"the {names[0]} would copy itself"
    return InputError(f"{who}, so there is nothing to estimate: let one have its own first")


def _sources(wishes: Sequence[tuple[str, str]], known: Mapping[str, str], what: str) -> dict[str, str]:
    """For each that is named, the one at the end of its chain of sharing. That is itself if it is to have its own."""
    copies = {}
    for key, other in wishes:
        sharer = _named(key, known, what)
        copies[sharer] = OWN if other == OWN else _named(other, known, what)
    sources = {}
    for sharer in copies:
        links = [sharer]
        while copies.get(links[-1], OWN) != OWN:
            following = copies[links[-1]]
            if following in links:
                raise _circle_error(links[links.index(following) :], what)
            links.append(following)
        sources[sharer] = links[-1]
    return sources


def _copied(part: Any) -> Any:
    """With new parameters, which have no row in the control file yet."""
    return with_each_parameter(part, lambda parameter: parameter.replace(place=None))


def _freed(parameter: Parameter) -> Parameter:
    """A fixed parameter's bounds are seldom meant, so they are made to leave room."""
    if parameter.estimated:
        return parameter
    lower, upper = min(parameter.lower, parameter.start / 2), max(parameter.upper, parameter.start * 2)
    return parameter.replace(estimated=True, lower=lower, upper=upper)


def _sampled_years(data: Dataset, fleets: Collection[str] | None = None) -> set[int]:
    """Rows that are left out count, so that a check which leaves one out never makes the model impossible."""
    rows = data["length_compositions"].rows
    return {year for source, year, *_ in rows if fleets is None or SAMPLED_BY.get(source, source) in fleets}


class _Sharers(NamedTuple):
    curve: Curve
    fleets: list[str]


def _shared_selectivities(curves: Sequence[Curve], wishes: Sequence[tuple[str, str]], data: Dataset) -> list[Curve]:
    known = {key_of(fleet_name(fleet)): fleet for curve in curves for fleet in curve.fleets}
    sources = _sources(wishes, known, "gear")
    groups = [_Sharers(curve, list(curve.fleets)) for curve in curves]

    def group_of(fleet: str) -> _Sharers:
        return next(group for group in groups if fleet in group.fleets)

    for fleet, source in sources.items():
        group = group_of(fleet)
        if source == fleet and len(group.fleets) > 1:
            group.fleets.remove(fleet)
            groups.append(_Sharers(_copied(group.curve), [fleet]))
    for fleet, source in sources.items():
        if group_of(fleet) is not group_of(source):
            group_of(fleet).fleets.remove(fleet)
            group_of(source).fleets.append(fleet)
    changed = [curve.replace(fleets=fleets) for curve, fleets in groups if fleets]
    for curve in changed:
        if curve not in curves and not _sampled_years(data, curve.fleets):
            names = with_and(map(fleet_name, curve.fleets))
            raise InputError(f"there are no length samples from which to estimate a selectivity of the {names} alone")
    return changed


def trawl_series(configuration: Configuration) -> list[str]:
    all_series = (series for shared in configuration.catchabilities for series in series_in(shared))
    return [series for series in dict.fromkeys(all_series) if series not in _INDEX_TABLES]


def _split_off(catchabilities: list[IndexParameter], series: str) -> list[IndexParameter]:
    """If this series shares a catchability, it gets an estimated copy of each one that it has."""
    if not any(series in series_in(shared) and len(series_in(shared)) > 1 for shared in catchabilities):
        return catchabilities
    copies = []
    for shared in catchabilities:
        rows = [row for row in shared.rows if row.series == series]
        if rows:
            copies.append(with_each_parameter(_copied(shared.replace(rows=rows)), _freed))
    return [*without_series(catchabilities, [series]), *copies]


def _joined(catchabilities: list[IndexParameter], series: str, source: str) -> list[IndexParameter]:
    """With `series` sharing each catchability of `source`, in the same years."""
    joined = []
    for shared in without_series(catchabilities, [series]):
        new_rows = [row.replace(series=series) for row in shared.rows if row.series == source]
        joined.append(shared.replace(rows=[*shared.rows, *new_rows]))
    return joined


def _shared_catchabilities(configuration: Configuration, wishes: Sequence[tuple[str, str]]) -> list[IndexParameter]:
    """Only trawl surveys count crab in the same unit, so only they can share one."""
    known = {key_of(series_name(series)): series for series in trawl_series(configuration)}
    sources = _sources(wishes, known, "survey")
    catchabilities = list(configuration.catchabilities)
    for series, source in sources.items():
        if source == series:
            catchabilities = _split_off(catchabilities, series)
    for series, source in sources.items():
        if source != series:
            catchabilities = _joined(catchabilities, series, source)
    return catchabilities


def with_sharing(configuration: Configuration, options: ModelOptions, data: Dataset) -> Configuration:
    if options.shared_selectivity:
        selectivities = _shared_selectivities(configuration.selectivities, options.shared_selectivity, data)
        configuration = configuration.replace(selectivities=selectivities)
    if options.shared_catchability:
        catchabilities = _shared_catchabilities(configuration, options.shared_catchability)
        configuration = configuration.replace(catchabilities=catchabilities)
    return configuration


def _by_part(configuration: Configuration, wishes: Sequence[tuple[str, Any]], what: str) -> dict[Periodic, Any]:
    """The wishes by the part that each names. A "gear" is named as "summer", and a "curve" as "summer_selectivity"."""
    known = {key: part for part in periodic_parts(configuration) for key in part.keys}
    if what == "gear":
        known = {key.removesuffix("_selectivity"): part for key, part in known.items() if part.topic == "selectivities"}
    by_part: dict[Periodic, Any] = {}
    for key, wish in wishes:
        part = _named(key, known, what)
        if part in by_part and by_part[part] != wish:
            raise InputError(f"the {part.name} is shared, and cannot be changed in two ways: let one have its own")
        by_part[part] = wish
    return by_part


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


def _in_year(varying: Varying, year: int) -> Parameter:
    return next((change.parameter for change in varying.changes if year in change.years), varying.base)


class _Informing(NamedTuple):
    """The years with data that inform a part, and what a message calls those data."""

    years: set[int]
    words: str


def _inherited(
    part: Periodic, periods: Sequence[Years], held_in: Callable[[int], Sequence[Parameter]], informing: _Informing
) -> list[Sequence[Parameter]]:
    """Each period starts from the parameters that held in its last year. One that is split off is estimated."""
    by_period: list[Sequence[Parameter]] = []
    old_periods_taken = set()
    for period in periods:
        year = period.last or LAST_YEAR
        is_new = period not in periods_from(part.breaks)
        if is_new and not any(informed in period for informed in informing.years):
            year = FIRST_YEAR  # a first period that was assumed can stay so
            if by_period or any(parameter.estimated for parameter in held_in(year)):
                raise InputError(
                    f"there are no {informing.words} from which to estimate the {part.name} {years_in_words(period)}"
                )
        parameters = tuple(held_in(year))
        old_period = bisect_right(part.breaks, year)
        if old_period in old_periods_taken:
            if not any(parameter.estimated for parameter in parameters):
                parameters = tuple(map(_freed, parameters))
            parameters = _copied(parameters)
        old_periods_taken.add(old_period)
        by_period.append(parameters)
    return by_period


def _in_periods(
    part: Periodic, old: Sequence[Varying], periods: Sequence[Years], informing: _Informing
) -> list[Varying]:
    by_period = _inherited(part, periods, lambda year: [_in_year(varying, year) for varying in old], informing)
    new = []
    for base, *later in zip(*by_period, strict=True):
        pairs = zip(periods[1:], later, strict=True)
        new.append(Varying(base=base, changes=[Change(years=years, parameter=parameter) for years, parameter in pairs]))
    return new


def _indexed_years(data: Dataset, members: Collection[str]) -> set[int]:
    years = {year for year, survey, *_ in data["trawl"].rows if survey in members}
    for series, table in _INDEX_TABLES.items():
        if series in members:
            years |= {year for year, value, *_ in data[table].rows if value is not None}
    return years


def _catchabilities_in(
    catchabilities: Sequence[IndexParameter], part: Periodic, periods: Sequence[Years], data: Dataset
) -> list[IndexParameter]:
    """Each period is an index of its own, since GMACS could not put a catchability in blocks before 2.20.27."""
    old = [shared for shared in catchabilities if shared.rows[0].series in part.members]

    def held_in(year: int) -> list[Parameter]:
        covering = next((shared for shared in old if shared.covers(part.members[0], year)), old[-1])
        return [_in_year(covering.parameter, year)]

    by_period = _inherited(part, periods, held_in, _Informing(_indexed_years(data, part.members), "index values"))
    new = []
    for years, (parameter,) in zip(periods, by_period, strict=True):
        rows = [IndexRows(series=series, years=years) for series in part.members]
        new.append(IndexParameter(rows=rows, parameter=Varying(base=parameter)))
    position = catchabilities.index(old[0])
    others = without_series(catchabilities, part.members)
    return [*others[:position], *new, *others[position:]]


def _molting_in(molting: Molting, part: Periodic, periods: Sequence[Years], data: Dataset) -> Molting:
    """A year's molt is first seen in the next year's lengths."""
    years = {year - 1 for year in _sampled_years(data) if year > data.first_year}
    l50, cv = _in_periods(part, (molting.l50, molting.cv), periods, _Informing(years, "later length samples"))
    return Molting(l50=l50, cv=cv)


def _curves_in(curves: Sequence[Curve], part: Periodic, periods: Sequence[Years], data: Dataset) -> Iterator[Curve]:
    fleets = informing_fleets(part.members) if part.topic == "selectivities" else part.members
    words = "length samples of the winter pot survey" if list(fleets) == ["winter_pot"] else "length samples"
    informing = _Informing(_sampled_years(data, fleets), words)
    for curve in curves:
        if curve.fleets == part.members:
            yield curve.replace(parameters=_in_periods(part, curve.parameters, periods, informing))
        else:
            yield curve


def _with_breaks(configuration: Configuration, part: Periodic, breaks: Sequence[int], data: Dataset) -> Configuration:
    for year in set(breaks) - set(part.breaks):
        if not data.first_year < year <= data.last_year:
            raise InputError(f"a new period must start from {data.first_year + 1} to {data.last_year}, not in {year}")
    periods = periods_from(breaks)
    if part.topic == "catchabilities":
        return configuration.replace(
            catchabilities=_catchabilities_in(configuration.catchabilities, part, periods, data)
        )
    if part.topic == "molting":
        return configuration.replace(molting=_molting_in(configuration.molting, part, periods, data))
    curves = list(_curves_in(getattr(configuration, part.topic), part, periods, data))
    return configuration.replace(**{part.topic: curves})


def restructured(configuration: Configuration, options: ModelOptions, data: Dataset) -> Configuration:
    """Raises InputError for a change that these data cannot bear."""
    configuration = with_sharing(configuration, options, data)
    if options.selectivity_shapes:
        by_gear = _by_part(configuration, options.selectivity_shapes, "gear")
        shapes = {part.members: shape for part, shape in by_gear.items()}
        curves = [_reshaped(curve, shapes.get(curve.fleets, curve.shape)) for curve in configuration.selectivities]
        configuration = configuration.replace(selectivities=curves)
    if options.curve_breaks:
        for part, breaks in _by_part(configuration, options.curve_breaks, "curve").items():
            if breaks != part.breaks:
                configuration = _with_breaks(configuration, part, breaks, data)
    return configuration
