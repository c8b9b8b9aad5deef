"""The kinds of field that set a scenario's settings."""

from app.review.models.changes import change_model
from app.review.naming.settings import Setting
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from nsrkc_core.errors import InputError


class ModelOption(Field):
    """One of ModelOptions. Setting it refits."""

    group = "options"

    def is_shown(self, page: Page) -> bool:
        return page.view.live.options.has(self.name) and self.shown(page)

    def read(self, page: Page) -> Value:
        return getattr(page.view.live.options, self.name)

    def set(self, page: Page, value: Value) -> None:
        change_model(page, options=page.view.live.options.replace(**{self.name: value}))


class HarvestSetting(Field):
    """One of HarvestRule. Setting it never refits."""

    group = "harvest"

    def read(self, page: Page) -> Value:
        return getattr(page.view.live.harvest, self.name)

    def set(self, page: Page, value: Value) -> None:
        page.change_live(harvest=page.view.live.harvest.replace(**{self.name: value}))


class HandlingMortality(Field):
    """The model's and the harvest rule's, set together."""

    group = "options"

    def read(self, page: Page) -> Value:
        return Setting(self.name, self.control).value_in(page.view.live)

    def set(self, page: Page, value: Value) -> None:
        live = page.view.live
        change = {self.name: value}
        change_model(page, options=live.options.replace(**change), harvest=live.harvest.replace(**change))


def checked_buffer(value: Value) -> Value:
    if isinstance(value, int | float) and value >= 1:
        raise InputError("a buffer is a share under 1: for 25%, type 0.25 or 25%")
    return value


class AbcBuffer(HarvestSetting):
    def set(self, page: Page, value: Value) -> None:
        super().set(page, checked_buffer(value))
