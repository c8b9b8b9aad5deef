"""The trawl method: the survey's sizes, passed through the fishery's selectivity and retention."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.units import Floats


class TrawlDiscards(NamedTuple):
    sizes_mm: list[int]
    survey_shares: Floats
    discard_shares: Floats
    discard_ratio: float
    mean_weight_lb: float

    def discarded_lb(self, retained_crab: float) -> float:
        return retained_crab * self.discard_ratio * self.mean_weight_lb


def trawl_years(data: Dataset) -> list[int]:
    return sorted(set(data["trawl_lengths_11"].column("year")))


def trawl_discards(data: Dataset, year: int) -> TrawlDiscards | None:
    """None where the year has no survey sizes, or none that the fishery would keep or discard."""
    curves = data["curves_11"]
    sizes = curves.column("size_class_lower_mm")
    by_size = {size: share for row_year, size, share in data["trawl_lengths_11"].rows if row_year == year}
    if not set(by_size) <= set(sizes):
        return None
    survey = np.array([by_size.get(size, 0) for size in sizes], dtype=float)
    selected = survey * curves.column("selectivity")
    retention = np.array(curves.column("retention"))
    discarded = selected * (1 - retention)
    kept = (selected * retention).sum()
    if not kept or not discarded.any():
        return None
    shares = discarded / discarded.sum()
    mean_weight = float(shares @ curves.column("mean_weight_lb"))
    return TrawlDiscards(sizes, survey / survey.sum(), shares, float(discarded.sum() / kept), mean_weight)


def observed_size_shares(data: Dataset, year: int) -> dict[int, float]:
    shares = {size: share for row_year, size, _, share in data["discard_lengths"].rows if row_year == year}
    return {size: share / sum(shares.values()) for size, share in shares.items()}


def weight_from_sizes(data: Dataset, year: int) -> float | None:
    """The mean discard weight as Σ share × weight, from the observers' rounded size shares."""
    weights = {size: weight for row_year, size, weight, _ in data["discard_lengths"].rows if row_year == year}
    return sum(share * weights[size] for size, share in observed_size_shares(data, year).items()) or None
