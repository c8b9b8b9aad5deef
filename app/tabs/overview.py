"""The stock at a glance, the review checklist and the estimates."""

from collections.abc import Iterator

from app.blocks import Block
from app.figures import stock
from app.page import Page
from app.tables import fit
from app.tables.checklist import checklist
from app.tabs.base import Section, Tab
from app.tasks import cached_result


def stock_blocks(page: Page) -> Iterator[Block]:
    yield stock.mature_biomass(page.live, page.units)
    yield stock.abundance(page.live)
    yield stock.catch_and_harvest_rate(page.live, page.units)
    yield stock.recruitment([page.live])


def checklist_blocks(page: Page) -> Iterator[Block]:
    yield checklist(page.live, cached_result(page, "retrospective"), cached_result(page, "jitter"))


def estimate_blocks(page: Page) -> Iterator[Block]:
    yield fit.likelihood(page.live)
    yield fit.derived(page.live, page.units)
    yield fit.parameters(page.live)
    if page.live.fit.standard_errors:
        yield stock.correlations(page.live)


TAB = Tab(
    "overview",
    "Overview",
    (
        Section("stock", "Stock", stock_blocks),
        Section("checklist", "Review checklist", checklist_blocks),
        Section("estimates", "Likelihood and estimates", estimate_blocks),
    ),
)
