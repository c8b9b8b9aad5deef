"""All that a GMACS model's control and projection files decide, as one value. Each field is one topic."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from nsrkc_core.dataset.gmacs.parts import (
    FISHERIES,
    WINTER_CPUE,
    Changes,
    Curve,
    IndexParameter,
    IndexWeight,
    LengthClass,
    Name,
    Parameter,
    Sampling,
    Value,
    Varying,
    Weight,
    Year,
    Years,
)
from nsrkc_core.dataset.limits import MAX_YEARS
from nsrkc_core.dataset.schema import FIRST_YEAR, LENGTHS_MM
from nsrkc_core.settings import Settings

Share = Annotated[float, Field(ge=0, le=1)]
YearCount = Annotated[int, Field(ge=0, le=MAX_YEARS)]
Window = Years | Annotated[int, Field(ge=1, le=2)]  # a number is that many of the latest years
_CLASSES = len(LENGTHS_MM)
_MOST = 100  # of any one kind of curve, parameter or weight


class Step(Settings):
    """M from one length class up."""

    length_class: LengthClass
    parameter: Parameter


class Mortality(Settings):
    """A change either replaces M at all lengths or, if it `multiplies`, is the log of a multiplier."""

    base: Parameter
    steps: tuple[Step, ...] = Field((), max_length=_CLASSES - 1)
    changes: Changes = ()
    multiplies: bool = True


class Molting(Settings):
    l50: Varying
    cv: Varying


class Growth(Settings):
    """A molt adds a normal increment with mean alpha - beta·length."""

    alpha: Parameter
    beta: Parameter
    sd: Parameter


class Recruitment(Settings):
    """Deviations are estimated from `first_year` to `years_short` before the last, if `deviates`."""

    log_mean: Parameter
    mean_length: Parameter
    length_scale: Parameter
    classes: int = Field(3, ge=1, le=_CLASSES)
    log_sd: Parameter
    correlation: Parameter
    step_weight: Weight = 1.0
    deviates: bool = True
    first_year: Year = FIRST_YEAR
    years_short: YearCount = 0


class FirstYear(Settings):
    """`logits` are each class's but the reference's. `old_shell_penalty` is a constant, as there are no such crab."""

    log_abundance: Parameter
    logits: tuple[Parameter, ...] = Field(min_length=_CLASSES - 1, max_length=_CLASSES - 1)
    reference_class: LengthClass = 0
    step_weight: Weight = 1.0
    old_shell_penalty: Weight = 0.0


class Tagging(Settings):
    """Recaptures are made with the selectivity that `fleet` had in `year`."""

    emphasis: Weight = 1.0
    fleet: Name = "summer"
    year: Year = 1993


class Averaging(Settings):
    """The years that stand for the coming one in the OFL. Without `fishing`, fleets share F as in the B_MSY years."""

    fishing: Window | None = None
    mortality: Window = 2
    seasons: Window = 2
    selectivity: Window = 1


class Advice(Settings):
    """What the files make of the harvest rule's settings, by the same names."""

    gamma: Value = 1.0
    alpha: Value = 0.1
    beta: Value = 0.25
    bmsy_first_year: Year = 1980
    bmsy_last_year: Year | None = None
    buffer: Value = 0.4


class Configuration(Settings):
    """`end_year` is the data file's, and None for the default configuration, which came from no files."""

    mortality: Mortality
    molting: Molting
    growth: Growth
    recruitment: Recruitment
    first_year: FirstYear
    selectivities: tuple[Curve, ...] = Field(max_length=_MOST)
    retentions: tuple[Curve, ...] = Field(max_length=len(FISHERIES))
    smoothness: Weight = 0.1
    catchabilities: tuple[IndexParameter, ...] = Field(max_length=_MOST)
    extra_cvs: tuple[IndexParameter, ...] = Field(max_length=_MOST)
    index_weights: tuple[IndexWeight, ...] = Field((), max_length=_MOST)
    samplings: tuple[Sampling, ...] = Field((), max_length=_MOST)
    tagging: Tagging = Tagging()
    maturity: tuple[Share, ...] = Field((0, 0, 0, 1, 1, 1, 1, 1), min_length=_CLASSES, max_length=_CLASSES)
    averaging: Averaging = Averaging()
    advice: Advice = Advice()
    handling_mortality: Share = 0.2
    discard_emphasis: Weight = 0.0
    discard_cv: Weight = 0.3
    winter_cpue_cv: Weight = 0.3
    years_peeled: YearCount = 0
    end_year: Year | None = None

    @model_validator(mode="after")
    def _every_fishery_has_its_curves(self) -> Self:
        for curves in (self.selectivities, self.retentions):
            lacking = set(FISHERIES) - {fleet for curve in curves for fleet in curve.fleets}
            if lacking:
                raise ValueError(f"the {min(lacking)} fishery lacks a selectivity or a retention")
        return self

    @property
    def from_files(self) -> bool:
        return self.end_year is not None

    @property
    def fits_winter_cpue(self) -> bool:
        return any(row.series == WINTER_CPUE for shared in self.catchabilities for row in shared.rows)

    @property
    def maturity_mm(self) -> int:
        """The length from which at least half of the crab are mature."""
        return next((mm for mm, share in zip(LENGTHS_MM, self.maturity, strict=True) if share >= 0.5), LENGTHS_MM[-1])


def years_in(window: Window, years: range) -> range:
    """The model's years that a window covers. A window that lies beyond them, as after a peel, is their last."""
    if isinstance(window, int):
        return years[-window:]
    last = min(max(window.last, years[0]), years[-1]) if window.last else years[-1]
    first = min(max(window.first, years[0]), last)
    return range(first, last + 1)
