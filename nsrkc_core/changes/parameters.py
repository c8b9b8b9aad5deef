"""The facts of one parameter of a GMACS model, and of the years in which a curve or a catchability changes."""

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from nsrkc_core.changes.record import Aspect, Fact, Subject
from nsrkc_core.dataset.gmacs.parts import Parameter, Varying, Years, break_years
from nsrkc_core.dataset.gmacs.wording import capital, in_a_sentence, years_in_words
from nsrkc_core.errors import with_and
from nsrkc_core.model.quantities import Quantity, StoredAs


class Place(NamedTuple):
    """Which parameter of a subject. `terse` is for a model's name, where the label is long."""

    subject: Subject
    label: str
    part: Hashable = None
    terse: str = ""
    unit: str = ""
    stored_as: StoredAs = "itself"  # in GMACS's files

    @classmethod
    def of(cls, subject: Subject, quantity: Quantity, part: Hashable = None) -> "Place":
        return cls(subject, capital(quantity.label), part, unit=quantity.unit, stored_as=quantity.stored_as)

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.label, self.unit, self.stored_as)

    def in_years(self, years: Years) -> "Place":
        when = years_in_words(years)
        terse = f"{self.terse} {when}" if self.terse else ""
        return self._replace(label=f"{self.label} {when}", part=(self.part, years), terse=terse)


def as_written(number: float, digits: int = 7) -> float:
    """Rounded as in a file, so that writing a model out and reading it back changes nothing."""
    return float(f"{number:.{digits}g}")


def _state(place: Place, parameter: Parameter, is_usual: bool) -> Fact:
    quantity = place.quantity
    value: Hashable
    if not parameter.estimated:
        value = as_written(parameter.start)
        words = f"fixed at {quantity.in_words(parameter.start, 7)}"
        few_words = f"fixed at {quantity.in_words(parameter.start, 4)}"
    elif prior := parameter.prior:
        value = (prior.kind, as_written(prior.centre, 6), as_written(prior.sd, 6))
        words = f"estimated, with {quantity.prior_in_words(prior)}"
        natural = quantity.natural_prior(prior)
        few_words = f"estimated with a {natural.kind} prior" if natural else "estimated with a prior on its log"
    else:
        value = words = few_words = "estimated"
    name = in_a_sentence(place.label)
    phrase = f"{name} {few_words}"
    tag = f"{place.terse or name} {'prior' if parameter.estimated and parameter.prior else few_words}"
    return Fact(place.subject, Aspect.PARAMETER, value, place.label, words, phrase, tag, place.part, is_usual)


def parameter_facts(place: Place, parameter: Parameter, usually_estimated: bool | None = True) -> Iterator[Fact]:
    """With None for `usually_estimated`, whether it is estimated is always worth saying."""
    yield _state(place, parameter, parameter.estimated == usually_estimated and parameter.prior is None)
    if not parameter.estimated:
        return
    subject, label, part = place.subject, place.label, place.part
    start, bounds = as_written(parameter.start), (as_written(parameter.lower), as_written(parameter.upper))
    start_words = place.quantity.in_words(start, 7)
    span = place.quantity.range_in_words(parameter.lower, parameter.upper, 7)
    yield Fact(subject, Aspect.START, start, f"{label}, starting value", start_words, part=part, is_usual=True)
    yield Fact(subject, Aspect.BOUNDS, bounds, f"{label}, bounds", span, part=part, is_usual=True)


def varying_facts(place: Place, varying: Varying, usually_estimated: bool | None = True) -> Iterator[Fact]:
    yield from parameter_facts(place, varying.base, usually_estimated)
    for change in varying.changes:
        yield from parameter_facts(place.in_years(change.years), change.parameter, usually_estimated)


def periods_fact(subject: Subject, name: str, terse: str, periods: Iterable[Years]) -> Fact:
    breaks = break_years(periods)
    years = with_and(map(str, breaks))
    if breaks:
        words, tag = f"changes in {years}", f"{terse} break {years}"
    else:
        words, tag = "the same in all years", f"{terse} constant"
    label = f"{capital(name)} over the years"
    return Fact(subject, Aspect.PERIODS, breaks, label, words, f"{name} {words}", tag, is_usual=not breaks)
