"""Choosing among the models."""

from app.review.page.fields import ModelMenu, ShownModel, Value
from app.review.page.page import Page
from app.ui.controls import Menu


class Baseline(ModelMenu):
    def read(self, page: Page) -> Value:
        return page.view.baseline

    def set(self, page: Page, value: Value) -> None:
        page.show(page.view.replace(baseline=value))


BASELINE = Baseline("baseline", Menu("Baseline", {}), shown=lambda page: bool(page.view.model_names()))
BRIDGE_END = ShownModel("bridge_to", Menu("Alternative", {None: "the model in view"}))
