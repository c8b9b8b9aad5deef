"""A parameter as a biologist thinks of it: an L50 in mm, where the model estimates and stores its log."""

import math
from typing import Literal, NamedTuple

import numpy as np

from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.dataset.gmacs.wording import prior_in_words

MM, PER_MM, PER_YEAR = "mm", "per mm", "per year"
THOUSAND_CRAB, PER_THOUSAND_CRAB = "thousand crab", "per thousand crab"
TIMES_BASE_M = "× the base M"
_LARGEST_LOG = 700  # a file's bound can be larger, and e to that power is no number
_WIDEST_LOG_OF_A_MEDIAN = 27  # a Prior's centre goes up to 1e12

# "minus log" is the log of the inverse, and "variance" is ln(1 + CV²).
StoredAs = Literal["itself", "log", "minus log", "variance"]


def _exp(log: float) -> float:
    return math.exp(min(log, _LARGEST_LOG))


class Quantity(NamedTuple):
    """Its natural value is in `unit`. Its stored value is what `fixed`, a link and a fit's estimates hold."""

    label: str
    unit: str = ""
    stored_as: StoredAs = "itself"

    @property
    def is_logged(self) -> bool:
        return self.stored_as in ("log", "minus log")

    @property
    def stored_label(self) -> str:
        """For one that is stored as itself or as its log. A parameter's name is made from this, so it must stay."""
        return f"log {self.label}" if self.stored_as == "log" else self.label

    def natural(self, stored: float) -> float:
        match self.stored_as:
            case "itself":
                return stored
            case "log":
                return _exp(stored)
            case "minus log":
                return _exp(-stored)
            case "variance":
                return math.sqrt(_exp(max(stored, 0)) - 1)

    def stored(self, natural: float) -> float:
        """Only a quantity that is stored as itself can be negative, and a logged one cannot be 0."""
        match self.stored_as:
            case "itself":
                return natural
            case "log":
                return math.log(natural)
            case "minus log":
                return -math.log(natural)
            case "variance":
                return math.log1p(natural**2)

    def natural_range(self, lower: float, upper: float) -> tuple[float, float]:
        ends = self.natural(lower), self.natural(upper)
        return min(ends), max(ends)

    def in_words(self, stored: float, digits: int = 5) -> str:
        """Such as "104 mm"."""
        return f"{_figures(self.natural(stored), digits)} {self.unit}".rstrip()

    def range_in_words(self, lower: float, upper: float, digits: int = 5) -> str:
        low, high = self.natural_range(lower, upper)
        return f"{_figures(low, digits)} to {_figures(high, digits)} {self.unit}".rstrip()

    def natural_prior(self, stored: Prior) -> Prior | None:
        """A normal prior on a log is a lognormal one on the natural value. No other kind on a log has a name there."""
        if not self.is_logged:
            return stored
        if stored.kind != "normal" or abs(stored.centre) > _WIDEST_LOG_OF_A_MEDIAN:
            return None
        return Prior(kind="lognormal", centre=self.natural(stored.centre), sd=stored.sd)

    def stored_prior(self, natural: Prior) -> Prior:
        """The reverse of `natural_prior`, so a logged quantity's prior must be lognormal."""
        if not self.is_logged:
            return natural
        return Prior(kind="normal", centre=self.stored(natural.centre), sd=natural.sd)

    def prior_in_words(self, stored: Prior | None) -> str:
        if stored is None:
            return prior_in_words(None)
        if natural := self.natural_prior(stored):
            return prior_in_words(natural, self.unit)
        return f"{prior_in_words(stored)} on its log"


def _figures(number: float, digits: int) -> str:
    """With that many significant digits, and an exponent only where there would be a long row of zeros."""
    if 1 <= abs(number) < 1e9:
        return np.format_float_positional(number, digits, fractional=False, trim="-")
    return f"{number:.{digits}g}"


def curve_unit(role: str) -> str:
    """Of one of the `parameters` of a curve's shape. All but a slope are lengths."""
    return PER_MM if role == "slope" else MM


def recruitment_in(year: int) -> Quantity:
    return Quantity(f"recruitment in {year}", "× the mean", "log")


def first_year_crab(length_mm: int, reference_mm: int) -> Quantity:
    """e to the power of a class's logit is its numbers as a multiple of those in the class whose logit is 0."""
    return Quantity(f"first year's crab of {length_mm} mm", f"× those of {reference_mm} mm", "log")


def recruits(length_mm: int, reference_mm: int) -> Quantity:
    return Quantity(f"recruits of {length_mm} mm", f"× those of {reference_mm} mm", "log")


INITIAL_ABUNDANCE = Quantity("initial abundance", THOUSAND_CRAB, "log")
MEAN_RECRUITMENT = Quantity("mean recruitment", THOUSAND_CRAB, "log")
RECRUITMENT_SD = Quantity("recruitment sd", "", "log")
GROWTH_SD = Quantity("growth sd", MM)
GROWTH_INTERCEPT = Quantity("growth intercept", MM)
GROWTH_SLOPE = Quantity("growth slope", "mm per class")
