"""Fixing one parameter or, while the estimates are held, moving it."""

import math
from collections.abc import Iterable
from typing import Any, Literal

from app.review.models.changes import change_model
from app.review.page.actions import Action
from app.review.page.fields import DisplayChoice, Field, Value
from app.review.page.page import Page
from app.ui.blocks import Button
from app.ui.controls import Box, Control, Menu, Slider, Switch
from app.ui.markup import render
from nsrkc_core.dataset.gmacs.priors import PRIORS, Prior
from nsrkc_core.dataset.gmacs.wording import prior_in_words
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.gmacs.scales import Natural, natural_values
from nsrkc_core.model.options import GMACS_MORTALITY

_PRIOR_KINDS: dict[str | None, str] = {None: "none", **{kind: kind for kind in PRIORS}}
SLIDER_STEPS = 200
SLIDER_REACH = 5  # in standard errors


def _chosen(page: Page) -> str:
    estimates = page.live.fit.estimates
    return page.display.parameter if page.display.parameter in estimates else next(iter(estimates))


def _estimating(page: Page, name: str) -> Fit:
    """The fit in which this parameter is estimated. It stands still while the parameter is moved."""
    live = page.view.live
    if not live.held_at and name not in dict(live.options.fixed):
        return page.live.fit
    spec = live.held_at or live.spec
    options = spec.options.replace(fixed=[pair for pair in spec.options.fixed if pair[0] != name])
    return page.services.fitted(spec.replace(options=options))


class ChosenParameter(DisplayChoice):
    def control_on(self, page: Page) -> Control:
        parameters = page.live.fit.model.parameters
        return Menu(
            self.control.label,
            {parameter.name: parameter.label for parameter in parameters if parameter.role != "setting"},
        )

    def read(self, page: Page) -> Value:
        return _chosen(page)


class ParameterValue(Field):
    def control_on(self, page: Page) -> Control:
        model = page.live.fit.model
        name = _chosen(page)
        parameter = model.parameters[model.positions[name]]
        reference = _estimating(page, name)
        low, high = parameter.lower, parameter.upper
        if reach := SLIDER_REACH * reference.standard_errors.get(name, 0):
            low = max(low, reference.estimates[name] - reach)
            high = min(high, reference.estimates[name] + reach)
        digits = -math.floor(math.log10((high - low) / SLIDER_STEPS * 2))
        step = 10.0**-digits
        ends = round(math.ceil(low / step) * step, digits), round(math.floor(high / step) * step, digits)
        return Slider("Move it to" if page.view.live.held_at else self.control.label, *ends, step)

    def read(self, page: Page) -> Value:
        return float(f"{page.live.fit.estimates[_chosen(page)]:.5g}")

    def set(self, page: Page, value: Value) -> None:
        if not isinstance(value, int | float):
            raise InputError("enter a number, or press Release to estimate this parameter again")
        live = page.view.live
        name = _chosen(page)
        if live.held_at:
            page.change_live(moved={**dict(live.moved), name: value})
        else:
            page.change_live(options=live.options.replace(fixed={**dict(live.options.fixed), name: value}))


def _natural(page: Page) -> Natural | None:
    """GMACS's own parameter behind the chosen one. A recruitment deviation has none."""
    model = page.live.fit.model
    position = model.positions[_chosen(page)]
    return model.naturals[position] if position < len(model.naturals) else None


def _natural_value(page: Page) -> float:
    fit = page.live.fit
    return natural_values(fit.model.naturals, fit.values.tolist())[fit.model.positions[_chosen(page)]]


class IsEstimated(Field):
    """Off fixes the parameter where it is. On also frees one that a GMACS model's files fix."""

    def read(self, page: Page) -> Value:
        model = page.live.fit.model
        return model.parameters[model.positions[_chosen(page)]].role != "fixed"

    def set(self, page: Page, value: Value) -> None:
        options = page.view.live.options
        name = _chosen(page)
        natural = _natural(page)
        fixed = {other: fixed_at for other, fixed_at in options.fixed if other != name}
        if not value:
            change_model(page, options=options.replace(fixed={**fixed, name: page.live.fit.estimates[name]}))
        elif natural and not natural.parameter.estimated:
            change_model(page, options=options.replace(fixed=fixed, freed=[*options.freed, name]))
        elif name not in dict(options.fixed) and not self.read(page):
            raise InputError("the control file estimates no recruitment deviation in that year")
        else:
            change_model(page, options=options.replace(fixed=fixed))


def _takes_a_prior(page: Page) -> bool:
    natural = _natural(page)
    return natural is not None and natural.parameter.estimated and not natural.scale.as_variance


def _prior(page: Page) -> Prior | None:
    natural = _natural(page)
    return natural.parameter.prior if natural and _takes_a_prior(page) else None


def _new_prior(page: Page, kind: str) -> Prior:
    """At the estimate, and a tenth of it wide, or narrower where it must fit between the bounds."""
    centre = float(f"{_natural_value(page):.3g}")
    natural = _natural(page)
    prior = Prior(kind=kind, centre=centre, sd=abs(centre) / 10 if centre else 1)
    if natural and prior.row.bounded:
        lower, upper = natural.parameter.lower, natural.parameter.upper
        room = min(prior.sd, (upper - lower) / 10)
        return prior.replace(centre=min(max(centre, lower + 2 * room), upper - 2 * room), sd=room)
    return prior.replace(sd=0.1) if prior.row.sd_is_relative else prior


class PriorPart(Field):
    """The kind, centre or sd of the chosen parameter's prior. The field's name says which, as in `prior_sd`."""

    @property
    def _part(self) -> str:
        return self.name.removeprefix("prior_")

    def control_on(self, page: Page) -> Control:
        natural = _natural(page)
        prior = _prior(page)
        if prior is None or self._part == "kind":
            return Menu(f"Prior on {natural and natural.label}, now {_natural_value(page):.4g}", _PRIOR_KINDS)
        centre_word, sd_word = prior.row.words
        return Box(f"Its {sd_word if self._part == 'sd' else centre_word}")

    def read(self, page: Page) -> Value:
        prior = _prior(page)
        return getattr(prior, self._part) if prior else None

    def set(self, page: Page, value: Value) -> None:
        if value == self.read(page):
            return
        if not self.is_shown(page):
            raise InputError("this parameter takes no prior")
        options = page.view.live.options
        prior = _prior(page)
        if prior and self._part != "kind":
            prior = prior.replace(**{self._part: value})
        elif value is not None:
            prior = _new_prior(page, str(value))
        else:
            prior = None
        change_model(page, options=options.replace(priors={**dict(options.priors), _chosen(page): prior}))


PARAMETER_FIELDS = (
    ChosenParameter("parameter", Menu("Parameter", {})),
    ParameterValue("parameter_value", Box("Fix it at")),
    IsEstimated("is_estimated", Switch("Estimate it"), lambda page: not page.view.live.held_at),
    PriorPart("prior_kind", Menu("Prior", _PRIOR_KINDS), _takes_a_prior),
    *(PriorPart(f"prior_{part}", Box(part), lambda page: _prior(page) is not None) for part in ("centre", "sd")),
)


class Release(Action):
    """Takes back one thing that was set by hand."""

    name = "release"
    parameter: str
    what: Literal["value", "prior", "freed"] = "value"

    def apply(self, page: Page) -> None:
        def others(pairs: Iterable[tuple[str, Any]]) -> list[tuple[str, Any]]:
            return [pair for pair in pairs if pair[0] != self.parameter]

        live = page.view.live
        options = live.options
        if self.what == "value":
            page.change_live(options=options.replace(fixed=others(options.fixed)), moved=others(live.moved))
        elif self.what == "prior":
            change_model(page, options=options.replace(priors=others(options.priors)))
        else:
            change_model(page, options=options.replace(freed={*options.freed} - {self.parameter}))


def set_by_hand(page: Page) -> str:
    live, model = page.view.live, page.live.fit.model
    rows = [
        (f"{model.parameters[model.positions[name]].label} =", f"{value:g}", Button("Release", Release(parameter=name)))
        for name, value in {**dict(live.options.fixed), **dict(live.moved)}.items()
    ]
    for name, prior in live.options.priors:
        back = Button("Remove", Release(parameter=name, what="prior"))
        rows.append((f"{model.naturals[model.positions[name]].label} has", prior_in_words(prior), back))
    for name in live.options.freed:
        if name != GMACS_MORTALITY:
            back = Button("Fix again", Release(parameter=name, what="freed"))
            rows.append((f"{name.replace('_', ' ')} is", "estimated", back))
    return render("dashboard/frame", "set_by_hand", rows)
