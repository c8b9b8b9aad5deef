"""One round trip's view of the world: what the viewer is looking at, and its results."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from app.review.naming.names import describe, variation_name
from app.review.page.results import PIN_COLOURS, VARIATION_COLOUR, AnyModel, PinnedRun, Result, kept_result
from app.services.jobs import Task
from app.services.services import Services
from app.services.store import Store
from app.state.history import PastAssessment
from app.state.session import Session
from app.state.view import Display, Pin, Scenario, View
from app.ui.blocks import Block, Note
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset

_DEFAULT_SCENARIO = Scenario()
_LONGEST_CHANGES = 40  # in the name of a variation


class Download(NamedTuple):
    name: str
    content: bytes


@lru_cache(maxsize=32)
def _kept_run(store: Store, pin: Pin, usual_buffer: float, in_view: bool) -> PinnedRun:
    run = store.run(pin.run)
    buffer = usual_buffer if run.buffer is None else run.buffer
    return PinnedRun(pin.name, PIN_COLOURS[pin.slot], run, buffer, pin.data, in_view)


class Page:
    """With `focus`, the page shows that result in place of the live scenario, as the report does.

    A page without a session is for a file, and waits for its checks. One on screen lists them in `wanted`.
    """

    def __init__(
        self, services: Services, view: View, session: Session | None = None, focus: Result | None = None
    ) -> None:
        self.services, self.view, self.session, self._focus = services, view, session or Session(), focus
        self.on_screen = session is not None
        self.opposite: Result | None = None  # the other half of a split screen
        self.hidden_lines: set[str] = set()  # the uids of those that the viewer switched off in a legend
        self.wanted: list[Task] = []
        self.notices: list[Note] = []
        self.field_errors: dict[str, str] = {}
        self.download: Download | None = None
        self.clipboard: dict[str, str] | None = None  # by media type
        self._results: dict[int, tuple[Pin, Result]] = {}
        self._latest_year: tuple[View, int] | None = None
        self._live: tuple[View, Result] | None = None

    def as_it_comes(self, scenario: Scenario, model: str = "") -> Scenario:
        """The scenario's model, or another, on its data with nothing changed."""
        return self.services.as_it_comes(model or scenario.model, scenario.data).replace(origin=scenario.origin)

    def result_of(self, pin: Pin) -> Result:
        """Looked up by slot, since a page asks dozens of times and a scenario is slow to hash."""
        assert pin.scenario is not None
        if (live := self._own_live()).colour == PIN_COLOURS[pin.slot]:
            return live
        if self._results.get(pin.slot, (None,))[0] is not pin:
            fit = self.services.fit(pin.scenario)
            self._results[pin.slot] = pin, kept_result(pin.name, PIN_COLOURS[pin.slot], pin.scenario, fit, False)
        return self._results[pin.slot][1]

    def name_for(self, scenario: Scenario) -> str:
        """Of a variation of the selected model."""
        if (parent := self.view.model_pin(self.view.selected)) and parent.scenario:
            return variation_name(parent.name, parent.scenario, scenario, _LONGEST_CHANGES)
        return describe(scenario, self.services.dataset(scenario), _LONGEST_CHANGES)

    def _own_live(self) -> Result:
        if self._live is None or self._live[0] is not self.view:
            scenario, pin = self.view.live, self.view.live_pin()
            name, colour = (pin.name, PIN_COLOURS[pin.slot]) if pin else (self.name_for(scenario), VARIATION_COLOUR)
            in_view = self.on_screen and not self._run_pin()
            self._live = self.view, kept_result(name, colour, scenario, self.services.fit(scenario), in_view)
        return self._live[1]

    def _run_pin(self) -> Pin | None:
        return pin if (pin := self.view.pin(self.view.selected)) and pin.run and not self._focus else None

    def run_of(self, pin: Pin) -> PinnedRun:
        buffer = self.baseline.scenario.harvest.buffer_length_independent
        return _kept_run(self.services.store, pin, buffer, self.on_screen and pin is self._run_pin())

    def model_of(self, pin: Pin) -> AnyModel:
        return self.result_of(pin) if pin.scenario else self.run_of(pin)

    def result_in(self, slot: int | None) -> Result | None:
        return self.result_of(pin) if (pin := self.view.model_pin(slot)) else None

    @property
    def live(self) -> Result:
        """The model in view or, while that is a run's output, the refitted model that was last in view."""
        return self._focus or self._own_live()

    @property
    def run_in_view(self) -> PinnedRun | None:
        return self.run_of(pin) if (pin := self._run_pin()) else None

    @property
    def in_view(self) -> AnyModel:
        return self.run_in_view or self.live

    @property
    def data(self) -> Dataset:
        return self.data_of(self.live)

    def data_of(self, result: Result) -> Dataset:
        """With the review's own specifications."""
        data = result.fit.model.data
        return data if self.view.specifications is None else data.with_tables([self.view.specifications_table])

    @property
    def history(self) -> tuple[PastAssessment, ...]:
        return self.services.store.history(self.view.history).assessments

    @property
    def display(self) -> Display:
        return self.view.display

    @property
    def units(self) -> Units:
        return Units(self.display.units == "t")

    @property
    def pinned(self) -> list[Result]:
        return [self.result_of(pin) for pin in self.view.pins if pin.scenario and not pin.hidden]

    @property
    def runs(self) -> list[PinnedRun]:
        return [self.run_of(pin) for pin in self.view.pins if pin.run and (not pin.hidden or pin is self._run_pin())]

    @property
    def baseline(self) -> Result:
        """With nothing pinned, the default model."""
        if found := self.result_in(self.view.baseline):
            return found
        return kept_result("Default 21.0", "#666666", _DEFAULT_SCENARIO, self.services.fit(_DEFAULT_SCENARIO), False)

    @property
    def shown(self) -> list[Result]:
        """The live scenario, then the pinned ones that differ from it, if they are overlaid."""
        others = [result for result in self.pinned if result.scenario != self.view.live] if self.display.overlay else []
        return [self.live, *others]

    @property
    def faint_baseline(self) -> Result | None:
        """For a figure of the live scenario alone, so that a change can be seen."""
        return None if self._focus or self.baseline.scenario == self.view.live else self.baseline

    @property
    def drawn(self) -> list[Result]:
        """For line figures: those shown and, on screen, the baseline in faint unless it is among them or hidden."""
        shown, baseline = self.shown, self.faint_baseline if self.on_screen else None
        hidden = any(pin.hidden and pin.slot == self.view.baseline for pin in self.view.pins)
        return shown if baseline is None or baseline in shown or hidden else [*shown, replace(baseline, faint=True)]

    @property
    def drawn_with_runs(self) -> list[AnyModel]:
        """For the figures that a run's output can join. The model in view is first."""
        if (run := self.run_in_view) is None:
            return [*self.drawn, *self.shown_runs]
        return [run, *(own for own in self.listed if not own.in_view)] if self.display.overlay else [run]

    @property
    def sharing_axes(self) -> list[AnyModel]:
        """For a figure whose layout depends on its data. The opposite scenario's line is taken out again."""
        return [self.live, self.opposite] if self.opposite else self.drawn_with_runs

    @property
    def shown_runs(self) -> list[PinnedRun]:
        return self.runs if self.display.overlay else []

    @property
    def compared(self) -> list[Result]:
        """The baseline, the other pins, and the live scenario unless it is one of them."""
        results = [self.baseline, *(result for result in self.pinned if result is not self.baseline)]
        return results if any(result.scenario == self.view.live for result in results) else [*results, self.live]

    @property
    def listed(self) -> list[AnyModel]:
        """Those compared and the runs, in the order of the list, with any variation under its parent."""
        places = {PIN_COLOURS[pin.slot]: at for at, pin in enumerate(self.view.pins_in_order())}
        parent = len(places) if self.view.selected is None else places.get(PIN_COLOURS[self.view.selected], len(places))
        models: list[AnyModel] = [*self.compared, *self.runs]
        return sorted(models, key=lambda own: places.get(own.colour, parent + 0.5))

    @property
    def latest_year(self) -> int:
        """The latest for which any model of the review has an OFL."""
        if self._latest_year is None or self._latest_year[0] is not self.view:
            years = (model.status.year for model in (self._own_live(), *map(self.model_of, self.view.pins)))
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
        before, known = self.view, self.view.scenarios()
        self.view = view
        try:
            for scenario in (own for own in view.scenarios() if own not in known):
                self.services.store.dataset(scenario.origin)
                _ = self._own_live().status if scenario is view.live else self.services.status(scenario)
            for pin in view.pins:
                _ = pin.run and self.services.store.run(pin.run), pin.data and self.services.store.dataset(pin.data)
            _ = self.history, self.services.store.requests(view.requests)
        except BaseException:
            self.view = before
            raise

    def change_live(self, **changes: Any) -> None:
        self.show_variation(self.view.live.replace(**changes))

    def show_variation(self, scenario: Scenario) -> None:
        """Of the refitted model in view, which becomes its parent."""
        parent = self.view.live_pin()
        self.show(self.view.replace(live=scenario, selected=parent.slot if parent else self.view.selected))

    def change_display(self, **changes: Any) -> None:
        self.view = self.view.replace(display=self.display.replace(**changes))

    def release_axes(self) -> None:
        """The axes, which are held while the scenario changes, fit their data afresh."""
        self.remember(viewing=self.session.viewing.replace(spans={}))

    def remember(self, **changes: Any) -> None:
        self.session = self.session.replace(**changes)


Blocks = Callable[[Page], Iterable[Block]]
