"""What the model misses, and whether the data are weighted right."""

from collections.abc import Iterator

from app.charts.compositions import lacking_samples
from app.charts.side_by_side import SHOWN_MODELS, side_by_side
from app.review.fields import DisplayChoice
from app.review.page import Page
from app.review.settings import COMPOSITION
from app.tabs.base import Section, Tab
from app.tabs.residuals import index_figures, length_figures, tables
from app.tabs.residuals.actions import Reweight
from app.tabs.residuals.sample_sizes import sample_size_charts
from app.ui.blocks import Block, Button, Note
from app.ui.controls import Radio
from nsrkc_core.diagnostics.residuals import CompositionResiduals, composition_residuals
from nsrkc_core.diagnostics.statistics import FEWEST_CRAB

_KIND = DisplayChoice("residuals", Radio("Residuals", {"pearson": "Pearson", "osa": "One-step-ahead"}))
_REWEIGHT = (
    Button("Reweight by Francis", Reweight(method="francis"), primary=True),
    Button("Reweight by McAllister-Ianelli", Reweight(method="mcallister_ianelli")),
)


def index_blocks(page: Page) -> Iterator[Block]:
    yield index_figures.residuals_over_time("TSA", page.drawn)
    yield index_figures.residuals_over_time("CPUE", page.drawn)
    yield index_figures.index_quantiles(page.live)
    yield index_figures.index_histogram(page.live)
    yield tables.index_table(page.shown)


def _small_samples_note(samples: CompositionResiduals) -> Note:
    count = len(samples.rows)
    which = "These samples are all" if samples.too_small == count else f"{samples.too_small} of {count} samples are"
    outcome = "They are left blank." if samples.sdnr else "So none is drawn, and there is no SDNR."
    return Note(
        f"{which} too small for one-step-ahead residuals: rounding to whole crab leaves fewer than {FEWEST_CRAB}, or "
        f"loses half. As weighted, the largest sample is {samples.sizes.max():.3g} crab. {outcome} "
        "Pearson residuals need no rounding.",
        "concern",
    )


def _length_residuals(page: Page) -> Iterator[Block]:
    group, kind = page.display.composition, page.display.residuals
    samples = composition_residuals(page.live.fit, group)
    if samples.too_small:
        yield _small_samples_note(samples)
    if kind == "pearson" or samples.sdnr:
        yield length_figures.bubbles(group, page.live, kind)
        yield length_figures.residuals_by_length(group, page.drawn, kind)
    if samples.sdnr:
        yield length_figures.osa_quantiles(group, page.live)


def composition_blocks(page: Page) -> Iterator[Block]:
    if note := lacking_samples(page):
        yield note
    else:
        yield from _length_residuals(page)
    yield tables.composition_table(page.live)


def weighting_blocks(page: Page) -> Iterator[Block]:
    yield Note("These buttons multiply the weights by the numbers below, and refit.", buttons=_REWEIGHT)
    yield tables.multipliers(page.live)
    if note := lacking_samples(page):
        yield note
    else:
        yield length_figures.mean_length(page.display.composition, page.drawn)
        yield from sample_size_charts(page.display.composition, page.live)


TAB = Tab(
    "residuals",
    "Residuals",
    (
        Section("indices", "Trawl and CPUE", side_by_side(index_blocks), SHOWN_MODELS),
        Section(
            "lengths", "Length compositions", side_by_side(composition_blocks), [COMPOSITION, _KIND, *SHOWN_MODELS]
        ),
        Section("weighting", "Mean length and weighting", side_by_side(weighting_blocks), [COMPOSITION, *SHOWN_MODELS]),
    ),
    (Reweight,),
)
