"""One round trip's view of the world: what the viewer is looking at, and its results."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from app.review.naming.differences import Definition, model_changes
from app.review.naming.names import name_from_settings, variation_name
from app.review.page.results import AnyModel, OutputOnly, Result, Unlisted, kept_result, outputs, refitted
from app.services.jobs import Task
from app.services.services import Services
from app.services.store import Store
from app.state.history import PastAssessment
from app.state.migration import with_runs_in_the_list
from app.state.requests import RequestList
from app.state.session import Session
from app.state.view import Display, ModelEntry, Scenario, View
from app.ui.blocks import Block, Note
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset

_DEFAULT_SCENARIO = Scenario()


class Download(NamedTuple):
    name: str
    content: bytes


@lru_cache(maxsize=32)
def _kept_output(store: Store, entry: ModelEntry, usual_buffer: float, in_view: bool) -> OutputOnly:
    run = store.run(entry.run)
    buffer = usual_buffer if run.buffer is None else run.buffer
    return OutputOnly(entry.slot, entry.name, run, buffer, entry.data, in_view)


class Page:
    """With `focus`, the page shows that result in place of the live scenario, as the report does.

    A page without a session is for a file, and waits for its checks. One on screen lists them in `wanted`.
    """

    def __init__(
        self, services: Services, view: View, session: Session | None = None, focus: Result | None = None
    ) -> None:
        self.services = services
        self.view = view
        self.session = session or Session()
        self._focus = focus
        self.on_screen = session is not None
        self.opposite: Result | None = None  # the other half of a split screen
        self.hidden_lines: set[str] = set()  # the uids of those that the viewer switched off in a legend
        self.wanted: list[Task] = []
        self.notices: list[Note] = []
        self.field_errors: dict[str, str] = {}
        self.download: Download | None = None
        self.clipboard: dict[str, str] | None = None  # by media type
        self._results: dict[int, tuple[View, Result]] = {}
        self._latest_year: tuple[View, int] | None = None
        self._live: tuple[View, Result] | None = None

    def as_it_comes(self, scenario: Scenario, model: str = "") -> Scenario:
        """The scenario's model, or another, on its data with nothing changed."""
        return self.services.as_it_comes(model or scenario.model, scenario.data).replace(origin=scenario.origin)

    def result_of(self, entry: ModelEntry) -> Result:
        """Looked up by slot, since a page asks dozens of times and a scenario is slow to hash."""
        assert entry.scenario is not None
        live = self._live_result()
        if live.identity == entry.slot:
            return live
        known_view, result = self._results.get(entry.slot, (None, None))
        if result is None or known_view is not self.view:
            scenario = self._with_decision(entry.scenario, entry.slot)
            result = kept_result(entry.slot, entry.name, scenario, self.services.fit(scenario), in_view=False)
            self._results[entry.slot] = self.view, result
        return result

    def follows_the_decision(self, slot: int | None) -> bool:
        """The chosen model does, and so do its variations, unless one was kept for a harvest rule of its own."""
        chosen = self.view.decision.chosen
        if chosen is None or chosen.slot is None:
            return False
        if slot == chosen.slot:
            return True
        entry = self.view.refitted_entry(slot)
        if entry is None or entry.scenario is None or entry.parent != chosen.slot:
            return False
        return entry.scenario.harvest == chosen.scenario.harvest

    def _with_decision(self, scenario: Scenario, slot: int | None) -> Scenario:
        """With the Team's formula and buffer, so that a model has one OFL and one ABC wherever it is shown."""
        return self.view.decision.applied_to(scenario) if self.follows_the_decision(slot) else scenario

    def definition(self, scenario: Scenario) -> Definition:
        return Definition(scenario, self.services.dataset(scenario))

    def name_for(self, scenario: Scenario) -> str:
        """Of a variation of the selected model."""
        parent = self.view.refitted_entry(self.view.selected)
        if parent is None or parent.scenario is None:
            return name_from_settings(self.definition(scenario))
        return variation_name(parent.name, model_changes(self.definition(parent.scenario), self.definition(scenario)))

    def _live_result(self) -> Result:
        if self._live is None or self._live[0] is not self.view:
            scenario, entry = self.view.live, self.view.live_entry()
            identity = entry.slot if entry else Unlisted.VARIATION
            name = entry.name if entry else self.name_for(scenario)
            in_view = self.on_screen and not self._output_entry()
            scenario = self._with_decision(scenario, self.view.live_slot())
            self._live = self.view, kept_result(identity, name, scenario, self.services.fit(scenario), in_view)
        return self._live[1]

    def _output_entry(self) -> ModelEntry | None:
        """That of the model in view, if it is GMACS's output only."""
        entry = self.view.entry(self.view.selected)
        return entry if entry and entry.run and not self._focus else None

    def output_of(self, entry: ModelEntry) -> OutputOnly:
        buffer = self.baseline.scenario.harvest.buffer_length_independent
        return _kept_output(self.services.store, entry, buffer, self.on_screen and entry is self._output_entry())

    def model_of(self, entry: ModelEntry) -> AnyModel:
        return self.result_of(entry) if entry.scenario else self.output_of(entry)

    def result_in(self, slot: int | None) -> Result | None:
        return self.result_of(entry) if (entry := self.view.refitted_entry(slot)) else None

    @property
    def live(self) -> Result:
        """The model in view or, while that is a run's output, the refitted model that was last in view."""
        return self._focus or self._live_result()

    @property
    def output_in_view(self) -> OutputOnly | None:
        return self.output_of(entry) if (entry := self._output_entry()) else None

    @property
    def in_view(self) -> AnyModel:
        return self.output_in_view or self.live

    @property
    def data(self) -> Dataset:
        return self.data_of(self.live)

    def data_of(self, result: Result) -> Dataset:
        """With the review's own specifications."""
        data = result.fit.model.data
        table = self.view.specifications_table
        return data if table == data[table.name] else data.with_tables([table])

    @property
    def history(self) -> tuple[PastAssessment, ...]:
        return self.services.store.history(self.view.history).assessments

    @property
    def requests(self) -> RequestList:
        return self.services.store.requests(self.view.requests)

    @property
    def display(self) -> Display:
        return self.view.display

    @property
    def units(self) -> Units:
        return Units(self.display.units == "t")

    @property
    def baseline(self) -> Result:
        """The model that the others are compared with. Model 21.0 stands in while the list has no refitted one."""
        if baseline := self.result_in(self.view.baseline):
            return baseline
        fit = self.services.fit(_DEFAULT_SCENARIO)
        return kept_result(Unlisted.DEFAULT, "Default 21.0", _DEFAULT_SCENARIO, fit, in_view=False)

    @property
    def faint_baseline(self) -> Result | None:
        """For a figure of the model in view alone, so that a change can be seen."""
        return None if self._focus or self.baseline.scenario == self.live.scenario else self.baseline

    @property
    def listed(self) -> list[AnyModel]:
        """The models as the side panel lists them, but for those hidden. The baseline and the one in view stay."""
        view = self.view
        live = self._live_result()
        models: list[AnyModel] = [] if view.baseline is not None else [self.baseline]
        place_of_live = None
        for entry in view.entries_in_order():
            if not entry.hidden or entry.slot == view.baseline or entry is self._output_entry():
                models.append(self.model_of(entry))
            if entry.slot == view.selected:
                place_of_live = len(models)
        if all(result.scenario != live.scenario for result in refitted(models)):
            models.insert(len(models) if place_of_live is None else place_of_live, self.live)
        return models

    @property
    def compared(self) -> list[Result]:
        """The refitted models of `listed`: the baseline, then the others as they were added, so no column moves."""
        first_to_last = [self.baseline.identity, *(entry.slot for entry in self.view.entries), *Unlisted]
        return sorted(refitted(self.listed), key=lambda result: first_to_last.index(result.identity))

    @property
    def drawn(self) -> list[AnyModel]:
        """For line figures: the model in view, and then the others if they are overlaid.

        On screen the baseline is there too, in faint, unless it is among them or hidden.
        """
        if output := self.output_in_view:
            others = [model for model in self.listed if model is not output] if self.display.overlay else []
            return [output, *others]
        shown = [entry for entry in self.view.entries if not entry.hidden]
        others = [self.model_of(entry) for entry in shown] if self.display.overlay else []
        results = [self.live, *(result for result in refitted(others) if result.scenario != self.live.scenario)]
        baseline_entry = self.view.entry(self.view.baseline)
        is_hidden = baseline_entry is not None and baseline_entry.hidden
        baseline = self.faint_baseline
        if baseline and self.on_screen and baseline not in results and not is_hidden:
            results.append(replace(baseline, faint=True))
        return [*results, *outputs(others)]

    @property
    def latest_year(self) -> int:
        """The latest for which any model of the review has an OFL."""
        if self._latest_year is None or self._latest_year[0] is not self.view:
            years = (model.status.year for model in (self._live_result(), *map(self.model_of, self.view.entries)))
            self._latest_year = self.view, max(years)
        return self._latest_year[1]

    def about(self, result: Result) -> "Page":
        """This page for one result alone."""
        page = Page(self.services, self.view.replace(display=self.display.replace(overlay=False)), self.session, result)
        page.wanted, page.on_screen = self.wanted, self.on_screen
        return page

    def half(self, result: Result, opposite: Result) -> "Page":
        """This page for one side of a split screen."""
        page = self.about(result)
        page.opposite = opposite
        return page

    def show(self, view: View) -> None:
        """Moves to `view`, or raises InputError and stays, so that the last good result is never lost."""
        store = self.services.store
        before = self.view
        known = store.scenarios(before)
        self.view = with_runs_in_the_list(view, store)
        try:
            for scenario in store.scenarios(self.view):
                if scenario not in known:
                    self._check_scenario(scenario)
            self._check_stored_items()
        except BaseException:
            self.view = before
            raise

    def _check_scenario(self, scenario: Scenario) -> None:
        self.services.store.dataset(scenario.origin)
        if scenario is self.view.live:
            _ = self._live_result().status  # worked out now, so that any error is raised here
        else:
            self.services.status(scenario)

    def _check_stored_items(self) -> None:
        store = self.services.store
        for entry in self.view.entries:
            if entry.run:
                store.run(entry.run)
            if entry.data:
                store.dataset(entry.data)
        store.history(self.view.history)

    def change_live(self, **changes: Any) -> None:
        self.show_variation(self.view.live.replace(**changes))

    def show_variation(self, scenario: Scenario) -> None:
        """Of the refitted model in view, which becomes its parent."""
        self.show(self.view.replace(live=scenario, selected=self.view.live_slot()))

    def change_display(self, **changes: Any) -> None:
        self.view = self.view.replace(display=self.display.replace(**changes))

    def release_axes(self) -> None:
        """The axes, which are held while the scenario changes, fit their data afresh."""
        self.remember(viewing=self.session.viewing.replace(spans={}))

    def remember(self, **changes: Any) -> None:
        self.session = self.session.replace(**changes)


Blocks = Callable[[Page], Iterable[Block]]
