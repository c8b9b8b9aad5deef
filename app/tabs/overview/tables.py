"""One fit's checklist, likelihood and estimates."""

from app.review.cells import parameter_state, terms_in_use
from app.review.findings import jitter_finding, residual_findings, retrospective_finding
from app.review.results import Result
from app.review.tasks import StartRun
from app.ui.blocks import Button, Cell, Number, Table, Text
from app.ui.names import QUANTITY_NAMES, term_name
from app.ui.units import Units
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.retrospective import Retrospective
from nsrkc_core.estimation.health import Finding, check_health

_VERDICTS = {
    "pass": Text("✓ Pass", "good"),
    "concern": Text("! Concern", "concern"),
    "failure": Text("✕ Failed", "bad"),
}


def checklist(result: Result, retrospective: Retrospective | None, jitter: Jitter | None) -> Table:
    def row(finding: Finding) -> list[Cell]:
        return [finding.check, _VERDICTS[finding.level], finding.message, None]

    def not_run(check: str, reason: str) -> list[Cell]:
        return [check, Text("Not run"), reason, Button("Run", StartRun(kind=check.lower()))]

    rows = [row(finding) for finding in (*check_health(result.fit), *residual_findings(result))]
    rows.append(
        row(retrospective_finding(retrospective))
        if retrospective
        else not_run("Retrospective", "Shows whether new data keep revising biomass the same way.")
    )
    rows.append(
        row(jitter_finding(jitter, result))
        if jitter
        else not_run("Jitter", "This likelihood has local minima, so run it after any large change.")
    )
    return Table(
        "checklist",
        "Review checklist",
        "A concern is something to look at, not a rejection.",
        ["Check", "Result", "Reason", ""],
        rows,
        wide=True,
    )


def likelihood(result: Result) -> Table:
    fit = result.fit
    rows: list[list[Cell]] = [
        [
            term_name(term),
            None if term == "FLOOR" else Number(fit.model.options.weight(term), "g"),
            Number(fit.nll[term], ",.2f"),
        ]
        for term in terms_in_use([result])
    ]
    rows.append(["Total", None, Number(fit.nll["total"], ",.2f")])
    return Table(
        "likelihood",
        "Negative log-likelihood",
        "Lower is a closer fit.",
        ["Component", "Weight", "−log L"],
        rows,
        strong=[len(rows) - 1],
    )


def derived(result: Result, units: Units) -> Table:
    status = result.status
    values = {"mmb": status.mmb, "bmsy": status.bmsy, **{f"ofl_{rule}": ofl for rule, ofl in status.ofl.items()}}
    rows: list[list[Cell]] = [
        [QUANTITY_NAMES[key], *map(units.cell, result.intervals.get(key, (value, None, None, None)))]
        for key, value in values.items()
    ]
    columns = ["Quantity", "Estimate", "SE", "2.5%", "97.5%"]
    return Table(
        "derived",
        f"Management quantities ({units.label})",
        "Delta-method errors, with lognormal intervals.",
        columns,
        rows,
    )


def parameters(result: Result) -> Table:
    fit = result.fit
    rows: list[list[Cell]] = [
        [
            p.label,
            Number(fit.estimates[p.name]),
            Number(fit.standard_errors.get(p.name)),
            Number(p.lower, "g"),
            Number(p.upper, "g"),
            parameter_state(result, p.name),
        ]
        for p in fit.model.parameters
        if p.name in fit.estimates
    ]
    caption = (
        f"{fit.parameter_count} are free; the recruitment deviations sum to 0. "
        "Fix or move any of them in the side panel."
    )
    return Table(
        "parameters",
        "Parameter estimates",
        caption,
        ["Parameter", "Estimate", "SE", "Lower", "Upper", "Note"],
        rows,
        wide=True,
    )
