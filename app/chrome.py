"""Everything around the open tab: the status strip, the side panel, the tabs and the notices."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app import fields
from app.actions.pins import describe
from app.actions.settings import chosen_parameter
from app.blocks import Button, Number
from app.differences import likelihood_basis
from app.fields import Field, menu, radio
from app.markup import render
from app.page import Page
from app.standing import draft_notes, standing_notes
from app.tabs import TABS, open_section, open_tab
from nsrkc_core.estimation.health import check_health
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import OFL_RULES
from nsrkc_core.model.presets import PRESETS

SLIDER_STEPS = 200
_MODELS = {name: f"{name.replace('-', ' ')}: {model.description}" for name, model in PRESETS.items()}
_MAIN_FIELDS = (
    menu("model", "Model", _MODELS),
    fields.NATURAL_MORTALITY,
    fields.LAST_YEAR,
    *fields.BUFFERS,
    radio("mode", "On a change", {"refit": "Refit", "hold": "Hold estimates"}),
)
_UNITS = (radio("display.units", "Units", {"lb": "million lb", "t": "tonnes"}),)


class Reading(NamedTuple):
    """One number of the status strip, and its change from the baseline."""

    id: str
    label: str
    value: str
    change: str


def _readings(page: Page) -> Iterator[Reading]:
    now, before, units = page.live.status, page.baseline.status, page.units

    def reading(name: str, label: str, value: float, old: float, biomass: bool = True, decimals: int = 3) -> Reading:
        shown = units.cell(value, decimals) if biomass else Number(value, f".{decimals}f")
        change = units.cell(value - old, decimals, "+") if biomass else Number(value - old, f"+.{decimals}f")
        return Reading(name, label, shown.text, "same" if change.shows_zero else change.text)

    yield reading("mmb", f"MMB {now.year}", now.mmb, before.mmb, decimals=2)
    yield reading("bmsy", "B_MSY", now.bmsy, before.bmsy, decimals=2)
    yield reading("ratio", "MMB/B_MSY", now.ratio, before.ratio, False, 2)
    yield Reading("tier", "Tier", now.tier, "same" if now.tier == before.tier else f"was {before.tier}")
    yield reading("f_ofl", "F_OFL", now.f_ofl, before.f_ofl, False)
    for rule, short in zip(OFL_RULES, ("indep.", "dep."), strict=True):
        yield reading(f"ofl_{rule}", f"OFL {short}", now.ofl[rule], before.ofl[rule])
        yield reading(f"abc_{rule}", f"ABC {short}", now.abc[rule], before.abc[rule])
    fit = reading("nll", "−log L", page.live.fit.nll["total"], page.baseline.fit.nll["total"], False, 2)
    comparable = likelihood_basis(page.live.fit.model) == likelihood_basis(page.baseline.fit.model)
    yield fit if comparable else fit._replace(change="n/c")


def _reference(page: Page, name: str) -> Fit:
    """The fit in which the chosen parameter is estimated. It stands still while the parameter is moved."""
    spec = page.view.live.held_at or page.view.live.spec
    options = spec.options.replace(fixed=[pair for pair in spec.options.fixed if pair[0] != name])
    return page.services.fitted(spec.replace(options=options))


def _parameter_fields(page: Page) -> tuple[Field, ...]:
    model, name = page.live.fit.model, chosen_parameter(page)
    parameter, reference = model.parameters[model.positions[name]], _reference(page, name)
    low, high = parameter.lower, parameter.upper
    if error := reference.standard_errors.get(name):
        low, high = max(low, reference.estimates[name] - 5 * error), min(high, reference.estimates[name] + 5 * error)
    digits = -math.floor(math.log10((high - low) / SLIDER_STEPS * 2))
    step = 10.0**-digits
    span = (round(math.ceil(low / step) * step, digits), round(math.floor(high / step) * step, digits), step)
    choices = {own.name: own.label for own in model.parameters if own.role != "setting"}
    label = "Move it to" if page.view.live.held_at else "Fix it at"
    return menu("display.parameter", "Parameter", choices), Field("parameter_value", label, "slider", span=span)


def field_regions(page: Page) -> dict[str, Sequence[Field]]:
    return {
        "main": _MAIN_FIELDS,
        "units": _UNITS,
        "parameter": _parameter_fields(page),
        "weights": fields.WEIGHTS,
        "structure": fields.STRUCTURE,
        "constants": fields.CONSTANTS,
        "controls": tuple(open_section(page).fields(page)),
    }


def _set_by_hand(page: Page) -> str:
    live, fit = page.view.live, page.live.fit
    rows = [
        (
            fit.model.parameters[fit.model.positions[name]].label,
            f"{value:g}",
            Button("Release", {"type": "release", "parameter": name}),
        )
        for name, value in {**dict(live.options.fixed), **dict(live.moved)}.items()
    ]
    return render("chrome", "set_by_hand", rows)


def markup_regions(page: Page) -> dict[str, str]:
    live, years = page.live, page.live.fit.model.years
    data = f"{page.data.name}, {years[0]}-{years[-1]}"
    strip = (
        describe(live.scenario, 12),
        describe(live.scenario),
        data,
        list(_readings(page)),
        page.baseline.short_label,
        "tonnes" if page.units.tonnes else page.units.label,
    )
    return {
        "strip": render("chrome", "strip", *strip, live.state, check_health(live.fit)),
        "tabs": render("chrome", "tabs", TABS, open_tab(page)),
        "sections": render("chrome", "sections", open_tab(page), open_section(page)),
        "source": render("chrome", "source", page.data.name, page.view.live),
        "by_hand": _set_by_hand(page),
        "standing": render("blocks", "notes", [*standing_notes(page), *draft_notes(page)], True),
    }


def notices(page: Page) -> str:
    return render("chrome", "notices", page.notices)


def jobs(page: Page) -> str:
    running = [
        (ticket.label, page.services.jobs.status(ticket.id).share, Button("Cancel", {"type": "cancel", "kind": kind}))
        for kind, ticket in page.session.jobs.items()
        if ticket.running
    ]
    return render("chrome", "jobs", running)
