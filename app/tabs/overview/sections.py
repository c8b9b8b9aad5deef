"""The stock at a glance, the review checklist and the estimates."""

from collections.abc import Iterator

from app.charts.recruitment import recruitment
from app.review.page import Page
from app.review.verdict import verdict
from app.tabs.base import Section, Tab
from app.tabs.overview import figures, tables
from app.ui.blocks import Block


def stock_blocks(page: Page) -> Iterator[Block]:
    yield figures.mature_biomass(page.live, page.units)
    yield figures.abundance(page.live)
    yield figures.catch_and_harvest_rate(page.live, page.units)
    yield recruitment([page.live])


def checklist_blocks(page: Page) -> Iterator[Block]:
    yield tables.checklist(verdict(page))


def estimate_blocks(page: Page) -> Iterator[Block]:
    yield tables.likelihood(page.live)
    yield tables.derived(page.live, page.units)
    yield tables.parameters(page.live)
    if page.live.fit.standard_errors:
        yield figures.correlations(page.live)


TAB = Tab(
    "overview",
    "Overview",
    (
        Section("stock", "Stock", stock_blocks),
        Section("checklist", "Review checklist", checklist_blocks),
        Section("estimates", "Likelihood and estimates", estimate_blocks),
    ),
)
