"""A model is described by facts, and a change is one fact before and after.

Names, tables, bridges, Undo and the check of a returned run all use these. They go by a fact's subject, aspect and
value, and never by its words.
"""

from collections.abc import Hashable, Iterable, Sequence
from enum import IntEnum, auto
from typing import Literal, NamedTuple

Home = Literal[
    "options",  # a field of ModelOptions
    "harvest",  # of HarvestRule
    "configuration",  # of a GMACS model's Configuration
    "data",  # a table
    "left_out",  # rows that are not fitted
    "fixed",  # a parameter that is fixed while the others are refitted
    "held_at",  # the fit whose estimates are used in place of a refit
    "moved",  # one of those held estimates, set by hand
]


class Subject(NamedTuple):
    """What a fact is about. `home` and `field` say where that is kept, and `name` which one it is, if several are."""

    home: Home
    field: str
    name: str = ""


class Aspect(IntEnum):
    """What is said of a subject. The first matter most in telling one model from another."""

    FORM = auto()
    SHARING = auto()
    SHAPE = auto()
    PERIODS = auto()
    SETTING = auto()
    PARAMETER = auto()  # whether it is estimated, and its prior or its fixed value
    WEIGHT = auto()
    ROWS = auto()
    SCALE = auto()
    START = auto()
    BOUNDS = auto()
    BUFFER = auto()


_STRUCTURE = (Aspect.FORM, Aspect.SHARING, Aspect.SHAPE, Aspect.PERIODS)


class Fact(NamedTuple):
    """Such as: of the subject summer selectivity, the aspect shape has the value "dome".

    A `value` of None means that the model lacks this fact, so a setting that can itself be None is put in a tuple.
    """

    subject: Subject
    aspect: Aspect
    value: Hashable
    label: str  # "Summer selectivity"
    words: str  # the value, to follow the label: "dome-shaped"
    phrase: str = ""  # both together: "summer selectivity dome-shaped". Without one, a summary passes it over
    tag: str = ""  # for a model's name, where the phrase is long: "summer dome"
    part: Hashable = None  # which of the subject's parameters or rows
    is_usual: bool = False  # so that it is worth saying only in a comparison
    if_absent: str = "not in this model"

    @property
    def key(self) -> Hashable:
        """The same for the same fact of another model."""
        return self.subject, self.aspect, self.part

    def absent(self) -> "Fact":
        """As it stands in a model that lacks it."""
        return self._replace(value=None, words=self.if_absent, phrase="", tag="")


class ModelChange(NamedTuple):
    before: Fact
    after: Fact

    @property
    def subject(self) -> Subject:
        return self.after.subject

    @property
    def aspect(self) -> Aspect:
        return self.after.aspect

    @property
    def label(self) -> str:
        return self.after.label

    @property
    def is_of_the_search(self) -> bool:
        """Where the fit starts or may go, and not what the model is."""
        return self.aspect in (Aspect.START, Aspect.BOUNDS)

    @property
    def from_and_to(self) -> str:
        return f"{self.before.words} → {self.after.words}" if self.before.words else self.after.words

    def __str__(self) -> str:
        return f"{self.label}: {self.from_and_to}"


def change_to(fact: Fact) -> ModelChange:
    """For what is worked out from both models at once, such as the rows that were added."""
    return ModelChange(fact._replace(value=None, words="", phrase="", tag=""), fact)


def changes_between(before: Iterable[Fact], after: Iterable[Fact]) -> list[ModelChange]:
    old = {fact.key: fact for fact in before}
    new = {fact.key: fact for fact in after}
    changes = []
    for key, fact in (old | new).items():
        change = ModelChange(old.get(key) or fact.absent(), new.get(key) or fact.absent())
        if change.before.value != change.after.value:
            changes.append(change)
    return changes


def main_changes(changes: Sequence[ModelChange]) -> list[ModelChange]:
    """Those that a summary names, the weightiest first. A curve's new shape speaks for its parameters and scale."""
    worded = [change for change in changes if change.after.phrase and change.aspect != Aspect.BUFFER]
    restructured = {change.subject for change in worded if change.aspect in _STRUCTURE}
    main = [change for change in worded if change.aspect in _STRUCTURE or change.subject not in restructured]
    return sorted(main, key=lambda change: change.aspect)


def phrases(changes: Sequence[ModelChange]) -> list[str]:
    return list(dict.fromkeys(change.after.phrase for change in main_changes(changes)))


def tags(changes: Sequence[ModelChange]) -> list[str]:
    return list(dict.fromkeys(change.after.tag or change.after.phrase for change in main_changes(changes)))
