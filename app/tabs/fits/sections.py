"""How the model fits each source of data."""

from collections.abc import Iterator

from app.charts import schedules
from app.charts.compositions import lacking_samples
from app.charts.indices import index_fit
from app.charts.side_by_side import SHOWN_MODELS, side_by_side
from app.review.page import Page
from app.review.settings import COMPOSITION, WHOLE_SURVEYS
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.fits import figures
from app.ui.blocks import Block


def index_blocks(page: Page) -> Iterator[Block]:
    return (index_fit(term, page.drawn, page.shown_runs) for term in ("TSA", "CPUE"))


def length_blocks(page: Page) -> Iterator[Block]:
    yield lacking_samples(page) or figures.by_year(page.display.composition, page.sharing_axes)
    yield figures.aggregated(page.sharing_axes)


def other_index_blocks(page: Page) -> Iterator[Block]:
    return (index_fit(term, page.drawn) for term in ("DIS", "WCPUE"))


def gear_blocks(page: Page) -> Iterator[Block]:
    return schedules.schedules(page.drawn, schedules.GEAR)


def biology_blocks(page: Page) -> Iterator[Block]:
    yield from schedules.schedules(page.drawn, schedules.BIOLOGY)
    yield figures.tag_recoveries(page.sharing_axes)
    yield figures.transition_matrix(page.live)


TAB = Tab(
    "fits",
    "Fits",
    (
        Section(
            "indices",
            "Abundance indices",
            side_by_side(one_after_another(index_blocks, other_index_blocks)),
            [*SHOWN_MODELS, WHOLE_SURVEYS],
            ["other"],
        ),
        Section("years", "Lengths", side_by_side(length_blocks), [COMPOSITION, *SHOWN_MODELS], ["aggregated"]),
        Section("gear", "Selectivity", side_by_side(gear_blocks), SHOWN_MODELS),
        Section("biology", "M, growth and tags", side_by_side(biology_blocks), SHOWN_MODELS, ["tags"]),
    ),
)
