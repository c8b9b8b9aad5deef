"""A field is a control with a value behind it. Each kind of field says how that value is read, checked and set."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from app.review.changes import change_model
from app.review.page import Page
from app.state.view import Scenario
from app.ui.controls import Control, Menu
from nsrkc_core.errors import InputError

Value = str | int | float | bool | None


@dataclass(frozen=True)
class Field(ABC):
    """`group` and `name` together identify the field in a request. It is drawn where `shown` is true of the page."""

    group: ClassVar[str] = ""
    name: str
    control: Control
    shown: Callable[[Page], bool] = lambda page: True

    @property
    def id(self) -> str:
        return f"{self.group}.{self.name}" if self.group else self.name

    def is_shown(self, page: Page) -> bool:
        return self.shown(page)

    def control_on(self, page: Page) -> Control:
        """For a field whose choices or range depend on the page."""
        return self.control

    @abstractmethod
    def read(self, page: Page) -> Value: ...

    @abstractmethod
    def set(self, page: Page, value: Value) -> None:
        """Raises InputError, which is shown beside the field, if the value will not do."""


class ScenarioSetting(Field):
    """A value in one of a scenario's groups of settings, which checks it."""

    def value_in(self, scenario: Scenario) -> Value:
        return getattr(getattr(scenario, self.group), self.name)

    def read(self, page: Page) -> Value:
        return self.value_in(page.view.live)


class ModelOption(ScenarioSetting):
    """One of ModelOptions. Setting it refits."""

    group = "options"

    def is_shown(self, page: Page) -> bool:
        return page.view.live.options.has(self.name) and self.shown(page)

    def set(self, page: Page, value: Value) -> None:
        change_model(page, options=page.view.live.options.replace(**{self.name: value}))


class HarvestSetting(ScenarioSetting):
    """One of HarvestRule. Setting it never refits."""

    group = "harvest"

    def set(self, page: Page, value: Value) -> None:
        page.change_live(harvest=page.view.live.harvest.replace(**{self.name: value}))


class HandlingMortality(ScenarioSetting):
    """The model's and the harvest rule's, set together. An older link can hold two values, which read as words."""

    group = "options"

    def value_in(self, scenario: Scenario) -> Value:
        model, ofl = scenario.options.handling_mortality, scenario.harvest.handling_mortality
        return model if model == ofl else f"{model:.10g} in the model and {ofl:.10g} in the OFL"

    def set(self, page: Page, value: Value) -> None:
        live, change = page.view.live, {self.name: value}
        change_model(page, options=live.options.replace(**change), harvest=live.harvest.replace(**change))


class DisplayChoice(Field):
    """One of Display, which changes what is shown but no model."""

    group = "display"

    def read(self, page: Page) -> Value:
        return getattr(page.display, self.name)

    def set(self, page: Page, value: Value) -> None:
        page.change_display(**{self.name: value})


def checked_buffer(value: Value) -> Value:
    if isinstance(value, int | float) and value >= 1:
        raise InputError("a buffer is a share under 1: for 25%, type 0.25 or 25%")
    return value


class AbcBuffer(HarvestSetting):
    def set(self, page: Page, value: Value) -> None:
        super().set(page, checked_buffer(value))


class PinMenu(Field):
    """Offers the pinned models, by slot, after its control's own choices."""

    def control_on(self, page: Page) -> Control:
        assert isinstance(self.control, Menu)
        return Menu(self.control.label, {**self.control.choices, **page.view.model_names()})


class ShownPin(PinMenu, DisplayChoice):
    pass
