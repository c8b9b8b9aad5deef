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
    inputs, indices, compositions, usual = model.inputs, [], [], []
    for series, what in ((REFERENCE_SURVEY, "ADF&G trawl abundance"), ("CPUE", "summer CPUE")):
        positions = [at for at, row in enumerate(model.indices) if row.series == series and row.used]
        indices.append(_like_recent(inputs.indices, positions, what))
    for source, what in (
        (TRAWL_PREFIX + REFERENCE_SURVEY, "ADF&G trawl lengths"),
        ("summer_retained", "retained lengths"),
    ):
        positions = [at for at, row in enumerate(model.compositions) if row.source == source and row.used]
        compositions.append(_like_recent(inputs.compositions, positions, what))
        size = float(np.median([model.compositions[at].size for at in positions[-RECENT_SAMPLES:]]))
        compositions[-1]["robust_size"] = size * model.compositions[positions[-1]].robust
        usual.append(model.compositions[positions[-1]]._replace(size=size))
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
        own = design(fit.model)
        self.inputs = self.inputs._replace(indices=own.indices, compositions=own.compositions)
        self.index_sds = np.sqrt(own.indices["variance"] + fit.extra_variances(own.indices))
        self.sample_sizes = np.array([row.size for row in own.usual])

    def sample(self, fished: bool, random: np.random.Generator | None) -> Data:
        """Without `random`, the predictions."""
        indices, shares = self.work.indices[:2].copy(), self.work.compositions[:2].copy()
        if random:
            indices, shares = with_noise(indices, self.index_sds, shares, self.sample_sizes, random)
        return Data(indices[: 1 + fished], shares[: 1 + fished])
