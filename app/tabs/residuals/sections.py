"""What the model misses, and whether the data are weighted right."""

from collections.abc import Iterator

from app.charts.compositions import lacking_samples
from app.review.fields import DisplayChoice
from app.review.page import Page
from app.review.settings import COMPOSITION, OVERLAY
from app.tabs.base import Section, Tab
from app.tabs.residuals import index_figures, length_figures, tables
from app.tabs.residuals.actions import Reweight
from app.ui.blocks import Block, Button, Note
from app.ui.controls import Radio

_KIND = DisplayChoice("residuals", Radio("Residuals", {"pearson": "Pearson", "osa": "One-step-ahead"}))
_REWEIGHT = (
    Button("Reweight by Francis", Reweight(method="francis"), primary=True),
    Button("Reweight by McAllister-Ianelli", Reweight(method="mcallister_ianelli")),
)


def index_blocks(page: Page) -> Iterator[Block]:
    yield index_figures.residuals_over_time("TSA", page.shown)
    yield index_figures.residuals_over_time("CPUE", page.shown)
    yield index_figures.index_quantiles(page.live)
    yield index_figures.index_histogram(page.live)
    yield tables.index_table(page.shown)


def composition_blocks(page: Page) -> Iterator[Block]:
    group, kind = page.display.composition, page.display.residuals
    if note := lacking_samples(page):
        yield note
    else:
        yield length_figures.bubbles(group, page.live, kind)
        yield length_figures.residuals_by_length(group, page.shown, kind)
        yield length_figures.osa_quantiles(group, page.live)
    yield tables.composition_table(page.live)


def weighting_blocks(page: Page) -> Iterator[Block]:
    yield Note("One click applies the multipliers below and refits.", buttons=_REWEIGHT)
    yield tables.multipliers(page.live)
    if note := lacking_samples(page):
        yield note
    else:
        yield length_figures.mean_length(page.display.composition, page.shown)
        yield length_figures.sample_sizes(page.display.composition, page.live)


TAB = Tab(
    "residuals",
    "Residuals",
    (
        Section("indices", "Trawl and CPUE", index_blocks, [OVERLAY]),
        Section("lengths", "Length compositions", composition_blocks, [COMPOSITION, _KIND, OVERLAY]),
        Section("weighting", "Mean length and weighting", weighting_blocks, [COMPOSITION, OVERLAY]),
    ),
    (Reweight,),
)
