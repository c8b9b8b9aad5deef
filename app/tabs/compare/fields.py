"""Choosing among the pinned models."""

from app.review.fields import DisplayChoice, Field, Value
from app.review.page import Page
from app.review.results import LIVE_NAME
from app.ui.controls import Control, Menu


def _pin_names(page: Page) -> dict[int | None, str]:
    return {pin.slot: pin.name for pin in page.view.pins if pin.scenario}


class Baseline(Field):
    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, _pin_names(page))

    def read(self, page: Page) -> Value:
        return page.view.baseline

    def set(self, page: Page, value: Value) -> None:
        page.show(page.view.replace(baseline=value))


class BridgeEnd(DisplayChoice):
    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: LIVE_NAME, **_pin_names(page)})


BASELINE = Baseline("baseline", Menu("Baseline", {}), shown=lambda page: bool(_pin_names(page)))
BRIDGE_END = BridgeEnd("bridge_to", Menu("Alternative", {}))
