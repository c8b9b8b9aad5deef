"""The status strip: what people quote, and its change from the baseline where there is one."""

from typing import NamedTuple

from app.review.differences import describe, likelihood_basis
from app.review.page import Page
from app.review.verdict import verdict
from app.ui.blocks import Number
from app.ui.markup import render
from app.ui.units import Units
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import OFL_RULES


class Reading(NamedTuple):
    id: str
    label: str
    value: str
    change: str


def _reading(name: str, label: str, now: Number, before: Number | None) -> Reading:
    if before is None or now.value is None or before.value is None:
        return Reading(name, label, now.text, "")
    change = Number(now.value - before.value, f"+{now.spec}")
    return Reading(name, label, now.text, "" if change.shows_zero else change.text)


def _quoted(status: Assessment, units: Units) -> dict[str, tuple[str, Number]]:
    numbers = {
        "mmb": (f"MMB {status.year}", units.cell(status.mmb, 2)),
        "bmsy": ("B_MSY", units.cell(status.bmsy, 2)),
        "ratio": ("MMB/B_MSY", Number(status.ratio, ".2f")),
    }
    for rule, short in zip(OFL_RULES, ("indep.", "dep."), strict=True):
        numbers[f"ofl_{rule}"] = f"OFL {short}", units.cell(status.ofl[rule])
        numbers[f"abc_{rule}"] = f"ABC {short}", units.cell(status.abc[rule])
    return numbers


def _readings(page: Page) -> list[Reading]:
    now, before = page.live.status, page.baseline.status
    same_year, old = now.year == before.year, _quoted(before, page.units)
    readings = [
        _reading(name, label, number, old[name][1] if same_year else None)
        for name, (label, number) in _quoted(now, page.units).items()
    ]
    readings.insert(
        3, Reading("tier", "Tier", now.tier, f"was {before.tier}" if same_year and now.tier != before.tier else "")
    )
    return readings


def _likelihood(page: Page) -> Reading:
    fits = page.live.fit, page.baseline.fit
    now, before = (Number(fit.nll["total"], ".2f") for fit in fits)
    comparable = likelihood_basis(fits[0].model) == likelihood_basis(fits[1].model)
    return _reading("nll", "−log L", now, before if comparable else None)


def strip(page: Page) -> str:
    live, baseline, years = page.live, page.baseline, page.live.fit.model.years
    readings, likelihood = _readings(page), _likelihood(page)
    about = "tonnes" if page.units.tonnes else page.units.label
    if baseline.status.year != live.status.year:
        about += f"; {baseline.short_label} is for {baseline.status.year}"
    elif any(reading.change for reading in (*readings, likelihood)):
        about += f"; changes from {baseline.short_label}"
    identity = (
        describe(live.scenario, page.data, 12),
        describe(live.scenario, page.data),
        f"{page.data.name}, {years[0]}-{years[-1]}",
    )
    return render("dashboard/frame", "strip", *identity, about, readings, likelihood, live.state, verdict(page))
