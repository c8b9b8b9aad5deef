"""Keeps GMACS's search from curves so steep that its exponential overflows, and it gives NaN.

Two shapes can become so: one whose L50 and L95 nearly meet, and one that rises to the last class with a large slope.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.parts import Parameter
from nsrkc_core.dataset.gmacs.shapes import LOGIT_OF_95
from nsrkc_core.errors import with_and
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.gmacs.configured import fixed_at
from nsrkc_core.model.gmacs.scales import natural_values
from nsrkc_core.model.kernels import layout

_LEAST_GAP_MM = 0.5  # GMACS's exponential then overflows only for a step that is far beyond the largest crab
STEEPEST_SLOPE = 5.0  # in logits per mm, at which only the last class is caught. GMACS overflows at about 10
_LEAST_ROOM_MM = 0.1  # between an estimate and a new bound
_FARTHEST_LOGIT = 28.0  # beyond it a curve is within 1e-12 of 0 or 1


class _Length(NamedTuple):
    """An L50 or an L95, and its position among the parameters."""

    mm: float
    position: int


class _Pair(NamedTuple):
    l50: _Length
    l95: _Length

    @property
    def has_run_together(self) -> bool:
        return abs(self.l95.mm - self.l50.mm) < _LEAST_GAP_MM + 2 * _LEAST_ROOM_MM


def _fitted_pairs(fit: Fit) -> Iterator[_Pair]:
    values = natural_values(fit.model.naturals, fit.values.tolist())
    curves = (curve for curve in fit.model.curves if curve.form == layout.LOGISTIC_95)
    for l50, l95, _ in dict.fromkeys(curve.reads for curve in curves):
        yield _Pair(_Length(values[l50], l50), _Length(values[l95], l95))


def _same_step(pair: _Pair, fit: Fit) -> _Pair:
    """The least gap apart, with the same value in each length class. So steep a curve is 0 or 1 in all but one."""
    nearest = min(fit.model.midpoints.tolist(), key=lambda midpoint: abs(midpoint - pair.l50.mm))
    gap = pair.l95.mm - pair.l50.mm
    beyond = nearest - pair.l50.mm
    logit = LOGIT_OF_95 * beyond / gap if gap else math.copysign(math.inf, beyond)
    logit = min(max(logit, -_FARTHEST_LOGIT), _FARTHEST_LOGIT)
    new_gap = math.copysign(_LEAST_GAP_MM, gap)
    l50 = nearest - logit * new_gap / LOGIT_OF_95
    return _Pair(pair.l50._replace(mm=round(l50, 6)), pair.l95._replace(mm=round(l50 + new_gap, 6)))


def _bounded_apart(shorter: Parameter, longer: Parameter, halfway: float) -> tuple[Parameter, Parameter]:
    """Neither can come nearer to `halfway` than half the least gap. Bounds that already keep them apart stay."""
    highest = shorter.upper if shorter.estimated else shorter.start
    lowest = longer.lower if longer.estimated else longer.start
    if lowest - highest >= _LEAST_GAP_MM:
        return shorter, longer
    if shorter.estimated:
        shorter = shorter.replace(upper=min(highest, round(halfway - _LEAST_GAP_MM / 2, 2)))
    if longer.estimated:
        longer = longer.replace(lower=max(lowest, round(halfway + _LEAST_GAP_MM / 2, 2)))
    return shorter, longer


def _slopes_to_limit(fit: Fit) -> list[int]:
    """The positions of the estimated slopes whose bounds let them pass the steepest."""
    model = fit.model
    positions = dict.fromkeys(curve.reads[0] for curve in model.curves if curve.form == layout.ANCHORED)
    slopes = {position: model.naturals[position].parameter for position in positions}
    return [
        position
        for position, slope in slopes.items()
        if model.parameters[position].role == "estimated" and slope.lower < STEEPEST_SLOPE < slope.upper
    ]


def with_safe_steepness(fit: Fit, parameters: Sequence[Parameter]) -> list[Parameter]:
    """The fit's parameters, in order. Lengths that ran together are fixed, since the data cannot place them."""
    safe = list(parameters)
    for position in _slopes_to_limit(fit):
        safe[position] = safe[position].replace(upper=STEEPEST_SLOPE)
    for pair in _fitted_pairs(fit):
        if pair.has_run_together:
            for length in _same_step(pair, fit):
                safe[length.position] = fixed_at(safe[length.position], length.mm)
        else:
            shorter, longer = (length.position for length in sorted(pair))
            halfway = round((pair.l50.mm + pair.l95.mm) / 2, 1)
            safe[shorter], safe[longer] = _bounded_apart(safe[shorter], safe[longer], halfway)
    return safe


def steepness_safeguards(fit: Fit) -> Iterator[str]:
    """What `with_safe_steepness` changes, in words."""
    if slopes := [fit.model.naturals[position].label for position in _slopes_to_limit(fit)]:
        yield (
            "GMACS gives NaN if its search makes a curve too steep, so the upper bound is lowered to "
            f"{STEEPEST_SLOPE:g} for the {with_and(slopes)}."
        )
    pairs = list(_fitted_pairs(fit))
    for pair in pairs:
        if pair.has_run_together:
            l50, l95 = (fit.model.naturals[length.position].label for length in pair)
            yield (
                f"The {l50} and the {l95} run together at {pair.l50.mm:.1f} mm, where GMACS would give NaN. Both are "
                f"fixed, {_LEAST_GAP_MM:g} mm apart, at lengths that give the same value in every length class, "
                "so the standard errors will differ."
            )
    if not all(pair.has_run_together for pair in pairs):
        yield (
            "GMACS gives NaN if its search brings a curve's L50 and L95 together, so their bounds keep them at least "
            f"{_LEAST_GAP_MM:g} mm apart."
        )
