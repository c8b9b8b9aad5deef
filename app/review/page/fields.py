"""A field is a control with a value behind it. Each kind of field says how that value is read, checked and set."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from app.review.page.page import Page
from app.ui.controls import Control, Menu

Value = str | int | float | bool | None


@dataclass(frozen=True)
class Field(ABC):
    """`group` and `name` together identify the field in an action. It is drawn where `shown` is true of the page."""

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


class DisplayChoice(Field):
    """One of Display, which changes what is shown but no model."""

    group = "display"

    def read(self, page: Page) -> Value:
        return getattr(page.display, self.name)

    def set(self, page: Page, value: Value) -> None:
        page.change_display(**{self.name: value})


class ModelMenu(Field):
    """Offers the refitted models, by slot, after its control's own choices."""

    def control_on(self, page: Page) -> Control:
        assert isinstance(self.control, Menu)
        return Menu(self.control.label, {**self.control.choices, **page.view.model_names()})


class ShownModel(ModelMenu, DisplayChoice):
    pass
