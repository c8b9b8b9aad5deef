"""How the model fits each source of data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from app.charts import schedules
from app.charts.compositions import lacking_samples
from app.charts.indices import index_fits
from app.charts.side_by_side import SHOWN_MODELS, side_by_side
from app.review.models.settings import COMPOSITION, WHOLE_SURVEYS
from app.review.page.fields import DisplayChoice
from app.review.page.page import Page
from app.review.page.results import AnyModel, refitted
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.fits import figures
from app.tabs.fits.length_years import LENGTH_YEARS, shown_years
from app.ui.blocks import Block, Note
from app.ui.controls import Switch
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS

_POOL_SHELLS = DisplayChoice("pool_shells", Switch("Pool the shells"))


def _sharing_axes(page: Page) -> list[AnyModel]:
    """For a figure whose layout depends on its data. On a split screen, side_by_side removes the other half's line."""
    return [page.live, page.opposite] if page.opposite else page.drawn


def index_blocks(page: Page) -> Iterator[Block]:
    return (chart for term in ("TSA", "CPUE") for chart in index_fits(term, page.drawn))


def length_blocks(page: Page) -> Iterator[Block]:
    models = _sharing_axes(page)
    pool = page.display.pool_shells
    if note := lacking_samples(page):
        yield note
    else:
        yield figures.by_year(page.display.composition, models, pool, shown_years(page))
    if any(page.in_view.lengths(group).rows for group in COMPOSITION_GROUPS):
        yield figures.aggregated(models, pool)


def other_index_blocks(page: Page) -> Iterator[Block]:
    return (chart for term in ("DIS", "WCPUE") for chart in index_fits(term, refitted(page.drawn)))


def _curves(page: Page, wanted: Sequence[schedules.Schedule]) -> Iterator[Block]:
    if not page.in_view.schedules:
        yield Note(f"The output of {page.in_view.name} has no curves that can be read here.")
    yield from schedules.schedules(_sharing_axes(page), wanted)


def biology_blocks(page: Page) -> Iterator[Block]:
    yield from _curves(page, schedules.BIOLOGY)
    if not page.output_in_view:
        yield figures.tag_recoveries(refitted(_sharing_axes(page)))
        yield figures.transition_matrix(page.live)


def gear_blocks(page: Page) -> Iterator[Block]:
    return _curves(page, schedules.GEAR)


TAB = Tab(
    "fits",
    "Fits",
    (
        Section(
            "indices",
            "Abundance indices",
            side_by_side(one_after_another(index_blocks, other_index_blocks)),
            [*SHOWN_MODELS, replace(WHOLE_SURVEYS, shown=lambda page: not page.output_in_view)],
            took_over=["other"],
            from_output=index_blocks,
        ),
        Section(
            "years",
            "Lengths",
            side_by_side(length_blocks),
            [COMPOSITION, LENGTH_YEARS, _POOL_SHELLS, *SHOWN_MODELS],
            took_over=["aggregated"],
            of_any_model=True,
        ),
        Section("gear", "Selectivity", side_by_side(gear_blocks), SHOWN_MODELS, of_any_model=True),
        Section(
            "biology",
            "M, growth and tags",
            side_by_side(biology_blocks),
            SHOWN_MODELS,
            took_over=["tags"],
            of_any_model=True,
        ),
    ),
)
