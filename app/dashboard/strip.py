"""The status strip: what people quote, and its change from the baseline where there is one."""

from typing import NamedTuple

from app.review.findings.comparable import likelihood_basis
from app.review.findings.verdict import verdict
from app.review.models.decided import decided_result
from app.review.models.folders import why_not_refitted
from app.review.models.remedies import remedies
from app.review.naming.names import describe_with_data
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
_TIER_POSITION = 3  # after MMB, B_MSY and their ratio


class Reading(NamedTuple):
    id: str
    label: str
    value: str
    change: str


class _Quoted(NamedTuple):
    label: str
    number: Number


def _reading(name: str, label: str, now: Number, before: Number | None) -> Reading:
    if before is None or now.value is None or before.value is None:
        return Reading(name, label, now.text, "")
    change = Number(now.value - before.value, f"+{now.spec}")
    return Reading(name, label, now.text, "" if change.shows_zero else change.text)


def _quoted(status: Assessment | PrintedStatus, units: Units) -> dict[str, _Quoted]:
    numbers = {
        "mmb": _Quoted(f"MMB {status.year}", units.cell(status.mmb, 2)),
        "bmsy": _Quoted("B_MSY", units.cell(status.bmsy, 2)),
        "ratio": _Quoted("MMB/B_MSY", Number(status.ratio, ".2f")),
    }
    for rule, short in zip(OFL_RULES, ("indep.", "dep."), strict=True):
        numbers[f"ofl_{rule}"] = _Quoted(f"OFL {short}", units.cell(status.ofl[rule]))
        numbers[f"abc_{rule}"] = _Quoted(f"ABC {short}", units.cell(status.abc[rule]))
    return numbers


def _readings(page: Page) -> list[Reading]:
    now, before = page.in_view.status, page.baseline.status
    same_year = now.year == before.year
    old = _quoted(before, page.units)
    readings = [
        _reading(name, label, number, old[name].number if same_year else None)
        for name, (label, number) in _quoted(now, page.units).items()
    ]
    tier_change = f"was {before.tier}" if same_year and now.tier != before.tier else ""
    readings.insert(_TIER_POSITION, Reading("tier", "Tier", now.tier, tier_change))
    return readings


def _likelihood(page: Page) -> Reading:
    fit, baseline = page.live.fit, page.baseline.fit
    now = Number(fit.nll["total"], ".2f")
    before = Number(baseline.nll["total"], ".2f")
    comparable = likelihood_basis(fit.model) == likelihood_basis(baseline.model)
    return _reading("nll", "−log L", now, before if comparable else None)


def _decided(page: Page) -> str:
    if (result := decided_result(page)) is None:
        return ""
    status, rule = result.status, page.view.decision.rule
    statement = decision_statement(page, result)
    ofl = page.units.cell(status.ofl[rule]).text
    abc = page.units.cell(status.abc[rule]).text
    buffer = percent(status.rule.buffer(rule))
    return render(_FRAME, "decided", status.year, ofl, abc, buffer, result.short_label, statement)


def _output_badge(page: Page, output: OutputOnly) -> str:
    lines = [f"{output.run.description}. These are its own numbers: it is not refitted or checked here."]
    lines += why_not_refitted(page, output.folder)
    if output.run.buffer is None:
        lines.append(f"Its ABC has the baseline's buffer, {percent(output.buffer)}.")
    return render(_FRAME, "output_badge", lines)


def _badge(page: Page) -> str:
    model_verdict = verdict(page, page.live)
    buttons = {concern.check: remedies(page, concern.check) for concern in model_verdict.concerns}
    return render(_FRAME, "badge", model_verdict, buttons, list(remarks(page.live)))


def strip(page: Page) -> str:
    model, baseline, output = page.in_view, page.baseline, page.output_in_view
    readings = _readings(page)
    likelihood = None if output else _likelihood(page)
    about = "tonnes" if page.units.tonnes else page.units.label
    if baseline.status.year != model.status.year:
        about += f"; {baseline.short_label} is for {baseline.status.year}"
    elif any(reading and reading.change for reading in (*readings, likelihood)):
        about += f"; changes from {baseline.short_label}"
    years = f"{min(model.status.mmb_by_year)}-{model.status.year - 1}"
    if output:
        in_full = output.run.description
        badge = _output_badge(page, output)
        state = "output"
    else:
        in_full = describe_with_data(*page.live.definition)
        badge = _badge(page)
        state = page.live.state
    return render(
        _FRAME, "strip", model.name, in_full, years, about, readings, likelihood, state, _decided(page), badge
    )
