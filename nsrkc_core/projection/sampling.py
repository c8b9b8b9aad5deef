"""A simulated year's data: an ADF&G trawl survey and, if the summer was fished, CPUE and retained lengths."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.schema import REFERENCE_SURVEY, TRAWL_PREFIX
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.model.observations import Composition
from nsrkc_core.projection.truth import Truth
from nsrkc_core.units import Floats

RECENT_SAMPLES = 5


class Design(NamedTuple):
    """One model's kernel rows for the two indices and the two length samples, and the samples that they follow."""

    indices: Any
    compositions: Any
    usual: list[Composition]


class Data(NamedTuple):
    """The trawl's and then the summer's. Without a summer fishery there is only the trawl's."""

    indices: Floats
    shares: Floats


def _like_recent(rows: Any, positions: Sequence[int], what: str) -> Any:
    """The last of these kernel rows, at the mean timing of the last few."""
    if not positions:
        raise InputError(f"the closed loop simulates {what}, so the data must hold some")
    recent = rows[positions[-RECENT_SAMPLES:]]
    row = recent[-1].copy()
    row["year"], row["time"], row["caught_share"] = 0, recent["time"].mean(), recent["caught_share"].mean()
    if "variance" in row.dtype.names:
        row["variance"] = np.median(recent["variance"])
    return row


def design(model: Model) -> Design:
    inputs = model.inputs
    indices, compositions, usual = [], [], []
    for series, what in ((REFERENCE_SURVEY, "ADF&G trawl abundance"), ("CPUE", "summer CPUE")):
        positions = [position for position, row in enumerate(model.indices) if row.series == series and row.used]
        indices.append(_like_recent(inputs.indices, positions, what))
    for source, what in (
        (TRAWL_PREFIX + REFERENCE_SURVEY, "ADF&G trawl lengths"),
        ("summer_retained", "retained lengths"),
    ):
        positions = [position for position, row in enumerate(model.compositions) if row.source == source and row.used]
        compositions.append(_like_recent(inputs.compositions, positions, what))
        size = float(np.median([model.compositions[position].size for position in positions[-RECENT_SAMPLES:]]))
        sample = model.compositions[positions[-1]]._replace(size=size)
        compositions[-1]["robust_size"] = sample.robust_size
        usual.append(sample)
    return Design(np.array(indices, layout.INDEX), np.array(compositions, layout.COMPOSITION), usual)


def sampled_shares(shares: Floats, sizes: Floats, random: np.random.Generator) -> Floats:
    """Multinomial, by row, of a whole number of crab."""
    crab = np.maximum(sizes.round(), 1).astype(int)
    return random.multinomial(crab, shares / shares.sum(axis=1, keepdims=True)) / crab[:, None]


def with_noise(indices: Floats, sds: Floats, shares: Floats, sizes: Floats, random: np.random.Generator) -> Data:
    """The indices are lognormal, with the prediction as their median."""
    return Data(indices * np.exp(sds * random.standard_normal(len(indices))), sampled_shares(shares, sizes, random))


class SampledTruth(Truth):
    """A truth of one stock, which can be sampled after each step."""

    def __init__(self, fit: Fit, rule: HarvestRule, mortality_multiplier: float = 1.0) -> None:
        super().__init__(fit, rule, mortality_multiplier)
        planned = design(fit.model)
        self.inputs = self.inputs._replace(indices=planned.indices, compositions=planned.compositions)
        self.index_sds = np.sqrt(planned.indices["variance"] + fit.extra_variances(planned.indices))
        self.sample_sizes = np.array([row.size for row in planned.usual])

    def sample(self, fished: bool, random: np.random.Generator | None) -> Data:
        """Without `random`, the predictions."""
        indices = self.work.indices[: len(self.inputs.indices)].copy()
        shares = self.work.compositions[: len(self.inputs.compositions)].copy()
        if random:
            indices, shares = with_noise(indices, self.index_sds, shares, self.sample_sizes, random)
        return Data(indices, shares) if fished else Data(indices[:1], shares[:1])
