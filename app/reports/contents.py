"""Which blocks the report and the workbook hold."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from app.charts import schedules
from app.reports.sources import PUBLISHED_WORKSHEET
from app.review.findings.loop import finished_study
from app.review.findings.tasks import TASKS, profile_task, retrospective_task
from app.review.models.decided import decided_result
from app.review.page.page import Blocks, Page
from app.review.page.results import AnyModel, Result, Unlisted, refitted
from app.services.jobs import Task
from app.tabs.base import Tab, one_after_another
from app.tabs.compare import sections as compare
from app.tabs.compare.tables import published_likelihoods
from app.tabs.data import sections as data
from app.tabs.decision.sections import specification_blocks
from app.tabs.diagnostics import sections as diagnostics
from app.tabs.diagnostics.pattern import simulation_blocks
from app.tabs.discards import sections as discards
from app.tabs.fits import sections as fits
from app.tabs.fits.figures import aggregated, by_year
from app.tabs.ofl import sections as ofl
from app.tabs.ofl.closed_loop import loop_blocks
from app.tabs.ofl.projection import projection_blocks
from app.tabs.overview import sections as overview
from app.tabs.residuals import sections as residuals
from app.tabs.residuals.length_figures import bubbles, mean_length, osa_quantiles
from app.tabs.residuals.sample_sizes import sample_size_charts
from app.tabs.residuals.tables import composition_table, multipliers
from app.ui.blocks import Block, Chart, Form, Note, Summary, Table
from nsrkc_core.diagnostics.residuals import COMPOSITION_GROUPS
from nsrkc_core.progress import Progress, tracked


class ExportPage(Page):
    """The viewer's page for a file: never split, and with the decided scenario among those compared."""

    def __init__(self, page: Page) -> None:
        view = page.view.replace(display=page.display.replace(beside=None))
        super().__init__(page.services, view.replace(selected=None) if page.output_in_view else view)

    @cached_property
    def subject(self) -> Result:
        """What the report is about: the decided scenario, or else the refitted model in view."""
        results = refitted(super().listed)
        decided = decided_result(self)
        if decided is None:
            return next(result for result in results if result.scenario == self.live.scenario)
        source = self._chosen_from(decided)
        if source and isinstance(source.identity, int):
            return replace(decided, identity=source.identity, name=source.name)
        is_name_taken = any(result.name == decided.name for result in results)
        if is_name_taken:
            return replace(decided, identity=Unlisted.DECIDED, name=f"{decided.name} as decided")
        return decided

    @property
    def listed(self) -> list[AnyModel]:
        """The decided model, with its formula and buffer, takes the place of the one that it was chosen from."""
        if source := self._chosen_from(self.subject):
            return [self.subject if model is source else model for model in super().listed]
        return [*super().listed, self.subject]

    def _chosen_from(self, decided: Result) -> Result | None:
        wanted = decided.scenario.model_alone()
        alike = [result for result in refitted(super().listed) if result.scenario.model_alone() == wanted]
        for result in alike:
            if result.identity == decided.identity:
                return result
        return alike[0] if alike else None

    def alone(self, result: Result, ofl_source: str = "live") -> Page:
        display = self.display.replace(overlay=False, ofl_source=ofl_source)
        view = self.view.replace(live=result.scenario, display=display)
        return Page(self.services, view, focus=replace(result, in_view=True))  # so that its lines are solid and bold


def _only_for_the_screen(block: Block) -> bool:
    """A form is, and so is a note with a button, unless it also states a finding."""
    if isinstance(block, Note):
        return bool(block.buttons) and not block.tone
    return isinstance(block, Form)


def gathered(page: Page, *sections: Blocks, progress: Progress | None = None) -> list[Block]:
    blocks = (block for section in tracked(sections, progress) for block in one_after_another(section)(page))
    return [block for block in blocks if not _only_for_the_screen(block)]


def _sections(tab: Tab, *keys: str) -> list[Blocks]:
    return [section.blocks for section in tab.sections if section.key in keys or not keys]


def _every_composition(page: Page) -> Iterator[Block]:
    """The tabs show one source of lengths at a time; on paper they are all needed."""
    yield aggregated([page.live])
    for group in COMPOSITION_GROUPS:
        samples = page.live.lengths(group)
        if samples.rows:
            yield by_year(group, [page.live])
            yield bubbles(group, page.live, "pearson")
            if samples.sdnr:
                yield bubbles(group, page.live, "osa")
                yield osa_quantiles(group, page.live)
            yield mean_length(group, [page.live])
            yield from sample_size_charts(group, page.live)
    yield composition_table(page.live)
    yield multipliers(page.live)


def closed_loop_blocks(page: Page) -> Iterable[Block]:
    return loop_blocks(page) if finished_study(page) else ()


_OFL: Sequence[Blocks] = (ofl.rule_blocks, specification_blocks, ofl.control_blocks)
_FOR_EACH_MODEL: Sequence[Blocks] = (
    *_OFL,
    ofl.risk_blocks,
    projection_blocks,
    closed_loop_blocks,
    *_sections(overview.TAB),
    *_sections(fits.TAB, "indices"),
    *_sections(residuals.TAB, "indices"),
    _every_composition,
    *_sections(fits.TAB, "gear", "biology"),
    *_sections(data.TAB, "coverage"),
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
    elif cached(TASKS["simulation"](page)):
        yield simulation_blocks
    if cached(profile_task(page, search=True)):
        yield diagnostics.profile_blocks
    yield from (blocks for kind, blocks in _ONCE_RUN.items() if cached(TASKS[kind](page)))


def model_blocks(page: Page, progress: Progress | None = None) -> list[Block]:
    blocks = gathered(page, *_FOR_EACH_MODEL, progress=progress)
    return [_without_invitation(block) for block in blocks]


def _without_invitation(block: Block) -> Block:
    if not isinstance(block, Summary):
        return block
    return Summary([statement for statement in block.statements if not (statement.button and statement.button.primary)])


def diagnostic_blocks(page: Page, progress: Progress | None = None) -> list[Block]:
    return gathered(page, *_already_run(page), progress=progress)


def ofl_blocks(page: Page) -> list[Table | Chart]:
    """The OFL's tables and figures, from the fit or the published worksheet, whichever the page shows."""
    return [block for block in gathered(page, *_OFL) if isinstance(block, Table | Chart)]


def ofl_name(page: Page) -> str:
    return PUBLISHED_WORKSHEET if page.display.ofl_source == "published" else page.live.short_label


def comparison_tables(page: Page) -> list[Block]:
    return gathered(page, compare.scorecard_blocks, compare.table_blocks, compare.difference_blocks)


def comparison_figures(page: Page) -> list[Block]:
    return [*gathered(page, compare.trajectory_blocks), *schedules.schedules(page.listed)]


def discard_blocks(page: Page) -> list[Block]:
    return gathered(page, discards.limit_blocks, discards.observed_blocks, discards.working_blocks)


def published_tables(page: Page) -> list[Block]:
    return [*gathered(page, discards.published_blocks), published_likelihoods(page.units)]
