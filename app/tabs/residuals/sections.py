"""What the model misses, and whether the data are weighted right."""

from collections.abc import Iterator

from app.charts.compositions import lacking_samples
from app.charts.side_by_side import SHOWN_MODELS, side_by_side
from app.review.models.settings import COMPOSITION
from app.review.page.fields import DisplayChoice
from app.review.page.page import Page
from app.review.page.results import refitted
from app.tabs.base import Section, Tab
from app.tabs.residuals import index_figures, length_figures, tables
from app.tabs.residuals.actions import Reweight
from app.tabs.residuals.sample_sizes import sample_size_charts
from app.ui.blocks import Block, Button, Note
from app.ui.controls import Menu
from nsrkc_core.diagnostics.residuals import CompositionResiduals
from nsrkc_core.diagnostics.statistics import FEWEST_CRAB

_KIND = DisplayChoice("residuals", Menu("Residuals", {"pearson": "Pearson", "osa": "One-step-ahead"}))
_REWEIGHT = (
    Button("Reweight by Francis", Reweight(method="francis"), primary=True),
    Button("Reweight by McAllister-Ianelli", Reweight(method="mcallister_ianelli")),
)


def index_blocks(page: Page) -> Iterator[Block]:
    yield from index_figures.residuals_over_time(page.drawn)
    yield index_figures.index_quantiles(page.in_view)
    yield index_figures.index_histogram(page.in_view)
    yield tables.index_table([model for model in page.drawn if not model.faint])


def _small_samples_note(samples: CompositionResiduals) -> Note:
    count = len(samples.rows)
    which = "These samples are all" if samples.too_small == count else f"{samples.too_small} of {count} samples are"
    outcome = "They are left blank." if samples.sdnr else "So none is drawn, and their spread is not tested."
    return Note(
        f"{which} too small for one-step-ahead residuals: rounding to whole crab leaves fewer than {FEWEST_CRAB}, or "
        f"loses half. As weighted, the largest sample is {samples.sizes.max():.3g} crab. {outcome} "
        "Pearson residuals need no rounding.",
        "concern",
    )


def _length_residuals(page: Page) -> Iterator[Block]:
    group, kind = page.display.composition, page.display.residuals
    samples = page.in_view.lengths(group)
    if kind == "pearson" or samples.sdnr:
        yield length_figures.bubbles(group, page.in_view, kind)
    if samples.too_small:
        yield _small_samples_note(samples)
    if kind == "pearson" or samples.sdnr:
        yield length_figures.residuals_by_length(group, page.drawn, kind)
    if samples.sdnr:
        yield length_figures.osa_quantiles(group, page.in_view)


def composition_blocks(page: Page) -> Iterator[Block]:
    if note := lacking_samples(page):
        yield note
    else:
        yield from _length_residuals(page)
    yield tables.composition_table(page.in_view)


def weighting_blocks(page: Page) -> Iterator[Block]:
    yield tables.multipliers(page.live)
    yield Note("These buttons multiply the weights by the numbers above, and refit.", buttons=_REWEIGHT)
    if note := lacking_samples(page):
        yield note
    else:
        yield length_figures.mean_length(page.display.composition, refitted(page.drawn))
        yield from sample_size_charts(page.display.composition, page.live)


TAB = Tab(
    "residuals",
    "Residuals",
    (
        Section("indices", "Trawl and CPUE", side_by_side(index_blocks), SHOWN_MODELS, of_any_model=True),
        Section(
            "lengths",
            "Length compositions",
            side_by_side(composition_blocks),
            [COMPOSITION, _KIND, *SHOWN_MODELS],
            of_any_model=True,
        ),
        Section("weighting", "Mean length and weighting", side_by_side(weighting_blocks), [COMPOSITION, *SHOWN_MODELS]),
    ),
    (Reweight,),
)
