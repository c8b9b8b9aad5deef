"""How each rule did in the closed loop, with Monte Carlo errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.projection.replicate import History
from nsrkc_core.units import Floats


class Measure(NamedTuple):
    """`error` is the Monte Carlo standard error, which one replicate cannot give."""

    value: float | None
    error: float | None


def mean_of(by_replicate: Floats, value: float | None = None) -> Measure:
    """A `value` takes the place of the mean, and keeps the mean's error."""
    known = by_replicate[np.isfinite(by_replicate)]
    if not len(known):
        return Measure(None, None)
    error = float(known.std(ddof=1) / np.sqrt(len(known))) if len(known) > 1 else None
    return Measure(float(known.mean()) if value is None else value, error)


def _median(errors: Floats) -> Measure:
    """Over all years and replicates, with the spread of the replicates' own medians as its error."""
    rows = [row[np.isfinite(row)] for row in errors if np.isfinite(row).any()]
    if not rows:
        return Measure(None, None)
    return mean_of(np.array([np.median(row) for row in rows]), float(np.median(np.concatenate(rows))))


@dataclass(frozen=True)
class Performance:
    """`mmb` and `retained` are by replicate and year. Shares are of years, and catches in million lb."""

    measures: dict[str, Measure]
    refits: int
    failed: int
    capped: int
    mmb: Floats = field(repr=False)
    retained: Floats = field(repr=False)


def performance(histories: Sequence[History], today: Assessment) -> Performance:
    """`today` is the truth's own status."""
    stacked = History(*np.stack(histories, axis=1))
    measures = {
        "catch": mean_of(stacked.retained.mean(axis=1)),
        "catch_change": mean_of(np.abs(np.diff(stacked.retained)).mean(axis=1)),
        "final_ratio": mean_of(stacked.mmb[:, -1] / today.bmsy),
        "overfished": mean_of((stacked.mmb < today.msst).mean(axis=1)),
        "overfishing": mean_of(stacked.overfishing.mean(axis=1)),
        "overfishing_own": mean_of(stacked.overfishing_own.mean(axis=1)),
        "declared_overfished": mean_of(stacked.declared_overfished.mean(axis=1)),
        "extra_discards": _median(stacked.extra_discards),
        "closed": mean_of((stacked.retained == 0).mean(axis=1)),
        "mmb_error": _median(stacked.mmb_error),
        "ofl_error": _median(stacked.ofl_error),
    }
    refits = stacked.failed[:, 1:].size
    return Performance(
        measures, refits, int(stacked.failed.sum()), int(stacked.capped.sum()), stacked.mmb, stacked.retained
    )


def interpolated_buffer(wanted: Performance, tried: Mapping[float, Performance]) -> Measure:
    """Where the line through two buffers' mean final MMB meets the wanted one's. None if that is no buffer."""
    (first, at_first), (second, at_second) = tried.items()
    needed = wanted.mmb[:, -1] - at_first.mmb[:, -1]
    gained = at_second.mmb[:, -1] - at_first.mmb[:, -1]
    if not gained.mean():
        return Measure(None, None)
    share = needed.mean() / gained.mean()
    buffer = first + share * (second - first)
    # The delta method, on replicates that are paired by their random numbers.
    deviations = (needed - share * gained) / gained.mean() * (second - first)
    return mean_of(deviations, float(buffer)) if 0 <= buffer < 1 else Measure(None, None)
