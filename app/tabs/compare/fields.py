"""Choosing among the pinned models."""

from app.review.fields import DisplayChoice, Field, Value
from app.review.page import Page
from app.review.results import LIVE_NAME
from app.ui.controls import Control, Menu


class Baseline(Field):
    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, page.view.model_names())

    def read(self, page: Page) -> Value:
        return page.view.baseline

    def set(self, page: Page, value: Value) -> None:
        page.show(page.view.replace(baseline=value))


class BridgeEnd(DisplayChoice):
    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: LIVE_NAME, **page.view.model_names()})


BASELINE = Baseline("baseline", Menu("Baseline", {}), shown=lambda page: bool(page.view.model_names()))
BRIDGE_END = BridgeEnd("bridge_to", Menu("Alternative", {}))
