"""Pinned models side by side."""

from collections.abc import Iterator
from dataclasses import replace

from app.charts import schedules
from app.charts.indices import index_fit
from app.charts.recruitment import recruitment
from app.review.differences import describe
from app.review.fields import DisplayChoice
from app.review.folders import folder_offer
from app.review.gmacs import reproduction_summary, reproduction_table
from app.review.minima import lower_minima_of, minimum_in_words
from app.review.page import Page
from app.review.pins import could_move, move_pins_button
from app.review.settings import OFL_RULE
from app.review.tasks import bridge_end, result_or_invitation
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.compare import differences, figures, tables
from app.tabs.compare.actions import (
    LoadPin,
    MakeBaseline,
    PinRun,
    RestorePresets,
    ShowAll,
    ShowOnly,
    ToggleHidden,
    Unpin,
    folded_presets,
)
from app.tabs.compare.fields import BASELINE, BRIDGE_END
from app.ui.blocks import Block, Button, Note, Upload
from app.ui.controls import Switch
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import listed
from nsrkc_core.harvest.gmacs_ofl import EXTENSION_NOTE

_PUBLISHED = DisplayChoice("published", Switch("Show published likelihoods"))


def table_blocks(page: Page) -> Iterator[Block]:
    results = page.compared
    minima = {result: lower_minima_of(page, result) for result in results}
    if lower := [
        f"{r.short_label} has a lower one: {minimum_in_words(found[0], r, page.units)}"
        for r, found in minima.items()
        if found
    ]:
        yield Note(
            "Not every model is at its lowest minimum, so their ranking may change.", "concern", lower, folded=True
        )
    yield tables.comparison(results, page.runs, minima, page.units)
    if apart := [result.short_label for result in tables.incomparable(results)] + [run.name for run in page.runs]:
        yield Note(
            f"Likelihoods and AIC are not comparable with the baseline's for {listed(apart)}: the data, weights or "
            "priors differ, or one of the two is not a converged fit.",
            "concern",
        )
    if any(result.fit.model.is_gmacs for result in results):
        yield Note(EXTENSION_NOTE)
    if reproduced := {result: found for result in results if (found := reproduction(result.fit))}:
        in_full = next((result for result in reproduced if result.scenario == page.view.live), next(iter(reproduced)))
        yield from [reproduction_summary(reproduced)] * (len(reproduced) > 1)
        yield reproduction_table(reproduced[in_full], in_full, page.units)
    if cut := [f"{result.short_label} is {result.label}" for result in results if result.short_label != result.label]:
        yield Note("Long names are shortened:", details=cut)
    if page.display.published:
        yield tables.published_likelihoods(page.units)


def pin_blocks(page: Page) -> Iterator[Block]:
    store = page.services.store
    descriptions = [
        f"Model {describe(pin.scenario, store.dataset(pin.scenario.data))}; {store.dataset(pin.scenario.data).name}"
        if pin.scenario
        else store.run(pin.run).description
        for pin in page.view.pins
    ]
    yield tables.pins(page.view, descriptions)
    buttons = [Button("Show only these", ShowOnly(ticked=[]))]
    buttons += [Button("Show all", ShowAll())] * any(pin.hidden for pin in page.view.pins)
    buttons += [Button("Bring back the presets", RestorePresets())] * bool(folded_presets(page.view))
    yield Note("Tick the pins that you want to see together.", buttons=buttons)
    if any(could_move(page, result) for result in page.pinned):
        yield Note(f"Not every pin uses the current data, {page.data.name}.", buttons=[move_pins_button()])
    offer = folder_offer(PinRun.name)
    yield replace(offer, buttons=[*offer.buttons, Upload("Pin a Gmacsall.out alone", PinRun.name, ".out,.txt")])


def difference_blocks(page: Page) -> Iterator[Block]:
    yield from differences.configuration_tables(page.compared)
    yield differences.setting_differences(page.compared)
    yield differences.data_differences(page.compared)


def trajectory_blocks(page: Page) -> Iterator[Block]:
    yield figures.compared_biomass(page.compared, page.runs, page.units)
    if len(page.compared) > 1 or page.runs:
        yield figures.percent_differences(page.compared, page.runs)
    yield replace(recruitment(page.compared, page.runs), wide=True)
    if page.runs:
        yield from (index_fit(term, [page.live], page.runs) for term in ("TSA", "CPUE"))


def estimate_blocks(page: Page) -> Iterator[Block]:
    yield from schedules.schedules(page.compared)
    yield tables.estimates(page.compared)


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
    if start.status.year != end.status.year:
        years = f"{start.status.year} to one for {end.status.year}"
        yield Note(f"This goes from an OFL for {years}, so one step is also the passing of time.", "concern")
    yield figures.waterfall(steps, start, end, page.display.ofl_rule, page.units)
    yield differences.bridge_steps(steps, page.units)


TAB = Tab(
    "compare",
    "Compare",
    (
        Section(
            "table", "Table and pins", one_after_another(table_blocks, pin_blocks), [BASELINE, _PUBLISHED], ["pins"]
        ),
        Section("trajectories", "MMB and recruitment", trajectory_blocks, [BASELINE]),
        Section(
            "differences",
            "What differs, and why",
            one_after_another(bridge_blocks, difference_blocks),
            [BASELINE, BRIDGE_END, OFL_RULE],
            ["bridge"],
        ),
        Section("estimates", "Curves and estimates", estimate_blocks, took_over=["gear", "biology"]),
    ),
    (PinRun, Unpin, LoadPin, MakeBaseline, ToggleHidden, ShowOnly, ShowAll, RestorePresets),
)
