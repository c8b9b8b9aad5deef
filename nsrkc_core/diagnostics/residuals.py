"""Observed against predicted, for the abundance indices and the length compositions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM, POT_SOURCES, TRAWL_PREFIX
from nsrkc_core.diagnostics import statistics
from nsrkc_core.estimation.result import Fit
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.model.observations import Composition, Index
from nsrkc_core.units import NEAR_ZERO, Floats

COMPOSITION_GROUPS = ("trawl", *POT_SOURCES)
INDEX_TERMS = ("TSA", "CPUE", "DIS", "WCPUE")
_TO_MIDPOINT_MM = 4.5  # from the start of a length class


@dataclass(frozen=True)
class IndexResiduals:
    """One likelihood term's points in year order. Points that are left out count in no statistic."""

    rows: list[Index]
    years: list[int]
    used: np.ndarray
    observed: Floats
    predicted: Floats
    log_residuals: Floats
    input_sd: Floats
    total_sd: Floats

    @property
    def standardized(self) -> Floats:
        return self.log_residuals / self.total_sd

    @cached_property
    def rmse(self) -> float | None:
        return float(np.sqrt(np.mean(self.log_residuals[self.used] ** 2))) if self.used.any() else None

    @cached_property
    def sdnr(self) -> statistics.Sdnr | None:
        return statistics.sdnr(self.standardized[self.used])

    @cached_property
    def runs_p_value(self) -> float | None:
        return statistics.runs_p_value(self.log_residuals[self.used])


@dataclass(frozen=True)
class CompositionResiduals:
    """Rows are samples and columns the 16 cells, new shell first. `sizes` are K as weighted."""

    rows: list[Composition]
    years: list[int]
    observed: Floats
    predicted: Floats
    sizes: Floats
    midpoints: Floats

    @property
    def is_pooled(self) -> bool:
        """Whether the samples have no shell condition."""
        return any(row.pooled for row in self.rows)

    @property
    def pearson(self) -> Floats:
        """NaN in a cell where the model allows no crab."""
        variance = self.predicted * (1 - self.predicted) / self.sizes[:, None]
        return np.where(
            variance > 0, (self.observed - self.predicted) / np.sqrt(np.maximum(variance, NEAR_ZERO)), np.nan
        )

    @cached_property
    def counts(self) -> Floats:
        return statistics.whole_crab(self.sizes, self.observed)

    @property
    def too_small(self) -> int:
        """How many samples cannot carry a one-step-ahead residual."""
        return int((~self.counts.any(axis=1)).sum())

    def one_step_ahead(self, seed: int = 0) -> Floats:
        """NaN throughout a sample that is too small."""
        return statistics.one_step_ahead(self.counts, self.predicted, seed)

    @cached_property
    def seeded_sdnr(self) -> statistics.SeededSdnr | None:
        """None if most samples are too small: the few that survive rounding do not speak for the source."""
        if not self.rows or self.too_small > len(self.rows) / 2:
            return None
        return statistics.seeded_sdnr(self.counts, self.predicted)

    @property
    def sdnr(self) -> statistics.Sdnr | None:
        """The median over seeds."""
        return self.seeded_sdnr.median if self.seeded_sdnr else None

    @property
    def implied_sizes(self) -> Floats:
        misfit = ((self.observed - self.predicted) ** 2).sum(axis=1)
        return (self.predicted * (1 - self.predicted)).sum(axis=1) / np.maximum(misfit, NEAR_ZERO)

    @property
    def mean_lengths(self) -> tuple[Floats, Floats, Floats]:
        """Observed, predicted, and the standard error of an observed mean under the model."""
        lengths = np.tile(self.midpoints, 2)
        predicted = self.predicted @ lengths
        variance = (self.predicted * (lengths - predicted[:, None]) ** 2).sum(axis=1)
        return self.observed @ lengths, predicted, np.sqrt(np.maximum(variance, NEAR_ZERO) / self.sizes)

    @property
    def runs_p_value(self) -> float | None:
        observed, predicted, _ = self.mean_lengths
        return statistics.runs_p_value(observed - predicted)


def index_residuals(fit: Fit, term: str) -> IndexResiduals:
    """`term` is TSA, CPUE, DIS or WCPUE."""
    positions = [position for position, index in enumerate(fit.model.indices) if index.term == term]
    rows = [fit.model.indices[position] for position in positions]
    observed = np.array([row.observed for row in rows], dtype=float)
    predicted = fit.predicted_indices[positions]
    variance = np.array([row.variance for row in rows], dtype=float)
    kappa = fit.model.inputs.cpue_kappa if term == "CPUE" else 0
    extra = fit.extra_variances(fit.model.inputs.indices[positions])
    return IndexResiduals(
        rows,
        [row.year for row in rows],
        np.array([row.used for row in rows], dtype=bool),
        observed,
        predicted,
        np.log(observed + kappa) - np.log(predicted + kappa),
        np.sqrt(variance),
        np.sqrt(variance + extra),
    )


def compositions_where(fit: Fit, wanted: Callable[[Composition], bool]) -> CompositionResiduals:
    model = fit.model
    positions = [position for position, row in enumerate(model.compositions) if row.used and wanted(row)]
    positions.sort(key=lambda position: model.compositions[position].year)
    rows = [model.compositions[position] for position in positions]
    return CompositionResiduals(
        rows,
        [row.year for row in rows],
        model.inputs.compositions["observed"][positions],
        fit.predicted_compositions[positions],
        np.array([row.size * (model.weight(row) or 1) for row in rows], dtype=float),
        model.midpoints,
    )


def composition_residuals(fit: Fit, group: str) -> CompositionResiduals:
    """`group` is "trawl", for all trawl surveys, or a source of the length_compositions table."""
    return compositions_where(fit, lambda row: _is_in(group, row.source))


def _is_in(group: str, source: str) -> bool:
    return source == group or (group == "trawl" and source.startswith(TRAWL_PREFIX))


class _PrintedIndex(NamedTuple):
    term: str
    series: str
    year: int
    observed: float
    predicted: float
    cv: float


class _PrintedSample(NamedTuple):
    source: str
    year: int
    size: float
    observed: tuple[float, ...]
    predicted: tuple[float, ...]


def printed_index_residuals(run: GmacsRun, term: str) -> IndexResiduals:
    """From a run's own output. Its rows belong to no table."""
    printed = [point for point in map(_PrintedIndex._make, run.indices) if point.term == term]
    printed.sort(key=lambda point: (point.year, point.series))
    rows = [
        Index(
            term,
            point.series,
            point.year,
            point.observed,
            point.cv,
            table="",
            key=f"{point.year} {point.series}",
            used=True,
            sees=0,
        )
        for point in printed
    ]
    observed = np.array([point.observed for point in printed], dtype=float)
    predicted = np.array([point.predicted for point in printed], dtype=float)
    spread = np.sqrt([row.variance for row in rows])
    used = np.ones(len(rows), dtype=bool)
    years = [row.year for row in rows]
    return IndexResiduals(rows, years, used, observed, predicted, np.log(observed / predicted), spread, spread)


def _in_all_cells(samples: Sequence[Sequence[float]]) -> Floats:
    """A sample without shell condition fills only the new-shell cells."""
    cells = np.zeros((len(samples), len(COMPOSITION_CELLS)))
    for row, shares in enumerate(samples):
        cells[row, : len(shares)] = shares
    return cells


def printed_composition_residuals(run: GmacsRun, group: str) -> CompositionResiduals:
    printed = [sample for sample in map(_PrintedSample._make, run.lengths) if _is_in(group, sample.source)]
    printed.sort(key=lambda sample: sample.year)
    observed = _in_all_cells([sample.observed for sample in printed])
    predicted = _in_all_cells([sample.predicted for sample in printed])
    rows = []
    for sample, shares in zip(printed, observed, strict=True):
        is_pooled = len(sample.observed) < len(COMPOSITION_CELLS)
        rows.append(
            Composition("", sample.source, sample.year, shares, sample.size, used=True, sees=0, pooled=is_pooled)
        )
    sizes = np.array([row.size for row in rows], dtype=float)
    years = [row.year for row in rows]
    return CompositionResiduals(rows, years, observed, predicted, sizes, np.array(LENGTHS_MM) + _TO_MIDPOINT_MM)
