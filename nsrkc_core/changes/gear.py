"""The facts of how a GMACS model sees the stock: selectivity, retention, catchability and extra variance."""

from collections.abc import Iterator, Sequence

from nsrkc_core.changes.parameters import Place, periods_fact, varying_facts
from nsrkc_core.changes.record import Aspect, Fact, Subject
from nsrkc_core.dataset.gmacs.parts import OWN, WINTER_CPUE, Curve, IndexParameter, IndexRows, Years, parameters_in
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.dataset.gmacs.wording import capital, fleet_name, gear_names, series_name, years_in_words
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import with_and
from nsrkc_core.model.quantities import curve_unit

_NO_EXTRA_CV = 0.0001


def _sharing_fact(subject: Subject, whose: str, process: str, owners: Sequence[str], symbol: str) -> Fact:
    """`owners` are those whose curve or parameter it takes, if any."""
    label, others = f"{capital(process)} of the {whose}", with_and(owners)
    if owners:
        words, tag = f"as for {others}", f"{whose} {symbol} shared"
        return Fact(subject, Aspect.SHARING, tuple(owners), label, words, f"{whose} {process} {words}", tag)
    phrase, tag = f"{whose} with its own {process}", f"own {whose} {symbol}"
    return Fact(subject, Aspect.SHARING, OWN, label, "its own", phrase, tag, is_usual=True)


def _curve_facts(field: str, process: str, gear: str, curve: Curve) -> Iterator[Fact]:
    subject, name = Subject("configuration", field, gear), f"{gear} {process}"
    label, terse = capital(name), gear if process == "selectivity" else name
    is_assumed = not any(parameter.estimated for parameter in parameters_in(curve))
    is_listed = is_assumed and curve.shape == "free"
    shape = "fixed by length class" if is_listed else SHAPES[curve.shape].words
    tag = f"{terse} {curve.shape.replace('_', ' ')}"
    yield Fact(subject, Aspect.SHAPE, (curve.shape, is_listed), label, shape, f"{name} {shape}", tag)
    periods = [change.years for varying in curve.parameters for change in varying.changes]
    yield periods_fact(subject, name, terse, periods)
    scale = "not scaled" if curve.one_at is None else f"1 at {LENGTHS_MM[curve.one_at]} mm"
    yield Fact(subject, Aspect.SCALE, (curve.one_at,), f"{label}, scale", scale, f"{name} {scale}", is_usual=True)
    roles = (*SHAPES[curve.shape].parameters, *(f"at {mm} mm" for mm in LENGTHS_MM))
    for role, varying in zip(roles, curve.parameters, strict=False):
        unit = curve_unit(role) if role in SHAPES[curve.shape].parameters else ""
        place = Place(subject, f"{label} {role}", role, f"{terse} {role}", unit)
        yield from varying_facts(place, varying, not is_assumed)


def gear_facts(field: str, process: str, curves: Sequence[Curve]) -> Iterator[Fact]:
    for gear, curve in zip(gear_names(curves), curves, strict=True):
        yield from _curve_facts(field, process, gear, curve)
        for whose in map(fleet_name, sorted(curve.fleets)):
            owners = [gear] if whose != gear and len(curve.fleets) > 1 else []
            yield _sharing_fact(Subject("configuration", field, whose), whose, process, owners, "curve")


def rows_in_words(rows: Sequence[IndexRows]) -> str:
    """All the years of a series, in however many pieces, are just the series."""
    names = []
    for series in dict.fromkeys(row.series for row in rows):
        periods = [row.years for row in rows if row.series == series]
        when = "" if periods == [Years()] else f" {with_and(map(years_in_words, periods))}"
        names.append(series_name(series) + when)
    return with_and(names)


def _series_facts(field: str, process: str, symbol: str, groups: Sequence[IndexParameter]) -> Iterator[Fact]:
    """A parameter that several series share belongs to the first of them."""
    for series in dict.fromkeys(row.series for group in groups for row in group.rows):
        subject, whose = Subject("configuration", field, series), series_name(series)
        used = [group for group in groups if any(row.series == series for row in group.rows)]
        owners = dict.fromkeys(series_name(group.rows[0].series) for group in used if group.rows[0].series != series)
        yield _sharing_fact(subject, whose, process, list(owners), symbol)
        periods = [row.years for group in used for row in group.rows if row.series == series]
        periods += [change.years for group in used for change in group.parameter.changes]
        yield periods_fact(subject, f"{whose} {process}", f"{whose} {symbol}", periods)


def _place(field: str, process: str, symbol: str, group: IndexParameter) -> Place:
    owner = group.rows[0].series
    rows = tuple(row for row in group.rows if row.series == owner)
    whose = rows_in_words(rows)
    return Place(Subject("configuration", field, owner), f"{capital(process)} of {whose}", rows, f"{whose} {symbol}")


def catchability_facts(groups: Sequence[IndexParameter]) -> Iterator[Fact]:
    yield from _series_facts("catchabilities", "catchability", "q", groups)
    for group in groups:
        yield from varying_facts(
            _place("catchabilities", "catchability", "q", group), group.parameter, usually_estimated=None
        )


def _comes_with_winter_cpue(group: IndexParameter) -> bool:
    extra_cv = group.parameter.base
    return group.rows[0].series == WINTER_CPUE and not extra_cv.estimated and extra_cv.start <= _NO_EXTRA_CV


def extra_cv_facts(groups: Sequence[IndexParameter]) -> Iterator[Fact]:
    """Most are fixed at next to nothing, so whose they are matters only in a comparison."""
    groups = [group for group in groups if not _comes_with_winter_cpue(group)]
    for fact in _series_facts("extra_cvs", "extra CV", "extra CV", groups):
        yield fact._replace(is_usual=True)
    for group in groups:
        usually_estimated = None if group.parameter.base.estimated else False
        yield from varying_facts(_place("extra_cvs", "extra CV", "extra CV", group), group.parameter, usually_estimated)
