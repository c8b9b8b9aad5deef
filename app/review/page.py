"""One request's view of the world: what the viewer is looking at, and its results."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from app.review.results import LIVE_COLOUR, LIVE_NAME, PIN_COLOURS, PinnedRun, Result, kept_result
from app.services.jobs import Task
from app.services.services import Services
from app.state.session import Session
from app.state.view import Display, Pin, Scenario, View
from app.ui.blocks import Block, Note
from app.ui.units import Units
from nsrkc_core.dataset.dataset import Dataset

_DEFAULT_SCENARIO = Scenario()


class Download(NamedTuple):
    name: str
    content: bytes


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
        self._results: dict[tuple[str, str], tuple[Scenario, Result]] = {}

    def _result(self, name: str, colour: str, scenario: Scenario) -> Result:
        """Looked up by name, since a page asks dozens of times and a scenario is slow to hash."""
        asked, result = self._results.get((name, colour), (None, None))
        if result is None or asked is not scenario:
            result = kept_result(name, colour, scenario, self.services.fit(scenario))
            self._results[name, colour] = scenario, result
        return result

    def as_it_comes(self, scenario: Scenario, model: str = "") -> Scenario:
        """The scenario's model, or another, on its data with nothing changed."""
        return self.services.as_it_comes(model or scenario.model, scenario.data).replace(origin=scenario.origin)

    def result_of(self, pin: Pin) -> Result:
        assert pin.scenario is not None
        return self._result(pin.name, PIN_COLOURS[pin.slot], pin.scenario)

    def result_in(self, slot: int | None) -> Result | None:
        return self.result_of(pin) if (pin := self.view.model_pin(slot)) else None

    @property
    def live(self) -> Result:
        return self._focus or self._result(LIVE_NAME, LIVE_COLOUR, self.view.live)

    @property
    def data(self) -> Dataset:
        return self.data_of(self.live)

    def data_of(self, result: Result) -> Dataset:
        """With the review's own specifications."""
        data = result.fit.model.data
        return data if self.view.specifications is None else data.with_tables([self.view.specifications_table])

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
        store = self.services.store
        return [
            PinnedRun(pin.name, PIN_COLOURS[pin.slot], store.run(pin.run))
            for pin in self.view.pins
            if pin.run and not pin.hidden
        ]

    @property
    def baseline(self) -> Result:
        """With nothing pinned, the default model."""
        return self.result_in(self.view.baseline) or self._result("Default 21.0", "#666666", _DEFAULT_SCENARIO)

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
    def sharing_axes(self) -> list[Result]:
        """For a figure whose layout depends on its data. The opposite scenario's line is taken out again."""
        return [self.live, self.opposite] if self.opposite else self.drawn

    @property
    def shown_runs(self) -> list[PinnedRun]:
        return self.runs if self.display.overlay else []

    @property
    def compared(self) -> list[Result]:
        """The baseline, the other pins, and the live scenario unless it is one of them."""
        results = [self.baseline, *(result for result in self.pinned if result is not self.baseline)]
        return results if any(result.scenario == self.view.live for result in results) else [*results, self.live]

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
        known = self.view.scenarios()
        for scenario in view.scenarios():
            if scenario not in known:
                self.services.store.dataset(scenario.origin)
                _ = self._result(LIVE_NAME, LIVE_COLOUR, scenario).status
        for pin in view.pins:
            if pin.run:
                self.services.store.run(pin.run)
        self.view = view

    def change_live(self, **changes: Any) -> None:
        self.show(self.view.replace(live=self.view.live.replace(**changes)))

    def change_display(self, **changes: Any) -> None:
        self.view = self.view.replace(display=self.display.replace(**changes))

    def release_axes(self) -> None:
        """The axes, which are held while the scenario changes, fit their data afresh."""
        self.remember(viewing=self.session.viewing.replace(spans={}))

    def remember(self, **changes: Any) -> None:
        self.session = self.session.replace(**changes)


Blocks = Callable[[Page], Iterable[Block]]
