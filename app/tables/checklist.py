"""The review checklist."""

from collections.abc import Iterator

from app.blocks import Button, Cell, Table, Text
from app.results import Result
from app.tables.residuals import composition_tests, index_tests
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.retrospective import RHO_GUIDELINE, Retrospective
from nsrkc_core.estimation.health import Finding, check_health

_VERDICTS = {
    "pass": Text("✓ Pass", "good"),
    "concern": Text("! Concern", "concern"),
    "failure": Text("✕ Failed", "bad"),
}


def left_out_note(failed: int, what: str) -> str:
    return f" {failed} of the {what} did not converge and {'is' if failed == 1 else 'are'} left out." if failed else ""


def retrospective_finding(found: Retrospective) -> Finding:
    if found.mohns_rho is None:
        return Finding("Retrospective", "concern", "No peel converged, so there is no Mohn's rho.")
    where = "within" if found.within_guideline else "outside"
    message = (
        f"Mohn's rho is {found.mohns_rho:.3f} over {len(found.peels) - found.failed} peels, {where} the guideline of "
        f"{RHO_GUIDELINE[0]} to {RHO_GUIDELINE[1]:.2f}."
    )
    level = "pass" if found.within_guideline and not found.failed else "concern"
    return Finding("Retrospective", level, message + left_out_note(found.failed, "peels"))  # type: ignore[arg-type]


def jitter_finding(found: Jitter, result: Result) -> Finding:
    failed = left_out_note(found.failed, "starts")
    if found.better_seed is not None:
        better = found.runs[found.better_seed].nll["total"]
        message = (
            f"Seed {found.better_seed} beats this fit, with −log L {better:.2f} against {result.fit.nll['total']:.2f}."
        )
        return Finding("Jitter", "concern", message + failed)
    message = f"{found.at_same_minimum} of {len(found.runs)} starts reached this fit, and none beat it."
    return Finding("Jitter", "pass" if found.at_same_minimum else "concern", message + failed)


def _residual_findings(result: Result) -> Iterator[Finding]:
    tests = [*index_tests(result.fit), *composition_tests(result.fit)]
    if runs := [f"{test.name}, p = {test.runs_p_value:.3f}" for test in tests if test.runs_fail]:
        yield Finding("Runs tests", "concern", f"Residuals run on one side for too long in: {'; '.join(runs)}.")
    else:
        yield Finding("Runs tests", "pass", "No index or mean length stays on one side of the fit for too long.")
    if spread := [f"{test.name}, {test.sdnr.value:.2f}" for test in tests if test.sdnr and not test.sdnr.passes]:
        yield Finding("Residual spread", "concern", f"SDNR is outside its 95% range in: {'; '.join(spread)}.")
    else:
        yield Finding("Residual spread", "pass", "Every SDNR is within its 95% range.")


def checklist(result: Result, retrospective: Retrospective | None, jitter: Jitter | None) -> Table:
    def row(finding: Finding) -> list[Cell]:
        return [finding.check, _VERDICTS[finding.level], finding.message, None]

    def not_run(check: str, reason: str) -> list[Cell]:
        return [check, Text("Not run"), reason, Button("Run", {"type": "run", "kind": check.lower()})]

    rows = [row(finding) for finding in (*check_health(result.fit), *_residual_findings(result))]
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
