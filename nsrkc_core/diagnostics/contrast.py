"""In plain words, how another minimum of a model differs from its fit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.health import LEGAL_SIZE_MM
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.curves import Curve
from nsrkc_core.units import NEAR_ZERO

MOST_NAMED = 3

# The least changes worth naming.
NOTABLE_RETENTION_MM = 5.0
NOTABLE_GROWTH_MM = 1.0
NOTABLE_CURVE_CHANGE = 0.15
NOTABLE_RECRUITMENT = 0.4  # in logs


class _Difference(NamedTuple):
    """`size` is in multiples of the least change worth naming."""

    size: float
    words: str
    moves_retention: bool = False


def _curve_change(fit: Fit, other: Fit, row: int, label: str) -> _Difference:
    changes = np.abs(other.curves[row] - fit.curves[row])
    c = changes.argmax()
    words = f"{label} of {other.curves[row, c]:.2f} at {fit.model.lengths[c]} mm, not {fit.curves[row, c]:.2f}"
    return _Difference(changes[c] / NOTABLE_CURVE_CHANGE, words)


def _is_logistic_retention(curve: Curve) -> bool:
    return curve.process == "retention" and curve.log_l50_at is not None


def _retention(fit: Fit, other: Fit) -> Iterator[_Difference]:
    curves = {row: curve for row, curve in enumerate(fit.model.curves) if _is_logistic_retention(curve)}
    for row, curve in curves.items():
        is_alone_on_gear = sum(retention.gear == curve.gear for retention in curves.values()) == 1
        label = curve.name if is_alone_on_gear else curve.label
        before = math.exp(fit.values[curve.log_l50_at])
        after = math.exp(other.values[curve.log_l50_at])
        size = abs(after - before) / NOTABLE_RETENTION_MM
        if size >= 1:
            yield _Difference(size, f"{label} reaching one half at {after:.0f} mm", moves_retention=True)
        else:
            yield _curve_change(fit, other, row, label)


def _growth_per_molt(fit: Fit) -> float:
    """Of the smallest crab, whose growth the open last class does not cut short."""
    midpoints = fit.model.midpoints
    return np.average(midpoints - midpoints[0], weights=fit.growth[0] + NEAR_ZERO)


def _growth(fit: Fit, other: Fit) -> _Difference:
    before, after = _growth_per_molt(fit), _growth_per_molt(other)
    words = f"small crab grow {after:.0f} mm a molt, not {before:.0f}"
    return _Difference(abs(after - before) / NOTABLE_GROWTH_MM, words)


def _other_curves(fit: Fit, other: Fit) -> Iterator[_Difference]:
    for row, curve in enumerate(fit.model.curves):
        if not _is_logistic_retention(curve):
            yield _curve_change(fit, other, row, curve.label)


def _most_moved_parameter(fit: Fit, other: Fit) -> str:
    changes = np.abs(np.log(other.recruits / fit.recruits))
    y = changes.argmax()
    if changes[y] > NOTABLE_RECRUITMENT:
        before, after = fit.recruits[y] / 1000, other.recruits[y] / 1000
        return f"{after:.2f} million recruits in {fit.model.years[y]}, not {before:.2f}"

    def share_of_range_moved(position: int) -> float:
        parameter = fit.model.parameters[position]
        return abs(other.values[position] - fit.values[position]) / (parameter.upper - parameter.lower)

    moved = max(fit.free, key=share_of_range_moved)
    return f"{fit.model.parameters[moved].label} of {other.values[moved]:.3g}, not {fit.values[moved]:.3g}"


def what_differs(fit: Fit, other: Fit) -> str:
    """Retention comes first, because the legal size lets a reviewer judge it."""
    differences = [
        *sorted(_retention(fit, other), reverse=True),
        _growth(fit, other),
        *sorted(_other_curves(fit, other), reverse=True),
    ]
    notable = [difference for difference in differences if difference.size >= 1][:MOST_NAMED]
    phrases = [difference.words for difference in notable if not difference.moves_retention]
    if moved := [difference.words for difference in notable if difference.moves_retention]:
        phrases = [f"{' and '.join(moved)}, though legal size is about {LEGAL_SIZE_MM} mm", *phrases]
    return "; ".join(phrases) or _most_moved_parameter(fit, other)
