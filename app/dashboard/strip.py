"""The status strip: what people quote, and its change from the baseline."""

from collections.abc import Iterator
from typing import NamedTuple

from app.review.differences import describe, likelihood_basis
from app.review.page import Page
from app.review.verdict import verdict
from app.ui.blocks import Number
from app.ui.markup import render
from nsrkc_core.harvest.rule import OFL_RULES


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


def strip(page: Page) -> str:
    live, years = page.live, page.live.fit.model.years
    identity = describe(live.scenario, 12), describe(live.scenario), f"{page.data.name}, {years[0]}-{years[-1]}"
    readings, baseline = list(_readings(page)), page.baseline
    against = f"changes from {baseline.short_label}"
    if baseline.status.year != live.status.year:
        readings = [reading._replace(change="") for reading in readings]
        against = f"{baseline.short_label} is for {baseline.status.year}, so no changes"
    numbers = readings, against, "tonnes" if page.units.tonnes else page.units.label
    return render("dashboard/frame", "strip", *identity, *numbers, live.state, verdict(page))
