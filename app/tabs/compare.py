"""Pinned models side by side."""

from collections.abc import Iterator
from dataclasses import replace

from app.actions.pins import describe
from app.blocks import Block, Note, Upload
from app.fields import OFL_RULE, Field, menu
from app.figures import harvest, indices, schedules, stock
from app.page import Page
from app.results import LIVE_NAME
from app.tables import comparison, differences
from app.tabs.base import Section, Tab
from app.tasks import bridge_end, result_or_invitation


def _baseline_field(page: Page) -> list[Field]:
    names = {pin.slot: pin.name for pin in page.view.pins if pin.scenario}
    return [menu("baseline", "Baseline", names)] if names else []


def table_blocks(page: Page) -> Iterator[Block]:
    results = page.compared
    if apart := [result.short_label for result in comparison.incomparable(results)] + [run.name for run in page.runs]:
        yield Note(
            f"Likelihoods and AIC are not comparable with the baseline's for {', '.join(apart)}: the data, weights or "
            "likelihood differ, or one of the two is not a converged fit.",
            "concern",
        )
    yield comparison.comparison(results, page.runs, page.units)
    if cut := [f"{result.short_label} is {result.label}" for result in results if result.short_label != result.label]:
        yield Note("Long names are shortened:", details=cut)
    if page.display.published:
        yield comparison.published_likelihoods(page.units)


def pin_blocks(page: Page) -> Iterator[Block]:
    store = page.services.store
    descriptions = [
        f"Model {describe(pin.scenario)}; {store.dataset(pin.scenario.data).name}"
        if pin.scenario
        else f"A run of GMACS {store.run(pin.run).version}"
        for pin in page.view.pins
    ]
    yield comparison.pins(page.view, descriptions)
    yield Note(
        "A GMACS run can be pinned too, from its Gmacsall.out.",
        buttons=[Upload("Pin a GMACS run", "pin_run", ".out,.txt")],
    )


def difference_blocks(page: Page) -> Iterator[Block]:
    yield differences.setting_differences(page.compared)
    yield differences.data_differences(page.compared)


def trajectory_blocks(page: Page) -> Iterator[Block]:
    yield stock.compared_biomass(page.compared, page.runs, page.units)
    yield replace(stock.recruitment(page.compared, page.runs), wide=True)
    if page.runs:
        yield from (indices.index_fit(term, [page.live], page.runs) for term in ("TSA", "CPUE"))


def _bridge_fields(page: Page) -> list[Field]:
    ends = dict([(None, LIVE_NAME), *((pin.slot, pin.name) for pin in page.view.pins if pin.scenario)])
    return [*_baseline_field(page), menu("display.bridge_to", "Alternative", ends), OFL_RULE]


def bridge_blocks(page: Page) -> Iterator[Block]:
    start, end = page.baseline, bridge_end(page)
    if start.scenario == end.scenario:
        yield Note("The alternative is the same as the baseline. Change a setting, or choose a pinned model above.")
        return
    steps = result_or_invitation(
        page, "bridge", "Applies the differences one at a time, and refits each.", start_unasked=True
    )
    if isinstance(steps, Note):
        yield steps
        return
    yield harvest.waterfall(steps, start, end, page.display.ofl_rule, page.units)
    yield differences.bridge_steps(steps, page.units)


def _table_fields(page: Page) -> list[Field]:
    return [*_baseline_field(page), Field("display.published", "Show published likelihoods", "switch")]


TAB = Tab(
    "compare",
    "Compare",
    (
        Section("table", "Table", table_blocks, _table_fields),
        Section("pins", "Pinned models", pin_blocks),
        Section("differences", "What differs", difference_blocks, _baseline_field),
        Section("estimates", "Estimates", lambda page: [comparison.estimates(page.compared)]),
        Section("trajectories", "MMB and recruitment", trajectory_blocks),
        Section("gear", "Selectivity", lambda page: schedules.schedules(page.compared, schedules.GEAR)),
        Section("biology", "M and molting", lambda page: schedules.schedules(page.compared, schedules.BIOLOGY)),
        Section("bridge", "Bridge", bridge_blocks, _bridge_fields),
    ),
)
