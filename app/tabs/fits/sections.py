"""How the model fits each source of data."""

from collections.abc import Iterator

from app.charts import schedules
from app.charts.compositions import lacking_samples
from app.charts.indices import index_fit
from app.review.page import Page
from app.review.settings import COMPOSITION, OVERLAY, WHOLE_SURVEYS
from app.tabs.base import Section, Tab
from app.tabs.fits import figures
from app.ui.blocks import Block


def index_blocks(page: Page) -> Iterator[Block]:
    return (index_fit(term, page.shown, page.shown_runs) for term in ("TSA", "CPUE"))


def yearly_blocks(page: Page) -> Iterator[Block]:
    yield lacking_samples(page) or figures.by_year(page.display.composition, page.shown)


def other_index_blocks(page: Page) -> Iterator[Block]:
    return (index_fit(term, page.shown) for term in ("DIS", "WCPUE"))


def gear_blocks(page: Page) -> Iterator[Block]:
    return schedules.schedules(page.shown, schedules.GEAR)


def biology_blocks(page: Page) -> Iterator[Block]:
    yield from schedules.schedules(page.shown, schedules.BIOLOGY)
    yield figures.transition_matrix(page.live)


TAB = Tab(
    "fits",
    "Fits",
    (
        Section("indices", "Trawl and CPUE", index_blocks, [OVERLAY, WHOLE_SURVEYS]),
        Section("years", "Lengths by year", yearly_blocks, [COMPOSITION, OVERLAY]),
        Section("aggregated", "Lengths aggregated", lambda page: [figures.aggregated(page.shown)], [OVERLAY]),
        Section("tags", "Tags", lambda page: [figures.tag_recoveries(page.shown)], [OVERLAY]),
        Section("other", "Discards and winter CPUE", other_index_blocks, [OVERLAY]),
        Section("gear", "Selectivity", gear_blocks, [OVERLAY]),
        Section("biology", "M and growth", biology_blocks, [OVERLAY]),
    ),
)
