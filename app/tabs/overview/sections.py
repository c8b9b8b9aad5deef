"""The stock at a glance, the review checklist and the estimates."""

from collections.abc import Iterator
from dataclasses import replace

from app.charts.recruitment import recruitment
from app.review.actions import GoTo, ShowTable
from app.review.decided import decided_result, decision_statement
from app.review.overfishing import overfishing
from app.review.page import Page
from app.review.status import choice_ahead, overfished
from app.review.verdict import verdict
from app.state.view import EMBEDDED
from app.tabs.base import Section, Tab
from app.tabs.overview import by_year, figures, tables
from app.ui.blocks import Block, Button, Note, Statement, Summary
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.schema import SPECIFICATIONS


def _overfishing(page: Page) -> Statement:
    found = overfishing(page, page.live, page.units)
    enter = Button("Enter", ShowTable(table=SPECIFICATIONS)) if found.occurred is None else None
    return found.statement._replace(button=enter)


def _decision(page: Page) -> Statement:
    if page.view.decision.chosen is None:
        return choice_ahead(page.live, page.units)
    button = Button("Open", GoTo(tab="ofl", section="decision"))
    return decision_statement(page, decided_result(page))._replace(button=button)


def stock_blocks(page: Page) -> Iterator[Block]:
    live, units = page.live, page.units
    yield Summary([overfished(live, units), _overfishing(page), _decision(page)])
    if page.on_screen and live.scenario.origin == EMBEDDED and page.data.last_year == embedded_dataset().last_year:
        text = f"These are the data that come with the dashboard, and they end in {page.data.last_year}."
        yield Note(text, buttons=[Button("Load newer data or models", GoTo(tab="data", section="files"))])
    yield figures.mature_biomass(live, page.faint_baseline, units)
    yield figures.abundance(live, page.faint_baseline)
    yield figures.catch_and_harvest_rate(live, units)
    yield replace(recruitment([live], faint=page.faint_baseline), wide=True)


def checklist_blocks(page: Page) -> Iterator[Block]:
    yield tables.checklist(verdict(page))


def estimate_blocks(page: Page) -> Iterator[Block]:
    yield tables.likelihood(page.live)
    yield tables.derived(page.live, page.units)
    yield tables.parameters(page.live)
    if page.live.fit.standard_errors:
        yield figures.correlations(page.live)
    yield by_year.abundance_table(page.live, page.units)
    yield by_year.catch_table(page.live, page.units)
    yield by_year.legal_biomass(page.live, page.units)


TAB = Tab(
    "overview",
    "Overview",
    (
        Section("stock", "Status", stock_blocks),
        Section("checklist", "Review checklist", checklist_blocks),
        Section("estimates", "Likelihood and estimates", estimate_blocks),
    ),
)
