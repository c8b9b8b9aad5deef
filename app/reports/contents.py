"""Which blocks the report and the workbook hold."""

from collections.abc import Iterator

from app.charts import schedules
from app.review.differences import describe
from app.review.page import Blocks, Page
from app.review.standing import standing_notes
from app.review.tasks import TASKS, profile_task, retrospective_task
from app.services.jobs import Task
from app.tabs.base import one_after_another
from app.tabs.compare import sections as compare
from app.tabs.compare.tables import published_likelihoods
from app.tabs.data import sections as data
from app.tabs.diagnostics import sections as diagnostics
from app.tabs.discards import sections as discards
from app.tabs.fits import sections as fits
from app.tabs.fits.figures import aggregated, by_year
from app.tabs.ofl import sections as ofl
from app.tabs.overview import sections as overview
from app.tabs.residuals import sections as residuals
from app.tabs.residuals.length_figures import bubbles
from app.tabs.residuals.tables import composition_table, multipliers
from app.ui.blocks import Block, Note
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS, composition_residuals


def gathered(page: Page, *sections: Blocks) -> list[Block]:
    """A note with a button only invites a click, so it is dropped unless it also states a finding."""
    blocks = one_after_another(*sections)(page)
    return [block for block in blocks if not (isinstance(block, Note) and block.buttons and not block.tone)]


def _every_composition(page: Page) -> Iterator[Block]:
    """The tabs show one source of lengths at a time; on paper they are all needed."""
    yield aggregated([page.live])
    for group in COMPOSITION_GROUPS:
        if composition_residuals(page.live.fit, group).rows:
            yield by_year(group, [page.live])
            yield bubbles(group, page.live, "pearson")
    yield composition_table(page.live)
    yield multipliers(page.live)


_FOR_EACH_MODEL: tuple[Blocks, ...] = (
    ofl.rule_blocks,
    overview.checklist_blocks,
    overview.stock_blocks,
    ofl.control_blocks,
    ofl.specification_blocks,
    ofl.risk_blocks,
    fits.index_blocks,
    fits.other_index_blocks,
    residuals.index_blocks,
    _every_composition,
    fits.gear_blocks,
    fits.biology_blocks,
    overview.estimate_blocks,
    data.coverage_blocks,
)
_ONCE_RUN: dict[str, Blocks] = {
    "jitter": diagnostics.jitter_blocks,
    "influence": diagnostics.influence_blocks,
    "mcmc": diagnostics.uncertainty_blocks,
}


def _already_run(page: Page) -> Iterator[Blocks]:
    def cached(task: Task) -> bool:
        return page.services.cache.get(task.key) is not None

    if cached(retrospective_task(page.live, page.display.peels, search=True)):
        yield diagnostics.retrospective_blocks
    if cached(profile_task(page, search=True)):
        yield diagnostics.profile_blocks
    yield from (blocks for kind, blocks in _ONCE_RUN.items() if cached(TASKS[kind](page)))


def model_pages(page: Page) -> Iterator[Page]:
    """One page for each compared model, alone and from its own fit."""
    display = page.display.replace(overlay=False, ofl_source="live")
    for result in page.compared:
        yield Page(page.services, page.view.replace(display=display), focus=result)


def model_blocks(page: Page) -> list[Block]:
    live = page.live
    about = Note(f"Model {describe(live.scenario)}, on {page.data.name} to {live.fit.model.years[-1]}.")
    return [about, *standing_notes(page), *gathered(page, *_FOR_EACH_MODEL, *_already_run(page))]


def comparison_tables(page: Page) -> list[Block]:
    return gathered(page, compare.table_blocks, compare.difference_blocks)


def comparison_figures(page: Page) -> list[Block]:
    return [*gathered(page, compare.trajectory_blocks), *schedules.schedules(page.compared)]


def discard_blocks(page: Page) -> list[Block]:
    return gathered(page, discards.limit_blocks, discards.observed_blocks, discards.working_blocks)


def published_tables(page: Page) -> list[Block]:
    return [*gathered(page, discards.published_blocks), published_likelihoods(page.units)]
