"""The general parts of a GMACS model: a parameter, a block of years, a curve, and what shares one."""

from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.dataset.gmacs.shapes import SHAPES, Outline, outline
from nsrkc_core.dataset.limits import MAX_PERIODS, MAX_ROWS, MAX_SURVEYS
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.errors import quoted
from nsrkc_core.settings import Settings

Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Name = Annotated[str, Field(max_length=60)]
Value = Annotated[float, Field(ge=-1e12, le=1e12)]
Weight = Annotated[float, Field(ge=0, le=1e12)]
LengthClass = Annotated[int, Field(ge=0, lt=len(LENGTHS_MM))]
CPUE, WINTER_CPUE = "CPUE", "WCPUE"  # the series of the pots' indices; a trawl's is its survey's name
DISCARDS = "DIS"  # the series of the summer fishery's discards
OWN = "own"  # in place of the name of another whose curve or catchability is shared
FISHERIES = ("winter", "subsistence", "summer")  # the fleets that catch crab, in the kernels' order


class Years(Settings):
    """Without a last year they run to the end of the data, however many seasons are added."""

    first: Year = FIRST_YEAR
    last: Year | None = None

    def __contains__(self, year: int) -> bool:
        return self.first <= year and (not self.last or year <= self.last)


def break_years(periods: Iterable[Years]) -> tuple[int, ...]:
    """The first year of every period but the earliest."""
    years = set()
    for period in periods:
        years.add(period.first)
        if period.last:
            years.add(period.last + 1)
    return tuple(sorted(years - {FIRST_YEAR}))


class Parameter(Settings):
    """On GMACS's natural scale. `place` counts the control file's parameter rows, which gmacs.par follows."""

    start: Value
    lower: Value
    upper: Value
    estimated: bool = True
    prior: Prior | None = None
    place: int | None = Field(None, ge=0, le=MAX_ROWS)


class Change(Settings):
    """Another parameter for a block of years."""

    years: Years
    parameter: Parameter


Changes = Annotated[tuple[Change, ...], Field(max_length=MAX_PERIODS)]


class Varying(Settings):
    """A parameter, which holds in every year that none of its changes covers."""

    base: Parameter
    changes: Changes = ()


class Curve(Settings):
    """Selectivity or retention by length, for all `fleets`: those after the first mirror it.

    `shape` is a key of SHAPES. With `one_at`, the curve is divided by its value in that length class.
    """

    fleets: tuple[Name, ...] = Field(min_length=1, max_length=MAX_SURVEYS + 4)
    shape: str
    parameters: tuple[Varying, ...] = Field(max_length=len(LENGTHS_MM) + 2)
    one_at: LengthClass | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.shape not in SHAPES:
            raise ValueError(f"a curve's shape must be one of {', '.join(SHAPES)}, not {quoted(self.shape)}")
        if self.class_value_count not in SHAPES[self.shape].class_values:
            raise ValueError(f"a {self.shape} curve cannot have {len(self.parameters)} parameters")
        return self

    @property
    def class_value_count(self) -> int:
        """How many of its parameters, after those of its shape, are the values of single length classes."""
        return len(self.parameters) - len(SHAPES[self.shape].parameters)

    def outline(self) -> Outline:
        """At its starting values, in its first period."""
        return outline(SHAPES[self.shape], [varying.base.start for varying in self.parameters])


class IndexRows(Settings):
    """Some years of one abundance index."""

    series: Name
    years: Years = Years()


class ForIndices(Settings):
    """What several indices share, as when one mirrors another."""

    rows: tuple[IndexRows, ...] = Field(min_length=1, max_length=200)

    def covers(self, series: str, year: int) -> bool:
        return any(row.series == series and year in row.years for row in self.rows)


class IndexParameter(ForIndices):
    parameter: Varying


class IndexWeight(ForIndices):
    """The observation variance is divided by `precision`, and the whole term multiplied by `emphasis`."""

    precision: float = Field(1.0, gt=0, le=1e12)
    emphasis: Weight = 1.0


class Sampling(Settings):
    """How one source of length samples is fitted. One taken `all_season` is weighted by the crab still there."""

    source: Name
    robust: bool = False
    all_season: bool
    size_multiplier: float = Field(1.0, gt=0, le=1e12)
    emphasis: Weight = 1.0


def with_each_parameter(part: Any, change: Callable[[Parameter], Parameter]) -> Any:
    """A configuration, or any part of one, with `change` applied to every parameter in it."""
    if isinstance(part, Parameter):
        return change(part)
    if isinstance(part, Settings):
        return part.replace(**{name: with_each_parameter(value, change) for name, value in part})
    if isinstance(part, tuple):
        return tuple(with_each_parameter(member, change) for member in part)
    return part


def parameters_in(part: Any) -> Iterator[Parameter]:
    """Every parameter of a configuration, or of any part of one."""
    if isinstance(part, Parameter):
        yield part
    elif isinstance(part, Settings):
        for _, value in part:
            yield from parameters_in(value)
    elif isinstance(part, tuple):
        for member in part:
            yield from parameters_in(member)
