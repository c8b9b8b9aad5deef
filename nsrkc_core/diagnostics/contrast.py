"""In plain words, how another minimum of a model differs from its fit."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.health import LEGAL_SIZE_MM
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.curves import Curve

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
    at = changes.argmax()
    words = f"{label} of {other.curves[row, at]:.2f} at {fit.model.lengths[at]} mm, not {fit.curves[row, at]:.2f}"
    return _Difference(changes[at] / NOTABLE_CURVE_CHANGE, words)


def _is_retention(curve: Curve) -> bool:
    return "retention" in curve.label and curve.log_l50_at is not None


def _retention(fit: Fit, other: Fit) -> Iterator[_Difference]:
    curves = {row: curve for row, curve in enumerate(fit.model.curves) if _is_retention(curve)}
    for row, curve in curves.items():
        season = curve.label.split()[0]
        alone = sum(each.label.startswith(season) for each in curves.values()) == 1
        label = f"{season} retention" if alone else curve.label
        before, after = (math.exp(each.values[curve.log_l50_at or 0]) for each in (fit, other))
        size = abs(after - before) / NOTABLE_RETENTION_MM
        if size >= 1:
            yield _Difference(size, f"{label} reaching one half at {after:.0f} mm", moves_retention=True)
        else:
            yield _curve_change(fit, other, row, label)


def _growth(fit: Fit, other: Fit) -> _Difference:
    """Of the smallest crab, whose growth the open last class does not cut short."""
    midpoints = fit.model.midpoints
    before, after = (np.average(midpoints - midpoints[0], weights=each.growth[0] + 1e-300) for each in (fit, other))
    words = f"small crab grow {after:.0f} mm a molt, not {before:.0f}"
    return _Difference(abs(after - before) / NOTABLE_GROWTH_MM, words)


def _other_curves(fit: Fit, other: Fit) -> Iterator[_Difference]:
    for row, curve in enumerate(fit.model.curves):
        if not _is_retention(curve):
            yield _curve_change(fit, other, row, curve.label)


def _most_moved_parameter(fit: Fit, other: Fit) -> str:
    changes = np.abs(np.log(other.recruits / fit.recruits))
    if changes[y := changes.argmax()] > NOTABLE_RECRUITMENT:
        before, after = (each.recruits[y] / 1000 for each in (fit, other))
        return f"{after:.2f} million recruits in {fit.model.years[y]}, not {before:.2f}"
    parameters = fit.model.parameters
    at = max(
        fit.free, key=lambda at: abs(other.values[at] - fit.values[at]) / (parameters[at].upper - parameters[at].lower)
    )
    return f"{parameters[at].label} of {other.values[at]:.3g}, not {fit.values[at]:.3g}"


def what_differs(fit: Fit, other: Fit) -> str:
    """Retention comes first, because the legal size lets a reviewer judge it."""
    notable = [
        difference
        for group in (_retention(fit, other), [_growth(fit, other)], _other_curves(fit, other))
        for difference in sorted(group, reverse=True)
        if difference.size >= 1
    ][:MOST_NAMED]
    phrases = [difference.words for difference in notable if not difference.moves_retention]
    if moved := [difference.words for difference in notable if difference.moves_retention]:
        phrases = [f"{' and '.join(moved)}, though legal size is about {LEGAL_SIZE_MM} mm", *phrases]
    return "; ".join(phrases) or _most_moved_parameter(fit, other)
