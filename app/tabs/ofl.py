"""The choice of OFL rule and buffer. Nothing here refits."""

from collections.abc import Iterator

from app import fields
from app.blocks import Block, Note
from app.fields import Field, radio
from app.figures import harvest as figures
from app.figures.theme import GREY
from app.page import Page
from app.tables import harvest as tables
from app.tabs.base import Section, Tab, always
from app.tabs.diagnostics import draw_sources, mcmc_note
from nsrkc_core.harvest.assessment import assess_stock
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import published_stock

_SOURCE = radio("display.ofl_source", "Source", {"live": "Live fit", "published": "Published January 2023 worksheet"})
_PUBLISHED = Note(
    "Computed from the published worksheet's rounded inputs and its B_MSY, so maturity stays at 94 mm. "
    "The strip above still shows the live fit."
)


def _is_published(page: Page) -> bool:
    return page.display.ofl_source == "published"


def _models(page: Page) -> list[figures.Named]:
    """The source of this tab's numbers, then any overlaid models."""
    if _is_published(page):
        rule = page.live.scenario.harvest.replace(maturity_mm=HarvestRule().maturity_mm)
        return [("Published inputs", GREY, assess_stock(published_stock(), rule))]
    return [(result.short_label, result.colour, result.status) for result in page.shown]


def _controls(page: Page) -> list[Field]:
    live_only = () if _is_published(page) else (*fields.STOCK_HISTORY, fields.OVERLAY)
    return [_SOURCE, *fields.CONTROL_RULE, *live_only]


def rule_blocks(page: Page) -> Iterator[Block]:
    (_, colour, status), *others = models = _models(page)
    if _is_published(page):
        yield _PUBLISHED
    yield tables.decision(status, page.units)
    yield figures.ofl_by_length(status, colour, page.units)
    yield tables.worksheet(status, page.units)
    if not _is_published(page) and (others or page.shown_runs):
        yield figures.ofl_by_model(models, page.shown_runs, page.units)


def control_blocks(page: Page) -> Iterator[Block]:
    if _is_published(page):
        yield _PUBLISHED
    yield figures.control_rule(models := _models(page))
    if not _is_published(page):
        yield figures.realised_f(page.shown)
        yield tables.maturity_cutoffs(models[0][2], page.units)


def specification_blocks(page: Page) -> Iterator[Block]:
    label, _, status = _models(page)[0]
    if _is_published(page):
        yield _PUBLISHED
    yield tables.specifications(status, "From published inputs" if _is_published(page) else label, page.units)
    yield tables.guideline_harvest(status, page.units)


def risk_blocks(page: Page) -> Iterator[Block]:
    if _is_published(page):
        yield Note("The published worksheet has no uncertainty, so this section shows the live fit.", "concern")
    sources = draw_sources(page)
    yield tables.risk(page.live.status, sources, page.display.p_star, page.units)
    yield mcmc_note(page)
    yield figures.ofl_distribution(sources, page.live, page.units)
    yield figures.status_distribution(sources, page.live)


TAB = Tab(
    "ofl",
    "OFL",
    (
        Section("rules", "The two rules", rule_blocks, _controls),
        Section("control", "Control rule and maturity", control_blocks, _controls),
        Section("specifications", "Specifications and GHL", specification_blocks, _controls),
        Section("risk", "P* and buffer", risk_blocks, always(Field("display.p_star", "Wanted P*"), *fields.BUFFERS)),
    ),
)
