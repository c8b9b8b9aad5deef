"""The OFL's rules and formulas, their risks, and where they lead."""

from collections.abc import Iterator
from dataclasses import replace

from app.charts.distributions import ofl_distribution, status_distribution
from app.charts.side_by_side import BESIDE, SHOWN_MODELS, side_by_side
from app.charts.theme import GREY
from app.review.models.settings import fields_of
from app.review.naming import settings
from app.review.page.fields import DisplayChoice, Field
from app.review.page.page import Blocks, Page
from app.review.page.results import outputs, refitted
from app.review.wording.status import from_published_worksheet
from app.review.wording.uncertainty import draw_sources, interval_sentence, mcmc_note
from app.tabs.base import Section, Tab
from app.tabs.ofl import figures, tables
from app.tabs.ofl.closed_loop import LOOP_FIELDS, RunClosedLoop, loop_blocks
from app.tabs.ofl.equilibrium import equilibrium_blocks
from app.tabs.ofl.formulas import formula_blocks
from app.tabs.ofl.kobe import kobe
from app.tabs.ofl.projection import OUTLOOK_FIELDS, projection_blocks
from app.ui.blocks import Block, Note, Table
from app.ui.controls import Box, Menu
from app.ui.names import FORMULA_NAMES
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.gmacs_ofl import EXTENSION_NOTE

_SOURCE = DisplayChoice(
    "ofl_source", Menu("Source", {"live": "This model", "published": "Published January 2023 worksheet"})
)
_P_STAR = DisplayChoice("p_star", Box("Wanted P*"))
_PUBLISHED = Note(
    "Computed from the published worksheet's rounded inputs and its B_MSY, so maturity stays at 94 mm. "
    "The strip above still shows the model in view."
)


def _is_published(page: Page) -> bool:
    return page.display.ofl_source == "published"


def _models(page: Page) -> list[figures.NamedStatus]:
    """The source of this tab's numbers, then any overlaid models."""
    if _is_published(page):
        return [figures.NamedStatus("Published inputs", GREY, from_published_worksheet(page))]
    results = [result for result in refitted(page.drawn) if not result.faint]
    return [figures.NamedStatus(result.short_label, result.colour, result.status) for result in results]


def _when_live(field: Field) -> Field:
    return replace(field, shown=lambda page: field.shown(page) and not _is_published(page))


def _when_gmacs(field: Field) -> Field:
    return replace(field, shown=lambda page: field.shown(page) and page.live.fit.model.is_gmacs)


def _split_if_live(blocks: Blocks) -> Blocks:
    return lambda page: blocks(page) if _is_published(page) else side_by_side(blocks)(page)


_CONTROLS = [_SOURCE, *map(_when_live, SHOWN_MODELS)]
_FORMULA_FIELDS = [_when_live(_when_gmacs(field)) for field in fields_of(settings.FORMULA)]


def _decision_table(page: Page, status: Assessment) -> Table:
    table = tables.decision(status, page.units)
    caption = table.caption
    if page.view.decision.is_made and page.on_screen and not page.follows_the_decision(page.view.live_slot()):
        caption += " The ABCs have this model's own buffers, and not the decided one."
    if page.live.fit.model.is_gmacs and not _is_published(page):
        caption += f" These OFLs are by {FORMULA_NAMES[status.ofl_formula]}."
        if page.on_screen:  # a file has this among the notes on its model
            caption += f" {EXTENSION_NOTE}"
    return replace(table, caption=caption)


def rule_blocks(page: Page) -> Iterator[Block]:
    models = _models(page)
    source = models[0]
    if _is_published(page):
        yield _PUBLISHED
    else:
        yield from formula_blocks(page)
    yield _decision_table(page, source.status)
    yield figures.ofl_by_length(source.status, source.colour, page.units)
    yield tables.worksheet(source.status, page.units)
    if not _is_published(page) and (len(models) > 1 or outputs(page.drawn)):
        yield figures.ofl_by_model(models, outputs(page.drawn), page.units)


def control_blocks(page: Page) -> Iterator[Block]:
    if _is_published(page):
        yield _PUBLISHED
    models = _models(page)
    yield replace(figures.control_rule(models), wide=page.on_screen)  # the report sets another figure beside it
    if not _is_published(page):
        yield kobe(page)
        yield from equilibrium_blocks(page)
        yield tables.maturity_cutoffs(models[0].status, page.units)


def risk_blocks(page: Page) -> Iterator[Block]:
    if _is_published(page):
        yield Note("The published worksheet has no uncertainty, so this section shows the model in view.", "concern")
    sources = draw_sources(page)
    yield tables.risk(page.live.status, sources, page.display.p_star, page.units)
    if interval := interval_sentence(page.live, page.units):
        yield Note(interval)
    yield mcmc_note(page)
    yield ofl_distribution(sources, page.live, page.units)
    yield status_distribution(sources, page.live)


TAB = Tab(
    "ofl",
    "OFL",
    (
        Section("rules", "Rules and formulas", _split_if_live(rule_blocks), [*_CONTROLS, *_FORMULA_FIELDS]),
        Section("control", "Control rule and maturity", _split_if_live(control_blocks), _CONTROLS),
        Section("risk", "P* and buffer", side_by_side(risk_blocks), [_P_STAR, BESIDE]),
        Section("projection", "Projection", side_by_side(projection_blocks), [*OUTLOOK_FIELDS, BESIDE]),
        Section("loop", "Closed loop", loop_blocks, [*OUTLOOK_FIELDS, *LOOP_FIELDS]),
    ),
    (RunClosedLoop,),
)
