"""The fields for M: a setting in most models, a parameter in some, and by length or years in a GMACS model."""

from dataclasses import replace
from typing import Any

from app.review.models.changes import change_model
from app.review.models.fields import ModelOption
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.review.page.results import Result
from app.ui.controls import Box, Control, Menu, Switch
from nsrkc_core.dataset.gmacs.configuration import Mortality
from nsrkc_core.dataset.gmacs.default import configuration_of
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.model.options import ASSUMED_MORTALITY, GMACS_MORTALITY


def is_set_by_hand(result: Result) -> bool:
    return result.scenario.options.mortality_parameter in dict((*result.scenario.options.fixed, *result.scenario.moved))


class NaturalMortality(ModelOption):
    """Where M is estimated this shows the estimate, and setting it fixes M or, in held estimates, moves it."""

    def control_on(self, page: Page) -> Control:
        if not page.view.live.options.estimates_mortality:
            return self.control
        return replace(self.control, label="M, set by hand" if is_set_by_hand(page.live) else "M, as estimated")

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


def _configured(page: Page) -> Mortality:
    assert page.live.configuration is not None
    return page.live.configuration.mortality


def _change_configured(page: Page, **changes: Any) -> None:
    """What comes back to the model's own is no longer a change."""
    live = page.view.live
    own = configuration_of(page.data).mortality
    usual = {
        "mortality_steps_mm": _step_lengths(own),
        "mortality_block": _block(own, page) if len(own.changes) < 2 else None,
    }
    changes = {name: None if value == usual[name] else value for name, value in changes.items()}
    change_model(page, options=live.options.replace(**changes))


def _step_lengths(mortality: Mortality) -> tuple[int, ...]:
    return tuple(LENGTHS_MM[step.length_class] for step in mortality.steps)


def _block(mortality: Mortality, page: Page) -> tuple[int, ...]:
    years = mortality.changes[0].years if mortality.changes else None
    return (years.first, years.last or page.data.last_year) if years else ()


class GmacsField(Field):
    group = "gmacs"

    def is_shown(self, page: Page) -> bool:
        return page.live.configuration is not None and self.shown(page)


class _MortalityStep(GmacsField):
    """Its name ends with its place among the steps."""

    def is_shown(self, page: Page) -> bool:
        return super().is_shown(page) and int(self.name[-1]) <= len(_configured(page).steps) + 1

    def read(self, page: Page) -> Value:
        return dict(enumerate(_step_lengths(_configured(page)), 1)).get(int(self.name[-1]))

    def set(self, page: Page, value: Value) -> None:
        if page.live.configuration is None or not (self.is_shown(page) or value is None):
            raise InputError("this model has no such step in M")
        lengths: list[Any] = list(_step_lengths(_configured(page)))
        lengths[int(self.name[-1]) - 1 : int(self.name[-1])] = [] if value is None else [value]
        _change_configured(page, mortality_steps_mm=tuple(sorted({*lengths}, key=lambda mm: f"{mm:>4}")))


class _MortalityBlock(GmacsField):
    """One end alone makes a block of one year, and emptying either takes the block away."""

    def read(self, page: Page) -> Value:
        return (_block(_configured(page), page) or (None, None))[self.name.endswith("last")]

    def set(self, page: Page, value: Value) -> None:
        if not self.is_shown(page) or not (value is None or isinstance(value, int)):
            raise InputError("enter a year, or leave it empty")
        first, last = _block(_configured(page), page) or (value or 0,) * 2
        block = (
            ()
            if value is None
            else (min(first, value), value)
            if self.name.endswith("last")
            else (value, max(last, value))
        )
        _change_configured(page, mortality_block=block)


class _EstimateMortality(GmacsField):
    def read(self, page: Page) -> Value:
        return page.view.live.options.estimates_mortality

    def set(self, page: Page, value: Value) -> None:
        options = page.view.live.options
        assumed = ASSUMED_MORTALITY if value else round(page.live.status.stock.base_mortality, 3)
        freed = {*options.freed, GMACS_MORTALITY} if value else {*options.freed} - {GMACS_MORTALITY}
        by_hand = {
            name: [pair for pair in getattr(options, name) if pair[0] != GMACS_MORTALITY]
            for name in ("fixed", "priors")
        }
        change_model(page, options=options.replace(natural_mortality=assumed, freed=freed, **by_hand))


_STEPS: dict[int | None, str] = {None: "no length", **{length: f"{length} mm" for length in LENGTHS_MM[1:]}}
GMACS_MORTALITY_FIELDS = (
    _EstimateMortality("estimate_mortality", Switch("Estimate the base M")),
    *(
        _MortalityStep(f"step_{n}", Menu("M changes at" if n == 1 else "and again at", _STEPS))
        for n in range(1, len(LENGTHS_MM))
    ),
    _MortalityBlock("block_first", Box("Another M from the year", hint="none")),
    _MortalityBlock("block_last", Box("to the year", hint="none")),
)
