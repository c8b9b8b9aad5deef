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

_LOWEST_LOG = -20.5  # stands for a lower bound of 0
_CLEARANCE = 1e-6  # from a bound at which a prior has no density, as a share of the way to its centre
_NO_DENSITY = Density()


class Scale(NamedTuple):
    """The first columns of layout.LINK. An extra CV is estimated `as_variance`, which is what the kernel then takes."""

    factor: float = 1.0
    offset: float = 0.0
    partner: int = 0
    partner_factor: float = 0.0
    exponential: bool = False
    as_variance: bool = False

    def own(self, natural: float, partner: float = 0.0) -> float:
        if self.as_variance:
            return math.log1p(natural**2)
        if self.exponential:
            natural = max(math.log(natural), _LOWEST_LOG) if natural > 0 else _LOWEST_LOG
        return (natural - self.offset - self.partner_factor * partner) / self.factor

    def natural(self, own: float, partner: float = 0.0) -> float:
        if self.as_variance:
            return math.sqrt(math.expm1(own))
        linear = self.offset + self.factor * own + self.partner_factor * partner
        return math.exp(linear) if self.exponential else linear


PLAIN, LOG, LOG_OF_INVERSE = Scale(), Scale(exponential=True), Scale(-1.0, exponential=True)
VARIANCE = Scale(as_variance=True)


class Natural(NamedTuple):
    """One of GMACS's parameters: what a reviewer calls it, and how it follows from the one estimated here."""

    label: str
    parameter: Parameter
    scale: Scale
    squared: bool = False


def _clear_of_zero_density(own: Parameter) -> Parameter:
    if not (own.estimated and (prior := own.prior)) or not (
        prior.row.bounded or (prior.row.positive and not own.lower)
    ):
        return own
    lower = own.lower + _CLEARANCE * (min(prior.centre, own.upper) - own.lower)
    upper = own.upper - _CLEARANCE * (own.upper - prior.centre) * prior.row.bounded
    return own.replace(lower=lower, upper=upper, start=min(max(own.start, lower), upper))


class LinkedParameters(ParameterList):
    """Each parameter with its Natural, at the same position. The recruitment deviations, which come last, have none."""

    def __init__(self) -> None:
        super().__init__()
        self.naturals: list[Natural] = []

    def link(
        self, label: str, natural: Natural, informed: bool = True, bounds: tuple[float, float] | None = None
    ) -> int:
        """A scale with a partner needs `bounds` of its own. A prior informs a parameter, whatever the data."""
        given, scale = _clear_of_zero_density(natural.parameter), natural.scale
        partner = self[scale.partner].start if scale.partner_factor else 0.0
        start = scale.own(given.start, partner)
        lower, upper = bounds or sorted(map(scale.own, (given.lower, given.upper)))
        at = self.add(label, start, min(lower, start), max(upper, start), informed or given.prior is not None)
        if not given.estimated:
            self[at] = self[at]._replace(role="fixed")
        self.naturals.append(natural)
        return at

    def link_setting(self, name: str, natural: Natural) -> int:
        self.naturals.append(natural)
        return self.add_setting(name, natural.parameter.start)

    def links(self) -> Any:
        rows = []
        for _, parameter, scale, squared in self.naturals:
            prior = parameter.prior if parameter.estimated else None
            density = prior.density(parameter.lower, parameter.upper) if prior else _NO_DENSITY
            # The kinds are counted from 1, since 0 tells the kernel that there is no prior.
            described = (list(PRIORS).index(prior.kind) + 1, prior.centre, prior.sd) if prior else (0, 0, 1)
            rows.append((*scale[:5], *described, squared, *density))
        return np.array(rows, layout.LINK)


def own_values(naturals: Sequence[Natural], given: Sequence[float]) -> list[float]:
    """From GMACS's values. A partner never has a partner itself."""
    alone = [natural.scale.own(value) for natural, value in zip(naturals, given, strict=True)]
    return [
        natural.scale.own(value, alone[natural.scale.partner]) for natural, value in zip(naturals, given, strict=True)
    ]


def natural_values(naturals: Sequence[Natural], own: Sequence[float]) -> list[float]:
    return [natural.scale.natural(own[at], own[natural.scale.partner]) for at, natural in enumerate(naturals)]
