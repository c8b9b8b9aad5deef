"""The one list of findings on a model. The badge, the checklist, the scorecard, Decision and the minutes word it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from app.review.findings.caveats import GMACS, OLDER_DATA, caveats
from app.review.findings.minima import OTHER_MINIMA, minima_finding, other_minima_of
from app.review.findings.residual_tests import ResidualTest, residual_findings, residual_tests
from app.review.findings.tasks import jitter_task, retrospective_task
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.page.running import gave_way, when_ready
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.ui.blocks import sentence
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.retrospective import Retrospective, most_peels, retrospective_finding
from nsrkc_core.errors import InputError, counted
from nsrkc_core.estimation.health import Finding

STANDARD_PEELS = 10  # not the viewer's own count, or the verdict could be chosen
RETENTION = "Retention"
RESIDUAL_TESTS = "Residual tests"
RETROSPECTIVE = "Retrospective"
_GRAVEST = (RETENTION, OLDER_DATA, GMACS, OTHER_MINIMA)
State = Literal["failed", "held", "implausible", "lower", "checking", "unchecked", "converged"]
_HEADLINES: dict[State, str] = {
    "failed": "✕ Fit failed",
    "held": "Held",
    "implausible": "Implausible fit",
    "lower": "Lower minimum",
    "checking": "Checking…",
    "unchecked": "Not checked",
    "converged": "✓ Converged",
}


class Pending(NamedTuple):
    """A check without a result so far."""

    check: str
    message: str
    level: str = "pending"


class Verdict(NamedTuple):
    state: State
    items: list[Finding | Pending]

    @property
    def headline(self) -> str:
        return _HEADLINES[self.state]

    @property
    def concerns(self) -> list[Finding | Pending]:
        """Those that bear on whether the numbers can be used at all come first."""
        concerns = (finding for finding in self.items if finding.level in ("concern", "failure"))
        return sorted(concerns, key=lambda finding: (finding.level != "failure", finding.check not in _GRAVEST))

    @property
    def tally(self) -> str:
        if self.state in ("failed", "held") or any(isinstance(finding, Pending) for finding in self.items):
            return "details"
        return counted(len(self.concerns), "concern") if self.concerns else "no concerns"


def is_implausible(result: Result) -> bool:
    return any(finding.check == RETENTION for finding in result.health)


def _pending(page: Page, check: str) -> Pending:
    return Pending(check, "Not checked: the server is busy." if gave_way(page) else "Checking…")


def tested_residuals(page: Page, result: Result) -> list[ResidualTest] | None:
    if RESIDUAL_TESTS not in result.checks:
        key = content_key("residuals", fit_key(result.fit.model), result.fit.values.tobytes())
        tests = when_ready(page, Task(RESIDUAL_TESTS, key, lambda progress: residual_tests(result)))
        if tests is None:
            return None
        result.checks[RESIDUAL_TESTS] = tests
    return result.checks[RESIDUAL_TESTS]


def standard_retrospective(page: Page, result: Result) -> Retrospective | None:
    if RETROSPECTIVE not in result.checks:
        peels = min(STANDARD_PEELS, most_peels(result.fit, result.scenario.harvest))
        if peels < 1:
            raise InputError("there are too few years to peel")
        if (retrospective := when_ready(page, retrospective_task(result, peels))) is None:
            return None
        result.checks[RETROSPECTIVE] = retrospective
    return result.checks[RETROSPECTIVE]


def _residuals(page: Page, result: Result) -> Sequence[Finding | Pending]:
    tests = tested_residuals(page, result)
    return [_pending(page, RESIDUAL_TESTS)] if tests is None else residual_findings(tests)


def _retrospective(page: Page, result: Result) -> Finding | Pending:
    try:
        retrospective = standard_retrospective(page, result)
    except InputError as error:
        return Finding(RETROSPECTIVE, "concern", sentence(f"It cannot be run: {error}"))
    return _pending(page, RETROSPECTIVE) if retrospective is None else retrospective_finding(retrospective)


def jitter_finding(jitter: Jitter, result: Result) -> Finding:
    failed = f" {jitter.failed} did not converge." if jitter.failed else ""
    if jitter.better_seed is not None:
        better = jitter.runs[jitter.better_seed].nll["total"]
        message = (
            f"A scattered start (seed {jitter.better_seed}) beats this fit, with −log L {better:.2f} against "
            f"{result.fit.nll['total']:.2f}."
        )
        return Finding("Jitter", "concern", message + failed)
    message = f"{jitter.at_same_minimum} of {len(jitter.runs)} starts reached this fit, and none beat it."
    return Finding("Jitter", "pass" if jitter.at_same_minimum else "concern", message + failed)


def verdict(page: Page, result: Result) -> Verdict:
    """A jitter joins the list once someone has run it. Held estimates are no fit, so they get no further checks.

    A lower minimum that is not plausible is a concern, but does not head the verdict.
    """
    findings: list[Finding | Pending] = [*result.health, *caveats(page, result)]
    if result.fit.held:
        return Verdict("held", findings)
    minima = other_minima_of(page, result)
    jitter = page.services.cache.get(jitter_task(page, result).key)
    search = _pending(page, OTHER_MINIMA) if minima is None else minima_finding(page, result, minima)
    if not result.fit.converged:
        return Verdict("failed", [*findings, search] if minima and minima.lower else findings)
    findings += [search, *_residuals(page, result), _retrospective(page, result)]
    if jitter:
        findings.append(jitter_finding(jitter, result))
    if is_implausible(result):
        return Verdict("implausible", findings)
    lower_minima = minima.lower if minima else []
    if any(not minimum.implausible for minimum in lower_minima) or (jitter and jitter.better_start):
        return Verdict("lower", findings)
    if any(isinstance(finding, Pending) for finding in findings):
        return Verdict("unchecked" if gave_way(page) else "checking", findings)
    return Verdict("converged", findings)


def warnings_for_the_record(page: Page, result: Result) -> list[Finding]:
    """Those that bear on whether its numbers can be used at all, as the minutes and the report's summary give them."""
    minima = other_minima_of(page, result)
    findings = [
        finding
        for finding in result.health
        if finding.level == "failure" or finding.check == RETENTION or result.fit.held
    ]
    if minima:
        findings.append(minima_finding(page, result, minima))
    findings += caveats(page, result)
    return [finding for finding in findings if finding.level != "pass"]
