"""The fields for M, which is a setting in most models and a parameter in those that estimate it."""

from collections.abc import Iterator
from dataclasses import replace

from app.review.changes import change_model
from app.review.fields import ModelOption, Value
from app.review.page import Page
from app.review.results import Result
from app.ui.blocks import Note
from app.ui.controls import Control
from nsrkc_core.errors import InputError
from nsrkc_core.model.options import ASSUMED_MORTALITY


def _set_by_hand(result: Result) -> bool:
    return result.scenario.options.mortality_parameter in dict((*result.scenario.options.fixed, *result.scenario.moved))


class NaturalMortality(ModelOption):
    """Where M is estimated this shows the estimate, and setting it fixes M or, in held estimates, moves it."""

    def control_on(self, page: Page) -> Control:
        if not page.view.live.options.estimates_mortality:
            return self.control
        return replace(self.control, label="M, set by hand" if _set_by_hand(page.live) else "M, as estimated")

    def read(self, page: Page) -> Value:
        if not page.view.live.options.estimates_mortality:
            return super().read(page)
        return round(page.live.fit.estimates[page.view.live.options.mortality_parameter], 3)

    def set(self, page: Page, value: Value) -> None:
        live = page.view.live
        if not live.options.estimates_mortality:
            super().set(page, value)
        elif not isinstance(value, int | float):
            raise InputError("enter a number, or release M under “Fix or move a parameter”")
        elif live.held_at:
            page.change_live(moved={**dict(live.moved), live.options.mortality_parameter: value})
        else:
            change_model(page, options=live.options.with_mortality(value))


class MortalityForm(ModelOption):
    def set(self, page: Page, value: Value) -> None:
        """An assumed M means nothing once M is estimated."""
        unused = {"natural_mortality": ASSUMED_MORTALITY} if value == "estimated" else {}
        change_model(page, options=page.view.live.options.replace(mortality_form=value, **unused))


def mortality_notes(result: Result) -> Iterator[Note]:
    options = result.scenario.options
    if options.mortality_form == "by_length":
        base = f"The base M stays the setting, {options.natural_mortality:g}"
        yield Note(f"M is estimated by length here. {base}, and only sets the length-independent F_OFL.")
    elif options.estimates_mortality:
        value = f"{result.fit.estimates[options.mortality_parameter]:.3f}"
        if _set_by_hand(result):
            yield Note(f"M is set by hand to {value}. To estimate it again, release it in “Fix or move a parameter”.")
            return
        if error := result.fit.standard_errors.get(options.mortality_parameter):
            value += f" (SE {error:.3f})"
        yield Note(
            f"M is estimated at {value}, and sets F_OFL under both rules in place of {ASSUMED_MORTALITY:g}. "
            "Moving the M slider fixes it."
        )
