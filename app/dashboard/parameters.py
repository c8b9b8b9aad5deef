"""Fixing one parameter or, while the estimates are held, moving it."""

import math

from app.review.actions import Action
from app.review.fields import DisplayChoice, Field, Value
from app.review.page import Page
from app.ui.blocks import Button
from app.ui.controls import Box, Control, Menu, Slider
from app.ui.markup import render
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit

SLIDER_STEPS = 200
SLIDER_REACH = 5  # in standard errors


def _chosen(page: Page) -> str:
    estimates = page.live.fit.estimates
    return page.display.parameter if page.display.parameter in estimates else next(iter(estimates))


def _estimating(page: Page, name: str) -> Fit:
    """The fit in which this parameter is estimated. It stands still while the parameter is moved."""
    spec = page.view.live.held_at or page.view.live.spec
    options = spec.options.replace(fixed=[pair for pair in spec.options.fixed if pair[0] != name])
    return page.services.fitted(spec.replace(options=options))


class ChosenParameter(DisplayChoice):
    def control_on(self, page: Page) -> Control:
        parameters = page.live.fit.model.parameters
        return Menu(self.control.label, {own.name: own.label for own in parameters if own.role != "setting"})

    def read(self, page: Page) -> Value:
        return _chosen(page)


class ParameterValue(Field):
    def control_on(self, page: Page) -> Control:
        model, name = page.live.fit.model, _chosen(page)
        parameter, reference = model.parameters[model.positions[name]], _estimating(page, name)
        low, high = parameter.lower, parameter.upper
        if reach := SLIDER_REACH * reference.standard_errors.get(name, 0):
            low, high = max(low, reference.estimates[name] - reach), min(high, reference.estimates[name] + reach)
        digits = -math.floor(math.log10((high - low) / SLIDER_STEPS * 2))
        step = 10.0**-digits
        ends = round(math.ceil(low / step) * step, digits), round(math.floor(high / step) * step, digits)
        return Slider("Move it to" if page.view.live.held_at else self.control.label, *ends, step)

    def read(self, page: Page) -> Value:
        return float(f"{page.live.fit.estimates[_chosen(page)]:.5g}")

    def set(self, page: Page, value: Value) -> None:
        if not isinstance(value, int | float):
            raise InputError("enter a number, or press Release to estimate this parameter again")
        live, name = page.view.live, _chosen(page)
        if live.held_at:
            page.change_live(moved={**dict(live.moved), name: value})
        else:
            page.change_live(options=live.options.replace(fixed={**dict(live.options.fixed), name: value}))


PARAMETER_FIELDS = (
    ChosenParameter("parameter", Menu("Parameter", {})),
    ParameterValue("parameter_value", Box("Fix it at")),
)


class Release(Action):
    name = "release"
    parameter: str

    def apply(self, page: Page) -> None:
        live = page.view.live
        fixed, moved = (
            [pair for pair in pairs if pair[0] != self.parameter] for pairs in (live.options.fixed, live.moved)
        )
        page.change_live(options=live.options.replace(fixed=fixed), moved=moved)


def set_by_hand(page: Page) -> str:
    live, model = page.view.live, page.live.fit.model
    rows = [
        (model.parameters[model.positions[name]].label, f"{value:g}", Button("Release", Release(parameter=name)))
        for name, value in {**dict(live.options.fixed), **dict(live.moved)}.items()
    ]
    return render("dashboard/frame", "set_by_hand", rows)
