"""The fields for M: a setting in most models, a parameter in some, and by length or years in a GMACS model."""

from dataclasses import dataclass, replace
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
    """A value that is the same as in the model's files is stored as no change."""
    live = page.view.live
    as_it_came = configuration_of(page.data).mortality
    usual = {
        "mortality_steps_mm": _step_lengths(as_it_came),
        "mortality_block": _block(as_it_came, page) if len(as_it_came.changes) < 2 else None,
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


@dataclass(frozen=True)
class _MortalityStep(GmacsField):
    """The length of the step at `place`, counted from 0. One empty field follows the last step."""

    place: int = 0

    def is_shown(self, page: Page) -> bool:
        return super().is_shown(page) and self.place <= len(_configured(page).steps)

    def read(self, page: Page) -> Value:
        lengths = _step_lengths(_configured(page))
        return lengths[self.place] if self.place < len(lengths) else None

    def set(self, page: Page, value: Value) -> None:
        if page.live.configuration is None or not (self.is_shown(page) or value is None):
            raise InputError("this model has no such step in M")
        lengths: list[Value] = [mm for place, mm in enumerate(_step_lengths(_configured(page))) if place != self.place]
        if value in lengths:
            raise InputError(f"M changes at {value} mm already")
        if value is not None:
            lengths.append(value)
        # Sorted as padded text, so that a value which is no number reaches the options' own check.
        _change_configured(page, mortality_steps_mm=tuple(sorted({*lengths}, key=lambda mm: f"{mm:>4}")))


@dataclass(frozen=True)
class _MortalityBlock(GmacsField):
    """One end alone makes a block of one year, and emptying either takes the block away."""

    is_last_year: bool = False

    def read(self, page: Page) -> Value:
        first, last = _block(_configured(page), page) or (None, None)
        return last if self.is_last_year else first

    def set(self, page: Page, value: Value) -> None:
        if not self.is_shown(page) or not (value is None or isinstance(value, int)):
            raise InputError("enter a year, or leave it empty")
        if value is None:
            _change_configured(page, mortality_block=())
            return
        first, last = _block(_configured(page), page) or (value, value)
        block = (min(first, value), value) if self.is_last_year else (value, max(last, value))
        _change_configured(page, mortality_block=block)


class _EstimateMortality(GmacsField):
    def read(self, page: Page) -> Value:
        return page.view.live.options.estimates_mortality

    def set(self, page: Page, value: Value) -> None:
        options = page.view.live.options
        assumed = ASSUMED_MORTALITY if value else round(page.live.status.stock.base_mortality, 3)
        freed = {*options.freed, GMACS_MORTALITY} if value else {*options.freed} - {GMACS_MORTALITY}
        fixed = [(name, held_at) for name, held_at in options.fixed if name != GMACS_MORTALITY]
        priors = [(name, prior) for name, prior in options.priors if name != GMACS_MORTALITY]
        change_model(page, options=options.replace(natural_mortality=assumed, freed=freed, fixed=fixed, priors=priors))


_STEPS: dict[int | None, str] = {None: "no length", **{length: f"{length} mm" for length in LENGTHS_MM[1:]}}
GMACS_MORTALITY_FIELDS = (
    _EstimateMortality("estimate_mortality", Switch("Estimate the base M")),
    _MortalityBlock("block_first", Box("Another M from year", hint="none")),
    _MortalityBlock("block_last", Box("to year", hint="none"), is_last_year=True),
    *(
        _MortalityStep(f"step_{n}", Menu("M changes at" if n == 1 else "and again at", _STEPS), place=n - 1)
        for n in range(1, len(LENGTHS_MM))
    ),
)
