"""Every kind of prior, each as one row of PRIORS. The kernel, the files, the words and the fields all read that."""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator
from scipy.special import betaln

from nsrkc_core.errors import quoted
from nsrkc_core.settings import Settings

_HALF_LOG_2_PI = 0.5 * math.log(2 * math.pi)
Pair = tuple[float, float]
Conversion = Callable[[float, float, float, float], Pair]  # of two numbers, given the parameter's bounds


class Density(NamedTuple):
    """With z = (x - origin) / scale, -ln p is the constant plus each factor times z, z²/2, ln z, ln²z/2, ln(1 - z)."""

    constant: float = 0.0
    origin: float = 0.0
    scale: float = 1.0
    linear: float = 0.0
    square: float = 0.0
    log: float = 0.0
    log_square: float = 0.0
    log_rest: float = 0.0


def _unchanged(first: float, second: float, lower: float, upper: float) -> Pair:
    return first, second


class PriorKind(NamedTuple):
    words: tuple[str, str]  # what a prior's `centre` and `sd` are called
    density: Callable[[float, float, float, float], Density]  # of the two numbers of `to_gmacs`, and the bounds
    code: Literal[1, 2, 3, 4] | None = None  # GMACS's prior type. It has no others but 0, which is uniform
    to_gmacs: Conversion = _unchanged
    from_gmacs: Conversion = _unchanged
    positive: bool = False  # it suits only a parameter that cannot be negative
    bounded: bool = False  # it spans the parameter's bounds
    sd_is_relative: bool = False


def _beta_shapes(mean: float, sd: float, lower: float, upper: float) -> Pair:
    size = ((mean - lower) * (upper - mean) / sd**2 - 1) / (upper - lower)
    return size * (mean - lower), size * (upper - mean)


def _beta_moments(a: float, b: float, lower: float, upper: float) -> Pair:
    return lower + (upper - lower) * a / (a + b), (upper - lower) * math.sqrt(a * b / (a + b + 1)) / (a + b)


PRIORS = {
    "normal": PriorKind(
        words=("mean", "SD"),
        density=lambda mean, sd, *_: Density(_HALF_LOG_2_PI + math.log(sd), origin=mean, scale=sd, square=1),
        code=1,
    ),
    "lognormal": PriorKind(
        words=("median", "log SD"),
        density=lambda median, sd, *_: Density(
            _HALF_LOG_2_PI + math.log(sd * median), scale=median, log=1, log_square=sd**-2
        ),
        code=2,
        positive=True,
        sd_is_relative=True,
    ),
    "beta": PriorKind(
        words=("mean", "SD"),
        density=lambda a, b, lower, upper: Density(
            betaln(a, b), origin=lower, scale=upper - lower, log=1 - a, log_rest=1 - b
        ),
        code=3,
        to_gmacs=_beta_shapes,
        from_gmacs=_beta_moments,
        bounded=True,
    ),
    "gamma": PriorKind(
        words=("mean", "SD"),
        density=lambda shape, rate, *_: Density(
            math.lgamma(shape) - math.log(rate), scale=1 / rate, linear=1, log=1 - shape
        ),
        code=4,
        to_gmacs=lambda mean, sd, *_: ((mean / sd) ** 2, mean / sd**2),
        from_gmacs=lambda shape, rate, *_: (shape / rate, math.sqrt(shape) / rate),
        positive=True,
    ),
}
GMACS_PRIORS: dict[int, str] = {kind.code: name for name, kind in PRIORS.items() if kind.code is not None}
BETA_ON_A_CURVE = "GMACS scales a beta prior on a selectivity or retention by the logs of its bounds, which is wrong"


class Prior(Settings):
    """`kind` is a key of PRIORS, whose row says what `centre` and `sd` are."""

    kind: str
    centre: float = Field(ge=-1e12, le=1e12)
    sd: float = Field(ge=1e-100, le=1e12)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.kind not in PRIORS:
            raise ValueError(f"a prior must be one of {', '.join(PRIORS)}, not {quoted(self.kind)}")
        if self.row.positive and self.centre < 1e-100:
            raise ValueError(f"a {self.kind} prior's {self.row.words[0]} must be more than 0, not {self.centre:g}")
        return self

    @property
    def row(self) -> PriorKind:
        return PRIORS[self.kind]

    def as_gmacs(self, lower: float, upper: float) -> Pair:
        return self.row.to_gmacs(self.centre, self.sd, lower, upper)

    def density(self, lower: float, upper: float) -> Density:
        return self.row.density(*self.as_gmacs(lower, upper), lower, upper)

    def misfit(self, lower: float, upper: float) -> str:
        """Why a parameter with these bounds cannot have it, in words that follow its name. Empty if it can."""
        if self.row.positive and lower < 0:
            return f"can be negative, so its prior cannot be {self.kind}"
        if self.row.bounded and not (lower < self.centre < upper and min(self.as_gmacs(lower, upper)) > 0):
            return f"lies from {lower:g} to {upper:g}, so a {self.kind} prior needs a mean inside that and a smaller SD"
        return ""
