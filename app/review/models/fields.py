"""The kinds of field that set a scenario's settings."""

from app.review.models.changes import change_model
from app.review.models.decided import change_decision
from app.review.naming.settings import Setting
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.ui.controls import Box, Control, Menu
from app.ui.names import FORMULA_NAMES
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.rule import rule_for
from nsrkc_core.harvest.tier4 import fleet_share_years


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


def _follows_the_decision(page: Page) -> bool:
    """Whether the model in view is the chosen one, or a variation of it."""
    return page.follows_the_decision(page.view.live_slot())


class FormulaChoice(HarvestSetting):
    """Shows the formula in use by its name, though a scenario holds the model's own as None."""

    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, FORMULA_NAMES)

    def read(self, page: Page) -> Value:
        return page.live.status.ofl_formula

    def set(self, page: Page, value: Value) -> None:
        if _follows_the_decision(page):
            change_decision(page, formula=value)
            return
        rule = page.view.live.harvest.replace(ofl_formula=value)
        page.change_live(harvest=rule_for(page.live.fit, rule))


class FleetShareYear(HarvestSetting):
    """Its empty box shows the year in use."""

    def control_on(self, page: Page) -> Control:
        status = page.live.status
        years = fleet_share_years(status.stock, status.rule)
        year = years.start if self.name == "fleet_share_first_year" else years.stop - 1
        return Box(self.control.label, hint=str(year))

    def set(self, page: Page, value: Value) -> None:
        model = page.live.fit.model
        if value is not None and not model.is_gmacs:
            raise InputError("only a GMACS model splits F among its fleets")
        if isinstance(value, int | float) and not model.years[0] <= value <= model.years[-1]:
            raise InputError(f"this must be one of the model's years, {model.years[0]}-{model.years[-1]}")
        super().set(page, value)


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
    """The decided model has the decided buffer, so for that one this is the decision's field."""

    def read(self, page: Page) -> Value:
        return getattr(page.live.scenario.harvest, self.name)

    def set(self, page: Page, value: Value) -> None:
        decision = page.view.decision
        if _follows_the_decision(page) and decision.is_made and self.name == f"buffer_{decision.rule}":
            if value is None:
                raise InputError("type the decided buffer, such as 30%")
            change_decision(page, buffer=checked_buffer(value))
        else:
            super().set(page, checked_buffer(value))
