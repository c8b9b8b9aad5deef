"""What the model misses, and whether the data are weighted right."""

from collections.abc import Iterator

from app.blocks import Block, Button, Note
from app.fields import COMPOSITION, OVERLAY, radio
from app.figures import compositions, indices
from app.page import Page
from app.tables import residuals
from app.tabs.base import Section, Tab, always
from app.tabs.fits import lacking_samples

_KIND = radio("display.residuals", "Residuals", {"pearson": "Pearson", "osa": "One-step-ahead"})
_REWEIGHT = (
    Button("Reweight by Francis", {"type": "reweight", "method": "francis"}, primary=True),
    Button("Reweight by McAllister-Ianelli", {"type": "reweight", "method": "mcallister_ianelli"}),
)


def index_blocks(page: Page) -> Iterator[Block]:
    yield indices.residuals_over_time("TSA", page.shown)
    yield indices.residuals_over_time("CPUE", page.shown)
    yield indices.index_quantiles(page.live)
    yield indices.index_histogram(page.live)
    yield residuals.index_table(page.shown)


def composition_blocks(page: Page) -> Iterator[Block]:
    group, kind = page.display.composition, page.display.residuals
    if note := lacking_samples(page):
        yield note
    else:
        yield compositions.bubbles(group, page.live, kind)
        yield compositions.residuals_by_length(group, page.shown, kind)
        yield compositions.osa_quantiles(group, page.live)
    yield residuals.composition_table(page.live)


def weighting_blocks(page: Page) -> Iterator[Block]:
    yield Note("One click applies the multipliers below and refits.", buttons=_REWEIGHT)
    yield residuals.multipliers(page.live)
    if note := lacking_samples(page):
        yield note
    else:
        yield compositions.mean_length(page.display.composition, page.shown)
        yield compositions.sample_sizes(page.display.composition, page.live)


TAB = Tab(
    "residuals",
    "Residuals",
    (
        Section("indices", "Trawl and CPUE", index_blocks, always(OVERLAY)),
        Section("lengths", "Length compositions", composition_blocks, always(COMPOSITION, _KIND, OVERLAY)),
        Section("weighting", "Mean length and weighting", weighting_blocks, always(COMPOSITION, OVERLAY)),
    ),
)
