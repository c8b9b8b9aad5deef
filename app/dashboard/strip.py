"""The status strip: what people quote, and its change from the baseline where there is one."""

from typing import NamedTuple

from app.review.findings.comparable import likelihood_basis
from app.review.findings.verdict import verdict
from app.review.models.decided import decided_result
from app.review.models.folders import why_not_refitted
from app.review.models.remedies import remedies
from app.review.naming.names import describe
from app.review.page.page import Page
from app.review.page.results import OutputOnly, PrintedStatus
from app.review.wording.findings import remarks
from app.review.wording.status import decision_statement
from app.ui.blocks import Number
from app.ui.markup import render
from app.ui.units import Units, percent
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import OFL_RULES

_FRAME = "dashboard/frame"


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


def _quoted(status: Assessment | PrintedStatus, units: Units) -> dict[str, tuple[str, Number]]:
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
    now, before = page.in_view.status, page.baseline.status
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


def _decided(page: Page) -> str:
    if (result := decided_result(page)) is None:
        return ""
    status, rule, statement = result.status, page.view.decision.rule, decision_statement(page, result)
    ofl, abc = (page.units.cell(amounts[rule]).text for amounts in (status.ofl, status.abc))
    whose = f"{result.short_label}, {percent(status.rule.buffer(rule))}"
    return render(_FRAME, "decided", status.year, ofl, abc, whose, statement)


def _output_badge(page: Page, run: OutputOnly) -> str:
    lines = [f"{run.run.description}. These are its own numbers: it is not refitted or checked here."]
    lines += why_not_refitted(page, run.folder)
    lines += [f"Its ABC has the baseline's buffer, {percent(run.buffer)}."] * (run.run.buffer is None)
    return render(_FRAME, "output_badge", lines)


def _badge(page: Page) -> str:
    found = verdict(page, page.live)
    buttons = {item.check: remedies(page, item.check) for item in found.concerns}
    return render(_FRAME, "badge", found, buttons, list(remarks(page.live)))


def strip(page: Page) -> str:
    model, baseline, run = page.in_view, page.baseline, page.output_in_view
    readings, likelihood = _readings(page), None if run else _likelihood(page)
    about = "tonnes" if page.units.tonnes else page.units.label
    if baseline.status.year != model.status.year:
        about += f"; {baseline.short_label} is for {baseline.status.year}"
    elif any(reading and reading.change for reading in (*readings, likelihood)):
        about += f"; changes from {baseline.short_label}"
    years = f"{min(model.status.mmb_by_year)}-{model.status.year - 1}"
    in_full = run.run.description if run else f"{describe(page.view.live, page.data)}; {page.data.name}"
    badge, state = (_output_badge(page, run), "output") if run else (_badge(page), page.live.state)
    return render(
        _FRAME, "strip", model.name, in_full, years, about, readings, likelihood, state, _decided(page), badge
    )
