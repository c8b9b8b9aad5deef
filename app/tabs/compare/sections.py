"""The review's models side by side."""

from collections.abc import Iterator
from dataclasses import replace

from app.charts import schedules
from app.charts.recruitment import recruitment
from app.review.findings.caveats import is_behind
from app.review.findings.comparable import incomparable
from app.review.findings.minima import lower_minima_of
from app.review.findings.tasks import bridge_end, bridge_start, result_or_invitation
from app.review.models.new_data import CatchUp, can_catch_up
from app.review.models.settings import OFL_RULE
from app.review.naming.names import describe_with_data
from app.review.page.fields import DisplayChoice
from app.review.page.page import Page
from app.review.page.results import outputs
from app.review.wording.gmacs import reproduction_summary, reproduction_table
from app.state.view import ModelEntry
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.compare import differences, figures, tables
from app.tabs.compare.actions import AddModels, MakeBaseline, ShowAll, ShowOnly, ToggleHidden
from app.tabs.compare.favoured import favoured_statement
from app.tabs.compare.fields import BASELINE, BRIDGE_END
from app.tabs.compare.ofl_differences import ofl_differences
from app.tabs.compare.scorecard import scorecard
from app.ui.blocks import Block, Button, Note, Summary
from app.ui.controls import Switch
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import listed
from nsrkc_core.harvest.gmacs_ofl import EXTENSION_NOTE

_RULE = replace(OFL_RULE, shown=lambda page: page.view.decision.chosen is None)
_PUBLISHED = DisplayChoice("published", Switch("Published likelihoods"))


def scorecard_blocks(page: Page) -> Iterator[Block]:
    table = scorecard(page)
    if favoured := favoured_statement(page):
        yield Summary([favoured])
    yield table
    behind = [
        result.short_label
        for result in page.compared
        if is_behind(page, result) and can_catch_up(page, result.scenario)
    ]
    if behind:
        button = Button("Give every model the latest data", CatchUp())
        yield Note(f"These lack the later years of other models' data: {listed(behind)}.", buttons=[button])
    if len(page.listed) > 1:
        yield ofl_differences(page)


def table_blocks(page: Page) -> Iterator[Block]:
    results = page.compared
    runs = outputs(page.listed)
    lower_minima = {result: lower_minima_of(page, result) for result in results}
    yield tables.comparison(results, runs, lower_minima, page.units)
    apart = [result.short_label for result in incomparable(results)] + [run.name for run in runs]
    if apart:
        yield Note(
            f"Likelihoods and AIC are not comparable with the baseline's for {listed(apart)}: the data, weights or "
            "priors differ, or one of the two is not a converged fit."
        )
    if any(result.fit.model.is_gmacs for result in results):
        yield Note(EXTENSION_NOTE)
    checks = {result: reproduction(result.fit) for result in results}
    reproduced = {result: check for result, check in checks.items() if check}
    if reproduced:
        in_full = next(
            (result for result in reproduced if result.scenario == page.live.scenario), next(iter(reproduced))
        )
        if len(reproduced) > 1:
            yield reproduction_summary(reproduced)
        yield reproduction_table(reproduced[in_full], in_full, page.units)
    if cut := [f"{result.short_label} is {result.label}" for result in results if result.short_label != result.label]:
        yield Note("Long names are shortened:", details=cut)
    if page.display.published:
        yield tables.published_likelihoods(page.units)


def _what_it_is(page: Page, entry: ModelEntry) -> str:
    store = page.services.store
    if entry.scenario is None:
        return store.run(entry.run).description
    return f"Model {describe_with_data(*page.definition(entry.scenario))}"


def list_blocks(page: Page) -> Iterator[Block]:
    yield tables.model_list(page.view, [_what_it_is(page, entry) for entry in page.view.entries])
    buttons = [Button("Show only these", ShowOnly(ticked=[]))]
    if any(entry.hidden for entry in page.view.entries):
        buttons.append(Button("Show all", ShowAll()))
    yield Note("Tick the models that you want to see together.", buttons=buttons)


def difference_blocks(page: Page) -> Iterator[Block]:
    yield from differences.configuration_tables(page.compared)
    yield differences.setting_differences(page.compared)
    yield differences.data_differences(page.compared)


def trajectory_blocks(page: Page) -> Iterator[Block]:
    yield figures.compared_biomass(page.listed, page.units)
    if len(page.listed) > 1:
        yield figures.percent_differences(page.baseline, page.listed)
    yield replace(recruitment(page.compared, outputs(page.listed)), wide=True)


def estimate_blocks(page: Page) -> Iterator[Block]:
    yield from schedules.schedules(page.listed)
    yield tables.estimates(page.compared)


def bridge_blocks(page: Page) -> Iterator[Block]:
    start = bridge_start(page)
    end = bridge_end(page)
    if (run := page.output_in_view) and page.display.bridge_to is None:
        yield Note(f"A bridge refits each step, and {run.name} is GMACS's output only. Choose another model above.")
        return
    if start.scenario.without_buffers() == end.scenario.without_buffers():
        yield Note("The alternative is the same as the baseline. Change a setting, or choose another model above.")
        return
    steps = result_or_invitation(
        page, "bridge", "Applies the differences one at a time, and refits each.", start_unasked=True
    )
    if isinstance(steps, Note):
        yield steps
        return
    if start.status.year != end.status.year:
        years = f"{start.status.year} to one for {end.status.year}"
        yield Note(f"This goes from an OFL for {years}, so the step that adds the catch is also the passing of time.")
    yield figures.waterfall(steps, start, end, page.display.ofl_rule, page.units)
    yield differences.bridge_steps(steps, start, page.units)


_SECTIONS = (
    Section(
        "table",
        "Scorecard",
        one_after_another(scorecard_blocks, table_blocks, list_blocks),
        [BASELINE, _RULE, _PUBLISHED],
        took_over=["pins"],
    ),
    Section("trajectories", "MMB and recruitment", trajectory_blocks, [BASELINE]),
    Section(
        "differences",
        "What differs, and why",
        one_after_another(bridge_blocks, difference_blocks),
        [BASELINE, BRIDGE_END, OFL_RULE],
        took_over=["bridge"],
    ),
    Section("estimates", "Curves and estimates", estimate_blocks, took_over=["gear", "biology"]),
)
TAB = Tab(
    "compare",
    "Compare",
    tuple(section._replace(of_any_model=True) for section in _SECTIONS),
    (AddModels, MakeBaseline, ToggleHidden, ShowOnly, ShowAll),
)
