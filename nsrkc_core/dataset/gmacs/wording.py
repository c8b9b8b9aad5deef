"""A configuration in a reviewer's words, topic by topic, and what differs between two."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.configuration import Configuration, Window
from nsrkc_core.dataset.gmacs.parts import (
    CPUE,
    WINTER_CPUE,
    Change,
    Curve,
    IndexParameter,
    IndexRows,
    Parameter,
    Sampling,
    Varying,
    Years,
)
from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.dataset.schema import FIRST_YEAR, LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import with_and

_SOURCES = {
    "winter_pot": "winter pot survey",
    "winter_retained": "winter retained catch",
    "summer_retained": "summer retained catch",
    "observer_discard": "observed discards",
    "observer_total": "observed total catch",
}
NOT_THERE = "not in this model"
_NO_EXTRA_CV = 0.0001


class Line(NamedTuple):
    """One fact. `topic` is the field of Configuration that holds it. A `detail` matters only in a comparison."""

    topic: str
    label: str
    words: str
    detail: bool = False


class Difference(NamedTuple):
    topic: str
    label: str
    before: str
    after: str

    @property
    def is_of_the_search(self) -> bool:
        """Where the fit starts or may go, and not what the model is."""
        return self.label.endswith((", starting value", ", bounds"))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def fleet_name(fleet: str) -> str:
    if fleet.startswith(TRAWL_PREFIX):
        return f"{fleet.removeprefix(TRAWL_PREFIX).replace('ADFG', 'ADF&G')} trawl"
    return _SOURCES.get(fleet, fleet)


def series_name(series: str) -> str:
    return {CPUE: CPUE, WINTER_CPUE: "winter pot CPUE"}.get(series) or fleet_name(TRAWL_PREFIX + series)


def key_of(name: str) -> str:
    """How the options spell a gear or a curve, such as adfg_trawl_selectivity."""
    return name.lower().replace("&", "").replace(" ", "_").replace("winter_pot_survey", "winter_pot")


def key_in_words(key: str) -> str:
    """A word before "trawl" is a survey's name."""
    words = re.sub(r"\S+(?= trawl)|cpue", lambda found: found[0].upper(), key.replace("_", " "))
    return re.sub("winter pot(?! CPUE)", "winter pot survey", words.replace("ADFG", "ADF&G"))


def gear_names(curves: Sequence[Curve]) -> list[str]:
    """A curve is called after its main fishery, or else its first fleet. The first trawl's is plain "trawl"."""
    names: list[str] = []
    for curve in curves:
        name = next((own for own in ("summer", "winter") if own in curve.fleets), fleet_name(curve.fleets[0]))
        names.append("trawl" if name.endswith("trawl") and "trawl" not in names else name)
    return names


def rows_name(rows: Sequence[IndexRows]) -> tuple[str, str]:
    """What a parameter of these rows is called after, and the years that end its name."""
    name, years = series_name(rows[0].series), rows[0].years
    if years.first > FIRST_YEAR:
        return name, f" from {years.first}"
    return name, f" to {years.last}" if years.last else ""


def years_in_words(years: Years) -> str:
    if years.first == FIRST_YEAR:
        return f"to {years.last}" if years.last else "in all years"
    if years.last is None:
        return f"from {years.first}"
    return f"in {years.first}" + f"-{years.last}" * (years.last != years.first)


def prior_in_words(prior: Prior | None) -> str:
    if prior is None:
        return "no prior"
    centre, sd = prior.row.words
    return f"a {prior.kind} prior with {centre} {prior.centre:g} and {sd} {prior.sd:g}"


def _state(parameter: Parameter) -> str:
    if not parameter.estimated:
        return f"fixed at {parameter.start:.7g}"
    return f"estimated, with {prior_in_words(parameter.prior)}" if parameter.prior else "estimated"


def _parameter(topic: str, label: str, own: Parameter, usually_estimated: bool | None = True) -> Iterator[Line]:
    """Its state is a detail if it is the usual one, which for None it never is."""
    yield Line(topic, label, _state(own), own.estimated == usually_estimated and own.prior is None)
    if own.estimated:
        yield Line(topic, f"{label}, starting value", f"{own.start:.7g}", True)
        yield Line(topic, f"{label}, bounds", f"{own.lower:.7g} to {own.upper:.7g}", True)


def _varying(topic: str, label: str, own: Varying, usually_estimated: bool | None = True) -> Iterator[Line]:
    yield from _parameter(topic, label, own.base, usually_estimated)
    for change in own.changes:
        yield from _parameter(topic, f"{label} {years_in_words(change.years)}", change.parameter, usually_estimated)


def _periods(changes: Sequence[Change]) -> str:
    periods = list(dict.fromkeys(years_in_words(change.years) for change in changes))
    return f", with another curve {with_and(periods)}" if periods else ""


def _mortality(given: Configuration) -> Iterator[Line]:
    """A fixed base M is one of the options, and is worded with them."""
    own = given.mortality
    lengths = [f"{LENGTHS_MM[step.length_class]} mm" for step in own.steps]
    yield Line("mortality", "M by length", f"steps at {with_and(lengths)}" if lengths else "the same at all lengths")
    periods = with_and([years_in_words(change.years) for change in own.changes])
    kind = "multiplied by a factor" if own.multiplies else "replaced at all lengths"
    yield Line("mortality", "M over the years", f"{kind} {periods}" if periods else "the same in all years")
    if own.base.estimated:
        yield from _parameter("mortality", "Base M", own.base, None)
    for step, length in zip(own.steps, lengths, strict=True):
        yield from _parameter("mortality", f"M from {length}", step.parameter)
    for change in own.changes:
        label = "Log of the factor on M" if own.multiplies else "M"
        yield from _parameter("mortality", f"{label} {years_in_words(change.years)}", change.parameter)


def _biology(given: Configuration) -> Iterator[Line]:
    molting, growth = given.molting, given.growth
    yield Line("molting", "Molting", f"logistic{_periods((*molting.l50.changes, *molting.cv.changes))}")
    yield from _varying("molting", "Molting L50", molting.l50)
    yield from _varying("molting", "Molting CV", molting.cv)
    for name, parameter in growth:
        yield from _parameter("growth", f"Growth {name}", parameter)
    is_edge = given.maturity == tuple(float(mm >= given.maturity_mm) for mm in LENGTHS_MM)
    shares = ", ".join(f"{share:g}" for share in given.maturity)
    yield Line("maturity", "Maturity", f"from {given.maturity_mm} mm" if is_edge else f"by length class: {shares}")


def _recruitment(given: Configuration) -> Iterator[Line]:
    own, first = given.recruitment, given.first_year
    yield Line("recruitment", "Recruits", f"enter the first {own.classes} length classes")
    if own.log_sd.estimated:
        yield from _parameter("recruitment", "Log SD of recruitment", own.log_sd, None)
    else:
        yield Line("recruitment", "SD of log recruitment", f"{math.exp(min(own.log_sd.start, 99)):.4g}")
    years = years_in_words(Years(first=own.first_year)) + f" but the last {own.years_short}" * bool(own.years_short)
    deviations = f"estimated {years}" if own.deviates else "none"
    yield Line("recruitment", "Recruitment deviations", deviations, deviations == "estimated in all years")
    yield Line("recruitment", "Penalty on steps in recruitment", f"weight {own.step_weight:g}", own.step_weight == 1)
    yield from _parameter("recruitment", "Log mean recruitment", own.log_mean)
    yield from _parameter("recruitment", "Mean recruit length", own.mean_length)
    yield from _parameter("recruitment", "Scale of recruit lengths", own.length_scale)
    yield from _parameter("recruitment", "Autocorrelation of recruitment", own.correlation, False)
    yield from _parameter("first_year", "Log initial abundance", first.log_abundance)
    lengths = [mm for at, mm in enumerate(LENGTHS_MM) if at != first.reference_class]
    for length, logit in zip(lengths, first.logits, strict=True):
        yield from _parameter("first_year", f"First year's logit of {length} mm", logit)
    yield Line("first_year", "Penalty on steps in the first year's lengths", f"weight {first.step_weight:g}", True)
    shells = "two" if first.old_shell_penalty or not given.from_files else "one"
    yield Line("first_year", "Shell conditions in GMACS", shells, shells == "two")


def _gear(topic: str, process: str, curves: Sequence[Curve]) -> Iterator[Line]:
    for name, curve in zip(gear_names(curves), curves, strict=True):
        label, changes = capital(f"{name} {process}"), [change for own in curve.parameters for change in own.changes]
        is_given = not any(
            own.estimated for own in (*(v.base for v in curve.parameters), *(c.parameter for c in changes))
        )
        shape = "fixed by length class" if is_given and curve.shape == "free" else SHAPES[curve.shape].words
        shared = f", for {with_and([fleet_name(own) for own in sorted(curve.fleets)])}" if len(curve.fleets) > 1 else ""
        yield Line(topic, label, f"{shape}{_periods(changes)}{shared}")
        scaled = "not scaled" if curve.one_at is None else f"1 at {LENGTHS_MM[curve.one_at]} mm"
        yield Line(topic, f"{label}, scale", scaled, True)
        roles = (*SHAPES[curve.shape].parameters, *(f"at {mm} mm" for mm in LENGTHS_MM))
        for role, own in zip(roles, curve.parameters, strict=False):
            yield from _varying(topic, f"{label} {role}", own, not is_given)


def _rows(rows: Sequence[IndexRows]) -> str:
    """All the years of a series, in however many pieces, are just the series."""
    names = []
    for series in dict.fromkeys(row.series for row in rows):
        name = series_name(series)
        own = [row.years for row in rows if row.series == series]
        names.append(name if own == [Years()] else f"{name} {with_and([years_in_words(years) for years in own])}")
    return with_and(names)


def _shared(topic: str, what: str, shared_ones: Sequence[IndexParameter], is_usual: bool) -> Iterator[Line]:
    for shared in shared_ones:
        own = shared.parameter.base
        if not is_usual and shared.rows[0].series == WINTER_CPUE and not own.estimated and own.start <= _NO_EXTRA_CV:
            continue  # it comes and goes with that index
        usually = None if is_usual or shared.parameter.base.estimated else False
        yield from _varying(topic, f"{what} of {_rows(shared.rows)}", shared.parameter, usually)


def _sampling(own: Sampling) -> str:
    usually_all_season = not own.source.startswith(TRAWL_PREFIX) and own.source != "winter_pot"
    unusual = (
        ("robust multinomial", own.robust),
        (f"sample sizes × {own.size_multiplier:g}", own.size_multiplier != 1),
        (f"emphasis {own.emphasis:g}" if own.emphasis else "not fitted", own.emphasis != 1),
        ("taken all season" if own.all_season else "taken as the season opens", own.all_season != usually_all_season),
    )
    return ", ".join(words for words, applies in unusual if applies)


def _weights(given: Configuration) -> Iterator[Line]:
    """Only what is unusual gets a line, so the rest reads as "usual" in a comparison."""
    for own in given.index_weights:
        unusual = ((f"variance ÷ {own.precision:g}", own.precision), (f"emphasis {own.emphasis:g}", own.emphasis))
        yield Line(
            "index_weights", f"Weight of {_rows(own.rows)}", ", ".join(words for words, value in unusual if value != 1)
        )
    by_words: dict[str, list[str]] = {}
    for sampling in given.samplings:
        by_words.setdefault(_sampling(sampling), []).append(fleet_name(sampling.source))
    for words, names in by_words.items():
        if words:
            whose = "all lengths" if len(by_words) == 1 else f"the lengths of {with_and(names)}"
            yield Line("samplings", f"Weight of {whose}", words)
    tags = given.tagging
    yield Line("tagging", "Weight of tag recoveries", f"emphasis {tags.emphasis:g}", tags.emphasis == 1)
    yield Line("tagging", "Tags are recaptured by", f"the {fleet_name(tags.fleet)} gear of {tags.year}", True)
    is_used = any(own.shape.startswith("free") for own in given.selectivities)
    yield Line("smoothness", "Penalty on steps in a free curve", f"weight {given.smoothness:g}", not is_used)


def _window(window: Window | None) -> str:
    if isinstance(window, int):
        return "the last year" if window == 1 else "the last two years"
    if window and window.first == window.last:
        return str(window.first)
    return f"the years {years_in_words(window).removeprefix('in ')}" if window else "the B_MSY years"


def _averaging(given: Configuration) -> Iterator[Line]:
    own = given.averaging
    yield Line("averaging", "Fleets share the OFL's F as in", _window(own.fishing))
    for what, window in (("M", own.mortality), ("seasons", own.seasons), ("selectivity", own.selectivity)):
        yield Line("averaging", f"The OFL takes its {what} from", _window(window), isinstance(window, int))


def lines_of(given: Configuration) -> list[Line]:
    """All but what the options and the harvest rule hold."""
    return [
        *_mortality(given),
        *_biology(given),
        *_recruitment(given),
        *_gear("selectivities", "selectivity", given.selectivities),
        *_gear("retentions", "retention", given.retentions),
        *_shared("catchabilities", "Catchability", given.catchabilities, True),
        *_shared("extra_cvs", "Extra CV", given.extra_cvs, False),
        *_weights(given),
        *_averaging(given),
    ]


def configuration_differences(before: Configuration, after: Configuration) -> list[Difference]:
    """A detail that only one of the two has follows from some other difference, and is left out if that is listed."""
    old, new = ({line.label: line for line in lines_of(own)} for own in (before, after))
    found, implied = list[Difference](), list[Difference]()
    for label, line in {**old, **new}.items():
        absent = "usual" if label.startswith("Weight of") else NOT_THERE
        was, now = (own[label].words if label in own else absent for own in (old, new))
        if was != now:
            one_sided = line.detail and (label in old) != (label in new)
            (implied if one_sided else found).append(Difference(line.topic, label, was, now))
    topics = {difference.topic for difference in found}
    order = list(Configuration.model_fields)
    found += [difference for difference in implied if difference.topic not in topics]
    return sorted(found, key=lambda own: (order.index(own.topic), own.is_of_the_search))
