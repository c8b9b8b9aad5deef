"""Fixing one parameter or, while the estimates are held, moving it. The viewer sees and types natural units."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from app.review.models.changes import change_model
from app.review.page.actions import Action
from app.review.page.fields import DisplayChoice, Field, Value
from app.review.page.page import Page
from app.ui.blocks import Button
from app.ui.controls import Box, Control, Menu, Slider, Switch
from app.ui.markup import render
from nsrkc_core.dataset.gmacs.priors import PRIORS, Prior
from nsrkc_core.dataset.gmacs.wording import capital
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.gmacs.scales import Natural, natural_values
from nsrkc_core.model.options import GMACS_MORTALITY
from nsrkc_core.model.parameters import Parameter

SLIDER_STEPS = 200
SLIDER_REACH = 5  # in standard errors
_WIDEST_LOG_REACH = 1.5  # on a log scale, beyond which the steps near the estimate would be too coarse
_ROUNDING = 1e-4  # a value that is shown with five digits can be this share beyond the bound that it is at
_ON_ITS_LOG = "on_its_log"  # the kind of a prior from a link or a folder that the natural value has no name for


def _chosen(page: Page) -> str:
    estimates = page.live.fit.estimates
    return page.display.parameter if page.display.parameter in estimates else next(iter(estimates))


def _parameter(page: Page, name: str = "") -> Parameter:
    """The one of that name, or else the chosen one."""
    model = page.live.fit.model
    return model.parameters[model.positions[name or _chosen(page)]]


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
            {parameter.name: parameter.quantity.label for parameter in parameters if parameter.role != "setting"},
        )

    def read(self, page: Page) -> Value:
        return _chosen(page)


def _slider_range(parameter: Parameter, reference: Fit) -> tuple[float, float]:
    """In the natural unit, around the estimate and within the bounds."""
    reach = SLIDER_REACH * reference.standard_errors.get(parameter.name, 0) or math.inf
    if parameter.quantity.is_logged:
        reach = min(reach, _WIDEST_LOG_REACH)
    estimate = reference.estimates[parameter.name]
    return parameter.quantity.natural_range(
        max(parameter.lower, estimate - reach), min(parameter.upper, estimate + reach)
    )


def _stored_value(parameter: Parameter, natural: float) -> float:
    quantity = parameter.quantity
    low, high = quantity.natural_range(parameter.lower, parameter.upper)
    within = min(max(natural, low), high)
    if not math.isclose(natural, within, rel_tol=_ROUNDING):
        bounds = quantity.range_in_words(parameter.lower, parameter.upper)
        raise InputError(f"{quantity.label} must be from {bounds}, not {natural:g}")
    return min(max(quantity.stored(within), parameter.lower), parameter.upper)


class ParameterValue(Field):
    def control_on(self, page: Page) -> Control:
        parameter = _parameter(page)
        label, unit = "Move it to" if page.view.live.held_at else self.control.label, parameter.quantity.unit
        low, high = _slider_range(parameter, _estimating(page, parameter.name))
        if high <= low:
            return Box(label, unit=unit)
        digits = -math.floor(math.log10((high - low) / SLIDER_STEPS * 2))
        step = 10.0**-digits
        ends = round(math.ceil(low / step) * step, digits), round(math.floor(high / step) * step, digits)
        return Slider(label, *ends, step, unit)

    def read(self, page: Page) -> Value:
        parameter = _parameter(page)
        return float(f"{parameter.quantity.natural(page.live.fit.estimates[parameter.name]):.5g}")

    def set(self, page: Page, value: Value) -> None:
        if not isinstance(value, int | float):
            raise InputError("enter a number, or press Release to estimate this parameter again")
        live, parameter = page.view.live, _parameter(page)
        change = {parameter.name: _stored_value(parameter, value)}
        if live.held_at:
            page.change_live(moved=dict(live.moved) | change)
        else:
            page.change_live(options=live.options.replace(fixed=dict(live.options.fixed) | change))


def _natural(page: Page) -> Natural | None:
    """GMACS's own parameter behind the chosen one. A recruitment deviation has none."""
    model = page.live.fit.model
    position = model.positions[_chosen(page)]
    return model.naturals[position] if position < len(model.naturals) else None


def _gmacs_value(page: Page) -> float:
    fit = page.live.fit
    return natural_values(fit.model.naturals, fit.values.tolist())[fit.model.positions[_chosen(page)]]


class IsEstimated(Field):
    """Off fixes the parameter where it is. On also frees one that a GMACS model's files fix."""

    def read(self, page: Page) -> Value:
        return _parameter(page).role != "fixed"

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


def _prior_kinds(natural: Natural) -> list[str]:
    """Those that can be had in the natural unit."""
    if natural.quantity.is_logged:
        return ["lognormal"]
    return [kind for kind, row in PRIORS.items() if not (row.positive and natural.parameter.lower < 0)]


def _new_prior(page: Page, natural: Natural, kind: Value) -> Prior:
    """At the estimate, and a tenth of it wide, or narrower where it must fit between the bounds."""
    if kind not in _prior_kinds(natural):
        raise InputError("choose one of the kinds that are listed")
    centre = float(f"{natural.quantity.natural(_gmacs_value(page)):.3g}")
    prior = Prior(kind=kind, centre=centre, sd=abs(centre) / 10 if centre else 1)
    if prior.row.bounded:
        lower, upper = natural.parameter.lower, natural.parameter.upper
        room = min(prior.sd, (upper - lower) / 10)
        return prior.replace(centre=min(max(centre, lower + 2 * room), upper - 2 * room), sd=room)
    return prior.replace(sd=0.1) if prior.row.sd_is_relative else prior


def _natural_prior(page: Page) -> Prior | None:
    natural, prior = _natural(page), _prior(page)
    return natural.quantity.natural_prior(prior) if natural and prior else None


def _set_prior(page: Page, natural: Natural, prior: Prior | None) -> None:
    options = page.view.live.options
    stored = natural.quantity.stored_prior(prior) if prior else None
    change_model(page, options=options.replace(priors={**dict(options.priors), _chosen(page): stored}))


class PriorKind(Field):
    def control_on(self, page: Page) -> Control:
        natural, prior = _natural(page), _prior(page)
        assert natural is not None
        quantity = natural.quantity
        choices: dict[str | None, str] = {None: "none", **{kind: kind for kind in _prior_kinds(natural)}}
        if prior and not _natural_prior(page):
            choices[_ON_ITS_LOG] = f"{prior.kind} on its log ({prior.centre:g}, {prior.sd:g})"
        chosen = _parameter(page).quantity
        if (quantity.label, quantity.unit) == (chosen.label, chosen.unit):
            return Menu(self.control.label, choices)
        # GMACS has no such parameter as the chosen one, and takes the prior on its nearest.
        return Menu(f"Prior on {quantity.label}, now {quantity.in_words(_gmacs_value(page), 4)}", choices)

    def read(self, page: Page) -> Value:
        if prior := _natural_prior(page):
            return prior.kind
        return _ON_ITS_LOG if _prior(page) else None

    def set(self, page: Page, value: Value) -> None:
        if value == self.read(page):
            return
        natural = _natural(page)
        if natural is None or not self.is_shown(page):
            raise InputError("this parameter takes no prior")
        _set_prior(page, natural, None if value is None else _new_prior(page, natural, value))


@dataclass(frozen=True)
class PriorNumber(Field):
    """One of the two numbers of the chosen parameter's prior."""

    number: Literal["centre", "sd"] = "centre"

    def is_shown(self, page: Page) -> bool:
        return _natural_prior(page) is not None

    def control_on(self, page: Page) -> Control:
        natural, prior = _natural(page), _natural_prior(page)
        assert natural is not None and prior is not None
        centre_word, sd_word = prior.row.words
        if self.number == "centre":
            return Box(f"Its {centre_word}", unit=natural.quantity.unit)
        return Box(f"Its {sd_word}", unit="" if prior.row.sd_is_relative else natural.quantity.unit)

    def read(self, page: Page) -> Value:
        prior = _natural_prior(page)
        return float(f"{getattr(prior, self.number):.6g}") if prior else None

    def set(self, page: Page, value: Value) -> None:
        if value == self.read(page):
            return
        natural, prior = _natural(page), _natural_prior(page)
        if natural is None or prior is None:
            raise InputError("choose a kind of prior first")
        _set_prior(page, natural, prior.replace(**{self.number: value}))


PARAMETER_FIELDS = (
    ChosenParameter("parameter", Menu("Parameter", {})),
    ParameterValue("parameter_value", Box("Fix it at")),
    IsEstimated("is_estimated", Switch("Estimate it"), lambda page: not page.view.live.held_at),
    PriorKind("prior_kind", Menu("Prior", {}), _takes_a_prior),
    PriorNumber("prior_centre", Box("Its centre"), number="centre"),
    PriorNumber("prior_sd", Box("Its SD"), number="sd"),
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
    rows = []
    for name, value in (dict(live.options.fixed) | dict(live.moved)).items():
        quantity = _parameter(page, name).quantity
        rows.append(
            (f"{capital(quantity.label)} =", quantity.in_words(value), Button("Release", Release(parameter=name)))
        )
    for name, prior in live.options.priors:
        quantity = model.naturals[model.positions[name]].quantity
        back = Button("Remove", Release(parameter=name, what="prior"))
        rows.append((f"{capital(quantity.label)} has", quantity.prior_in_words(prior), back))
    for name in live.options.freed:
        if name != GMACS_MORTALITY:
            back = Button("Fix again", Release(parameter=name, what="freed"))
            rows.append((f"{capital(_parameter(page, name).quantity.label)} is", "estimated", back))
    return render("dashboard/frame", "set_by_hand", rows)
