"""The scale on which each of GMACS's parameters is estimated here.

A curve that the assessment's own form has too keeps that form's parameters, so that estimates compare by name.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.gmacs.parts import Parameter
from nsrkc_core.dataset.gmacs.priors import PRIORS, Density
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.parameters import ParameterList
from nsrkc_core.model.quantities import Quantity, StoredAs

_LOWEST_LOG = -20.5  # stands for a lower bound of 0
_CLEARANCE = 1e-6  # from a bound at which a prior has no density, as a share of the way to its centre
_NO_DENSITY = Density()


class Scale(NamedTuple):
    """GMACS's value is offset + factor·x + partner_factor·p, or e to that power if `exponential`.

    Here x is the value that is estimated, and p is that of the parameter at the position `partner`.
    An extra CV is estimated `as_variance`, which is what the kernel then takes.
    """

    factor: float = 1.0
    offset: float = 0.0
    partner: int = 0
    partner_factor: float = 0.0
    exponential: bool = False
    as_variance: bool = False

    def from_natural(self, natural: float, partner: float = 0.0) -> float:
        if self.as_variance:
            return math.log1p(natural**2)
        if self.exponential:
            natural = max(math.log(natural), _LOWEST_LOG) if natural > 0 else _LOWEST_LOG
        return (natural - self.offset - self.partner_factor * partner) / self.factor

    def natural(self, value: float, partner: float = 0.0) -> float:
        if self.as_variance:
            return math.sqrt(math.expm1(value))
        linear = self.offset + self.factor * value + self.partner_factor * partner
        return math.exp(linear) if self.exponential else linear


PLAIN = Scale()
LOG = Scale(exponential=True)
LOG_OF_INVERSE = Scale(factor=-1.0, exponential=True)
VARIANCE = Scale(as_variance=True)
_STORED_AS: dict[Scale, StoredAs] = {LOG: "log", LOG_OF_INVERSE: "minus log", VARIANCE: "variance"}


class Natural(NamedTuple):
    """One of GMACS's parameters: what a reviewer calls it, and how it follows from the one estimated here."""

    quantity: Quantity  # of GMACS's value, which its prior is on. A few of those are logs themselves
    parameter: Parameter
    scale: Scale
    squared: bool = False  # its square is a penalty, as for the first year's logits

    @property
    def label(self) -> str:
        return self.quantity.stored_label

    def as_estimated(self) -> Quantity:
        """The same quantity, as it follows from the value that is estimated here. Not for a scale with a partner."""
        return self.quantity if self.scale == PLAIN else self.quantity._replace(stored_as=_STORED_AS[self.scale])


def _clear_of_zero_density(parameter: Parameter) -> Parameter:
    """With any bound at which its prior has no density moved a little inwards."""
    prior, lower, upper = parameter.prior, parameter.lower, parameter.upper
    if prior is None or not parameter.estimated:
        return parameter
    vanishes_at_lower = prior.row.bounded or (prior.row.positive and lower == 0)
    if not vanishes_at_lower:
        return parameter
    lower += _CLEARANCE * (min(prior.centre, upper) - lower)
    if prior.row.bounded:
        upper -= _CLEARANCE * (upper - prior.centre)
    return parameter.replace(lower=lower, upper=upper, start=min(max(parameter.start, lower), upper))


class LinkedParameters(ParameterList):
    """Each parameter with its Natural, at the same position. The recruitment deviations, which come last, have none."""

    def __init__(self) -> None:
        super().__init__()
        self.naturals: list[Natural] = []

    def link(
        self,
        label: str,
        natural: Natural,
        informed: bool = True,
        bounds: tuple[float, float] | None = None,
        quantity: Quantity | None = None,
    ) -> int:
        """Adds a parameter, and returns its position.

        One that is another `quantity` than GMACS's says which. If its scale has a partner, it needs `bounds` too.
        """
        parameter = _clear_of_zero_density(natural.parameter)
        scale = natural.scale
        partner = self[scale.partner].start if scale.partner_factor else 0.0
        start = scale.from_natural(parameter.start, partner)
        lower, upper = bounds or sorted(map(scale.from_natural, (parameter.lower, parameter.upper)))
        informed = informed or parameter.prior is not None  # a prior informs it, whatever the data
        position = self.add(
            label, start, min(lower, start), max(upper, start), informed, quantity or natural.as_estimated()
        )
        if not parameter.estimated:
            self[position] = self[position]._replace(role="fixed")
        self.naturals.append(natural)
        return position

    def link_setting(self, name: str, natural: Natural) -> int:
        self.naturals.append(natural)
        return self.add_setting(name, natural.parameter.start)

    def links(self) -> Any:
        """The scales and priors, as the kernels take them."""
        rows = []
        for _, parameter, scale, squared in self.naturals:
            prior = parameter.prior if parameter.estimated else None
            density = prior.density(parameter.lower, parameter.upper) if prior else _NO_DENSITY
            # The kinds are counted from 1, since 0 tells the kernel that there is no prior.
            described = (list(PRIORS).index(prior.kind) + 1, prior.centre, prior.sd) if prior else (0, 0, 1)
            scaling = (scale.factor, scale.offset, scale.partner, scale.partner_factor, scale.exponential)
            rows.append((*scaling, *described, squared, *density))
        return np.array(rows, layout.LINK)


def values_from_natural(naturals: Sequence[Natural], gmacs_values: Sequence[float]) -> list[float]:
    """GMACS's values on the scales that are estimated here. A partner never has a partner itself."""
    pairs = [(natural.scale, value) for natural, value in zip(naturals, gmacs_values, strict=True)]
    as_partners = [scale.from_natural(value) for scale, value in pairs]
    return [scale.from_natural(value, as_partners[scale.partner]) for scale, value in pairs]


def natural_values(naturals: Sequence[Natural], values: Sequence[float]) -> list[float]:
    """The values that are estimated here, on GMACS's scales."""
    scales = (natural.scale for natural in naturals)
    return [scale.natural(values[position], values[scale.partner]) for position, scale in enumerate(scales)]
