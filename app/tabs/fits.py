"""How the model fits each source of data."""

from collections.abc import Iterator

from app.blocks import Block, Note
from app.fields import COMPOSITION, COMPOSITION_NAMES, OVERLAY
from app.figures import compositions, indices, schedules
from app.page import Page
from app.tabs.base import Section, Tab, always
from nsrkc_core.diagnostics.residuals import composition_residuals


def lacking_samples(page: Page) -> Note | None:
    group = page.display.composition
    if composition_residuals(page.live.fit, group).rows:
        return None
    return Note(f"{COMPOSITION_NAMES[group]}: there are no length samples in the years fitted.")


def index_blocks(page: Page) -> Iterator[Block]:
    return (indices.index_fit(term, page.shown, page.shown_runs) for term in ("TSA", "CPUE"))


def yearly_blocks(page: Page) -> Iterator[Block]:
    yield lacking_samples(page) or compositions.by_year(page.display.composition, page.shown)


def other_index_blocks(page: Page) -> Iterator[Block]:
    return (indices.index_fit(term, page.shown) for term in ("DIS", "WCPUE"))


def gear_blocks(page: Page) -> Iterator[Block]:
    return schedules.schedules(page.shown, schedules.GEAR)


def biology_blocks(page: Page) -> Iterator[Block]:
    yield from schedules.schedules(page.shown, schedules.BIOLOGY)
    yield schedules.transition_matrix(page.live)


TAB = Tab(
    "fits",
    "Fits",
    (
        Section("indices", "Trawl and CPUE", index_blocks, always(OVERLAY)),
        Section("years", "Lengths by year", yearly_blocks, always(COMPOSITION, OVERLAY)),
        Section(
            "aggregated", "Lengths aggregated", lambda page: [compositions.aggregated(page.shown)], always(OVERLAY)
        ),
        Section("tags", "Tags", lambda page: [compositions.tag_recoveries(page.shown)], always(OVERLAY)),
        Section("other", "Discards and winter CPUE", other_index_blocks, always(OVERLAY)),
        Section("gear", "Selectivity", gear_blocks, always(OVERLAY)),
        Section("biology", "M and growth", biology_blocks, always(OVERLAY)),
    ),
)
