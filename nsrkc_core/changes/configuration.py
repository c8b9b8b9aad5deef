"""The facts of a GMACS model's configuration, and the changes between two."""

import math
from collections.abc import Hashable, Iterator, Sequence

from nsrkc_core.changes.gear import catchability_facts, extra_cv_facts, gear_facts, rows_in_words
from nsrkc_core.changes.parameters import Place, as_written, parameter_facts, periods_fact, varying_facts
from nsrkc_core.changes.record import Aspect, Fact, ModelChange, Subject, changes_between
from nsrkc_core.dataset.gmacs.configuration import Averaging, Configuration, Mortality, Recruitment, Window
from nsrkc_core.dataset.gmacs.parts import Sampling, Years
from nsrkc_core.dataset.gmacs.wording import fleet_name, in_a_sentence, years_in_words
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import with_and
from nsrkc_core.model import quantities
from nsrkc_core.model.quantities import MM, Quantity


def _subject(field: str, name: str = "") -> Subject:
    return Subject("configuration", field, name)


BASE_M = _subject("mortality", "base")
SHELL_CONDITIONS = _subject("first_year", "shell conditions")
TAG_WEIGHT = _subject("tagging", "emphasis")


def _setting(subject: Subject, value: Hashable, label: str, words: str, is_usual: bool = False) -> Fact:
    return Fact(subject, Aspect.SETTING, value, label, words, f"{in_a_sentence(label)} {words}", is_usual=is_usual)


def _penalty(subject: Subject, label: str, weight: float, is_usual: bool) -> Fact:
    fact = _setting(subject, as_written(weight, 6), label, f"weight {weight:g}", is_usual)
    return fact._replace(aspect=Aspect.WEIGHT, phrase=f"{in_a_sentence(label)} weighted {weight:g}")


def _mortality_by_length(mortality: Mortality) -> Iterator[Fact]:
    subject = _subject("mortality", "by length")
    lengths = tuple(LENGTHS_MM[step.length_class] for step in mortality.steps)
    if lengths:
        words = f"steps at {with_and(map(str, lengths))} mm"
        yield Fact(subject, Aspect.SHAPE, lengths, "M by length", words, f"M {words}")
    else:
        yield Fact(subject, Aspect.SHAPE, (), "M by length", "the same at all lengths", "one M at all lengths", "one M")
    for step, mm in zip(mortality.steps, lengths, strict=True):
        yield from parameter_facts(Place(subject, f"M from {mm} mm", mm), step.parameter)


def _mortality_by_year(mortality: Mortality) -> Iterator[Fact]:
    subject, label = _subject("mortality", "by year"), "M over the years"
    periods = tuple(change.years for change in mortality.changes)
    if periods:
        when = with_and(map(years_in_words, periods))
        how = "multiplied by a factor" if mortality.multiplies else "replaced at all lengths"
        yield Fact(
            subject, Aspect.PERIODS, (periods, mortality.multiplies), label, f"{how} {when}", f"another M {when}"
        )
    else:
        yield Fact(subject, Aspect.PERIODS, (), label, "the same in all years", "M the same in all years")
    quantity = Quantity("Factor on M", stored_as="log") if mortality.multiplies else Quantity("M")
    place = Place.of(subject, quantity, mortality.multiplies)
    for change in mortality.changes:
        yield from parameter_facts(place.in_years(change.years), change.parameter)


def _base_mortality(mortality: Mortality) -> Iterator[Fact]:
    """The value of a fixed one is among the options."""
    if mortality.base.estimated:
        yield from parameter_facts(Place(BASE_M, "Base M", terse="M"), mortality.base, usually_estimated=None)
    else:
        yield Fact(BASE_M, Aspect.PARAMETER, "fixed", "Base M", "fixed", is_usual=True)


def _biology(configuration: Configuration) -> Iterator[Fact]:
    subject, molting = _subject("molting"), configuration.molting
    periods = [change.years for change in (*molting.l50.changes, *molting.cv.changes)]
    yield periods_fact(subject, "molting", "molt", periods)._replace(is_usual=False)
    yield from varying_facts(Place(subject, "Molting L50", "L50", unit=MM), molting.l50)
    yield from varying_facts(Place(subject, "Molting CV", "CV"), molting.cv)
    for name, parameter in configuration.growth:
        unit = "" if name == "beta" else MM
        yield from parameter_facts(Place(_subject("growth"), f"Growth {name}", name, unit=unit), parameter)
    shares = tuple(as_written(share, 6) for share in configuration.maturity)
    if shares == tuple(1 if mm >= configuration.maturity_mm else 0 for mm in LENGTHS_MM):
        yield _setting(_subject("maturity"), shares, "Maturity", f"from {configuration.maturity_mm} mm")
    else:
        words = f"by length class: {', '.join(f'{share:g}' for share in shares)}"
        yield Fact(_subject("maturity"), Aspect.SETTING, shares, "Maturity", words, "maturity rising with length")


def _deviations(recruitment: Recruitment) -> Fact:
    subject, label = _subject("recruitment", "deviations"), "Recruitment deviations"
    if not recruitment.deviates:
        return Fact(subject, Aspect.SETTING, (), label, "none", "no recruitment deviations")
    years = Years(first=recruitment.first_year)
    words = f"estimated {years_in_words(years)}"
    if recruitment.years_short:
        words += f" but the last {recruitment.years_short}"
    value = years, recruitment.years_short
    return _setting(subject, value, label, words, is_usual=value == (Years(), 0))


def _recruitment(recruitment: Recruitment) -> Iterator[Fact]:
    def place(quantity: Quantity) -> Place:
        return Place.of(_subject("recruitment", quantity.label), quantity)

    words = f"enter the first {recruitment.classes} length classes"
    yield _setting(_subject("recruitment", "classes"), recruitment.classes, "Recruits", words)
    if recruitment.log_sd.estimated:
        yield from parameter_facts(place(quantities.RECRUITMENT_SD), recruitment.log_sd, usually_estimated=None)
    else:
        sd = as_written(math.exp(min(recruitment.log_sd.start, 99)), 4)
        yield _setting(_subject("recruitment", "sd"), sd, "SD of log recruitment", f"{sd:.4g}")
    yield _deviations(recruitment)
    weight = recruitment.step_weight
    yield _penalty(_subject("recruitment", "steps"), "Penalty on steps in recruitment", weight, is_usual=weight == 1)
    yield from parameter_facts(place(quantities.MEAN_RECRUITMENT), recruitment.log_mean)
    yield from parameter_facts(place(Quantity("mean recruit length", MM)), recruitment.mean_length)
    yield from parameter_facts(place(Quantity("scale of recruit lengths", MM)), recruitment.length_scale)
    yield from parameter_facts(
        place(Quantity("autocorrelation of recruitment")), recruitment.correlation, usually_estimated=False
    )


def _first_year(configuration: Configuration) -> Iterator[Fact]:
    subject, first_year = _subject("first_year"), configuration.first_year
    yield from parameter_facts(Place.of(subject, quantities.INITIAL_ABUNDANCE), first_year.log_abundance)
    lengths = [mm for length_class, mm in enumerate(LENGTHS_MM) if length_class != first_year.reference_class]
    for mm, logit in zip(lengths, first_year.logits, strict=True):
        ratio = quantities.first_year_crab(mm, LENGTHS_MM[first_year.reference_class])
        yield from parameter_facts(Place.of(subject, ratio, mm), logit)
    yield _penalty(subject, "Penalty on steps in the first year's lengths", first_year.step_weight, is_usual=True)
    has_two = bool(first_year.old_shell_penalty) or not configuration.from_files
    words = "two" if has_two else "one"  # it has no phrase, as the pooled lengths speak for it
    yield Fact(SHELL_CONDITIONS, Aspect.SETTING, has_two, "Shell conditions in GMACS", words, is_usual=has_two)


def _unusual_weighting(sampling: Sampling) -> tuple[str, ...]:
    is_survey = sampling.source.startswith(TRAWL_PREFIX) or sampling.source == "winter_pot"
    usually_all_season = not is_survey  # a survey is taken as its season opens
    unusual = []
    if sampling.robust:
        unusual.append("robust multinomial")
    if sampling.size_multiplier != 1:
        unusual.append(f"sample sizes × {sampling.size_multiplier:g}")
    if sampling.emphasis != 1:
        unusual.append(f"emphasis {sampling.emphasis:g}" if sampling.emphasis else "not fitted")
    if sampling.all_season != usually_all_season:
        unusual.append("taken all season" if sampling.all_season else "taken as the season opens")
    return tuple(unusual)


def _weight(subject: Subject, whose: str, unusual: tuple[str, ...]) -> Fact:
    words = ", ".join(unusual)
    return Fact(
        subject,
        Aspect.WEIGHT,
        unusual,
        f"Weight of {whose}",
        words,
        f"{whose} ({words})",
        if_absent="usual",
    )


def _weights(configuration: Configuration) -> Iterator[Fact]:
    """Only unusual ones are facts."""
    for weight in configuration.index_weights:
        unusual = []
        if weight.precision != 1:
            unusual.append(f"variance ÷ {weight.precision:g}")
        if weight.emphasis != 1:
            unusual.append(f"emphasis {weight.emphasis:g}")
        if not unusual:
            continue
        for row in weight.rows:
            fact = _weight(_subject("index_weights", row.series), rows_in_words([row]), tuple(unusual))
            yield fact._replace(part=row.years)
    for sampling in configuration.samplings:
        if how := _unusual_weighting(sampling):
            yield _weight(_subject("samplings", sampling.source), f"the lengths of {fleet_name(sampling.source)}", how)


def _tags_and_smoothness(configuration: Configuration) -> Iterator[Fact]:
    tagging = configuration.tagging
    weight = _weight(TAG_WEIGHT, "tag recoveries", (f"emphasis {tagging.emphasis:g}",))
    yield weight._replace(is_usual=tagging.emphasis == 1)
    gear = f"the {fleet_name(tagging.fleet)} gear of {tagging.year}"
    yield _setting(
        _subject("tagging", "gear"), (tagging.fleet, tagging.year), "Tags are recaptured by", gear, is_usual=True
    )
    is_used = any(curve.shape in ("free", "free_then_flat") for curve in configuration.selectivities)
    yield _penalty(
        _subject("smoothness"), "Penalty on steps in a free curve", configuration.smoothness, is_usual=not is_used
    )


def _window(window: Window | None) -> str:
    if window is None:
        return "the B_MSY years"
    if isinstance(window, int):
        return "the last year" if window == 1 else "the last two years"
    if window.first == window.last:
        return str(window.first)
    return f"the years from {window.first}" if window.last is None else f"the years {window.first}-{window.last}"


def _averaging(averaging: Averaging) -> Iterator[Fact]:
    fishing = averaging.fishing
    yield _setting(_subject("averaging", "fishing"), (fishing,), "Fleets share the OFL's F as in", _window(fishing))
    windows = {"M": averaging.mortality, "seasons": averaging.seasons, "selectivity": averaging.selectivity}
    for what, window in windows.items():
        label = f"The OFL takes its {what} from"
        yield _setting(_subject("averaging", what), window, label, _window(window), isinstance(window, int))


def configuration_facts(configuration: Configuration) -> list[Fact]:
    """All but what the options and the harvest rule hold."""
    return [
        *_mortality_by_length(configuration.mortality),
        *_mortality_by_year(configuration.mortality),
        *_base_mortality(configuration.mortality),
        *_biology(configuration),
        *_recruitment(configuration.recruitment),
        *_first_year(configuration),
        *gear_facts("selectivities", "selectivity", configuration.selectivities),
        *gear_facts("retentions", "retention", configuration.retentions),
        *catchability_facts(configuration.catchabilities),
        *extra_cv_facts(configuration.extra_cvs),
        *_weights(configuration),
        *_tags_and_smoothness(configuration),
        *_averaging(configuration.averaging),
    ]


def _without_consequences(changes: Sequence[ModelChange]) -> list[ModelChange]:
    """A dome has a peak length and a logistic curve has none. Beside the change of shape, that goes without saying."""

    def comes_or_goes(change: ModelChange) -> bool:
        return change.after.is_usual and None in (change.before.value, change.after.value)

    fields_with_a_cause = {change.subject.field for change in changes if not comes_or_goes(change)}
    consequences = [
        change for change in changes if comes_or_goes(change) and change.subject.field in fields_with_a_cause
    ]
    return [change for change in changes if change not in consequences]


def _all_lengths_as_one(changes: Sequence[ModelChange], source_count: int) -> list[ModelChange]:
    """Where every source of lengths is reweighted in the same way."""
    of_lengths = [change for change in changes if change.subject.field == "samplings"]
    ways = {(change.before.value, change.after.value) for change in of_lengths}
    if len(ways) != 1 or len(of_lengths) < source_count:
        return list(changes)
    facts = []
    for how in ways.pop():
        facts.append([_weight(_subject("samplings"), "all lengths", how)] if isinstance(how, tuple) else [])
    return [*(change for change in changes if change not in of_lengths), *changes_between(*facts)]


def _as_summarised(change: ModelChange) -> ModelChange:
    """A weight that is usual again is worth naming. A new catchability is not, as it comes with a new index."""
    phrase = change.after.phrase
    if change.aspect == Aspect.WEIGHT and change.after.value is None:
        phrase = f"usual {in_a_sentence(change.label)}"
    elif change.subject.field == "catchabilities" and change.before.value is None:
        phrase = ""
    return change._replace(after=change.after._replace(phrase=phrase))


def configuration_changes(before: Configuration, after: Configuration) -> list[ModelChange]:
    """In the order of Configuration's fields, and in each the weightiest first."""
    changes = changes_between(configuration_facts(before), configuration_facts(after))
    changes = _all_lengths_as_one(_without_consequences(changes), max(len(before.samplings), len(after.samplings)))
    fields = list(Configuration.model_fields)
    return sorted(map(_as_summarised, changes), key=lambda change: (fields.index(change.subject.field), change.aspect))
