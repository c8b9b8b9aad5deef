"""The choice of OFL rule and buffer. Only handling mortality, which the model shares, refits."""

from collections.abc import Iterator
from dataclasses import replace

from app.charts.distributions import ofl_distribution, status_distribution
from app.charts.side_by_side import BESIDE, SHOWN_MODELS, side_by_side
from app.charts.theme import GREY
from app.review.decided import decided_result
from app.review.fields import DisplayChoice, Field
from app.review.page import Blocks, Page
from app.review.settings import BUFFERS, CONTROL_RULE, HANDLING_MORTALITY, STOCK_HISTORY
from app.review.uncertainty import bend_sentence, draw_sources, mcmc_note
from app.tabs.base import Section, Tab
from app.tabs.ofl import figures, minutes, tables
from app.tabs.ofl.buffers import suggested_buffers
from app.tabs.ofl.closed_loop import LOOP_FIELDS, RunClosedLoop, loop_blocks
from app.tabs.ofl.decision import CopyMinutes, DecideOn, OfferConcerns, heading_blocks
from app.tabs.ofl.equilibrium import equilibrium_blocks
from app.tabs.ofl.fields import DECISION_FIELDS
from app.tabs.ofl.projection import OUTLOOK_FIELDS, projection_blocks
from app.tabs.ofl.requests import DownloadRequests, Withdraw, request_blocks
from app.tabs.ofl.status_tables import status_tables
from app.ui.blocks import Block, Note
from app.ui.controls import Box, Radio
from nsrkc_core.harvest.assessment import assess_stock
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.harvest.stock import published_stock

_SOURCE = DisplayChoice(
    "ofl_source", Radio("Source", {"live": "Live fit", "published": "Published January 2023 worksheet"})
)
_P_STAR = DisplayChoice("p_star", Box("Wanted P*"))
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


def _when_live(field: Field) -> Field:
    return replace(field, shown=lambda page: field.shown(page) and not _is_published(page))


def _split_if_live(blocks: Blocks) -> Blocks:
    return lambda page: blocks(page) if _is_published(page) else side_by_side(blocks)(page)


_LIVE_ONLY = [_when_live(field) for field in (*STOCK_HISTORY, *SHOWN_MODELS)]
_CONTROLS = [_SOURCE, *CONTROL_RULE, HANDLING_MORTALITY, *_LIVE_ONLY]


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
        yield figures.realised_f(page.drawn)
        yield from equilibrium_blocks(page)
        yield tables.maturity_cutoffs(models[0][2], page.units)


def specification_blocks(page: Page) -> Iterator[Block]:
    label, _, status = _models(page)[0]
    if _is_published(page):
        yield _PUBLISHED
    yield from status_tables(page.data, status, "From published inputs" if _is_published(page) else label, page.units)
    yield tables.guideline_harvest(status, page.units)


def decision_blocks(page: Page) -> Iterator[Block]:
    """Until a model is chosen, the tables show both rules for the current scenario."""
    yield from heading_blocks(page)
    yield from request_blocks(page)
    if (result := decided_result(page)) is None:
        if page.live.fit.converged:
            yield suggested_buffers(page, page.live, None)
        yield from specification_blocks(page)
        return
    yield suggested_buffers(page, result, page.view.decision.rule)
    yield Note(minutes.paragraph(page, result))
    yield from minutes.decided_tables(page, result, page.units)
    yield tables.guideline_harvest(result.status, page.units, [page.view.decision.rule])


def risk_blocks(page: Page) -> Iterator[Block]:
    if _is_published(page):
        yield Note("The published worksheet has no uncertainty, so this section shows the live fit.", "concern")
    sources = draw_sources(page)
    yield tables.risk(page.live.status, sources, page.display.p_star, page.units)
    yield mcmc_note(page)
    yield ofl_distribution(sources, page.live, page.units)
    yield status_distribution(sources, page.live)
    if bend := bend_sentence(page.live, "length_independent", page.units):
        quoted = page.live.intervals["ofl_length_independent"]
        ends = page.units.span(quoted.low, quoted.high)
        yield Note(f"The length-independent OFL's 95% interval is {ends}. {bend}")


TAB = Tab(
    "ofl",
    "OFL",
    (
        Section("rules", "The two rules", _split_if_live(rule_blocks), _CONTROLS),
        Section("control", "Control rule and maturity", _split_if_live(control_blocks), _CONTROLS),
        Section("risk", "P* and buffer", side_by_side(risk_blocks), [_P_STAR, *BUFFERS, BESIDE]),
        Section("projection", "Projection", side_by_side(projection_blocks), [*OUTLOOK_FIELDS, BESIDE]),
        Section("loop", "Closed loop", loop_blocks, [*OUTLOOK_FIELDS, *LOOP_FIELDS]),
        Section("decision", "Decision", decision_blocks, DECISION_FIELDS, ["specifications"]),
    ),
    (DecideOn, OfferConcerns, CopyMinutes, Withdraw, DownloadRequests, RunClosedLoop),
)
