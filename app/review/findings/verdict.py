"""The one list of findings on a model. The badge, the checklist, the scorecard, Decision and the minutes word it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from app.review.findings.caveats import GMACS, OLDER_DATA, caveats
from app.review.findings.estimates import LOOSE_PARAMETERS, loose_parameter_findings, soundness_findings
from app.review.findings.finding import Pending, ReviewFinding
from app.review.findings.minima import OTHER_MINIMA, could_replace_the_fit, minima_finding, other_minima_of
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
from nsrkc_core.diagnostics.retrospective import (
    GUIDELINE_IN_WORDS,
    Retrospective,
    most_peels,
    outside_guideline,
    retrospective_finding,
    within_guideline,
)
from nsrkc_core.errors import InputError, counted

STANDARD_PEELS = 10  # not the viewer's own count, or the verdict could be chosen
PLAUSIBILITY = "Plausibility"
RESIDUAL_TESTS = "Residual tests"
RETROSPECTIVE = "Retrospective"
JITTER = "Jitter"
_GRAVEST = (PLAUSIBILITY, OLDER_DATA, GMACS, OTHER_MINIMA)
State = Literal["failed", "held", "implausible", "lower", "doubtful", "checking", "unchecked", "converged"]
_HEADLINES: dict[State, str] = {
    "failed": "✕ Fit failed",
    "held": "Held",
    "implausible": "Implausible fit",
    "lower": "Lower minimum",
    "doubtful": "Doubtful fit",
    "checking": "Checking…",
    "unchecked": "Not checked",
    "converged": "✓ Converged",
}


class Verdict(NamedTuple):
    state: State
    items: list[ReviewFinding | Pending]

    @property
    def headline(self) -> str:
        return _HEADLINES[self.state]

    def _at_levels(self, *levels: str) -> list[ReviewFinding]:
        return [finding for finding in self.items if isinstance(finding, ReviewFinding) and finding.level in levels]

    @property
    def concerns(self) -> list[ReviewFinding]:
        """Those that bear on whether the numbers can be used at all come first."""
        concerns = self._at_levels("concern", "failure")
        return sorted(concerns, key=lambda finding: (finding.level != "failure", finding.check not in _GRAVEST))

    @property
    def pending(self) -> list[Pending]:
        return [finding for finding in self.items if isinstance(finding, Pending)]

    @property
    def in_order(self) -> list[ReviewFinding | Pending]:
        return [*self.concerns, *self.pending, *self._at_levels("note"), *self._at_levels("pass")]

    @property
    def tally(self) -> str:
        if self.state in ("failed", "held") or self.pending:
            return "details"
        return counted(len(self.concerns), "concern") if self.concerns else "no concerns"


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


def _residuals(page: Page, result: Result) -> Sequence[ReviewFinding | Pending]:
    tests = tested_residuals(page, result)
    return [_pending(page, RESIDUAL_TESTS)] if tests is None else residual_findings(tests)


def _loose_parameters(page: Page, result: Result) -> Sequence[ReviewFinding | Pending]:
    findings = loose_parameter_findings(page, result)
    return [_pending(page, LOOSE_PARAMETERS)] if findings is None else findings


def _plausibility(result: Result) -> ReviewFinding:
    judged = result.plausibility
    if judged.failures:
        return ReviewFinding(PLAUSIBILITY, "concern", judged.sentences, judged.sentences)
    checks = counted(sum(outcome.grade is not None for outcome in judged.outcomes), "check")
    return ReviewFinding(PLAUSIBILITY, "pass", f"The stock that this fit describes passes {checks} of its biology.")


def _pattern_for_the_record(retrospective: Retrospective) -> str:
    rho = retrospective.mohns_rho
    if rho is None:
        return "The model could not be fitted with recent years removed, so its retrospective pattern is not known."
    sentences = []
    if outside := outside_guideline(retrospective.rho_by_peels):
        worst = max(outside.values(), key=abs) if within_guideline(rho) else rho
        sentences.append(
            f"The model has tended to {'overestimate' if worst > 0 else 'underestimate'} the coming year's mature male "
            f"biomass: Mohn's rho {'is' if worst == rho else 'reaches'} {worst:.2f}, outside {GUIDELINE_IN_WORDS}."
        )
    if retrospective.failed:
        sentences.append(
            f"With recent years removed, {retrospective.failed} of {len(retrospective.peels)} fits did not converge."
        )
    return " ".join(sentences)


def _retrospective(page: Page, result: Result) -> ReviewFinding | Pending:
    try:
        retrospective = standard_retrospective(page, result)
    except InputError as error:
        for_the_record = "The model could not be tested for a retrospective pattern."
        return ReviewFinding(RETROSPECTIVE, "concern", sentence(f"It cannot be run: {error}"), for_the_record)
    if retrospective is None:
        return _pending(page, RETROSPECTIVE)
    return ReviewFinding(*retrospective_finding(retrospective), _pattern_for_the_record(retrospective))


def jitter_finding(jitter: Jitter, result: Result) -> ReviewFinding:
    failed = f" {jitter.failed} did not converge." if jitter.failed else ""
    if jitter.better_seed is not None:
        better = jitter.runs[jitter.better_seed].nll["total"]
        message = (
            f"A scattered start (seed {jitter.better_seed}) beats this fit, with −log L {better:.2f} against "
            f"{result.fit.nll['total']:.2f}."
        )
        for_the_record = "From randomly scattered starting values, the model reached a better fit than this one."
        return ReviewFinding(JITTER, "concern", message + failed, for_the_record)
    message = f"{jitter.at_same_minimum} of {len(jitter.runs)} starts reached this fit, and none beat it."
    if jitter.at_same_minimum:
        return ReviewFinding(JITTER, "pass", message + failed)
    for_the_record = "From randomly scattered starting values, the model never reached this fit again."
    return ReviewFinding(JITTER, "concern", message + failed, for_the_record)


def verdict(page: Page, result: Result) -> Verdict:
    """A jitter joins the list once someone has run it. Held estimates are no fit, so they get no further checks.

    A lower minimum that is implausible is a concern, but does not head the verdict.
    """
    findings: list[ReviewFinding | Pending] = [*soundness_findings(result), *caveats(page, result)]
    if result.fit.held:
        return Verdict("held", findings)
    minima = other_minima_of(page, result)
    jitter = page.services.cache.get(jitter_task(page, result).key)
    search = _pending(page, OTHER_MINIMA) if minima is None else minima_finding(page, result, minima)
    findings += [_plausibility(result), *_loose_parameters(page, result)]
    if not result.fit.converged:
        return Verdict("failed", [*findings, search] if minima and minima.lower else findings)
    findings += [search, *_residuals(page, result), _retrospective(page, result)]
    if jitter:
        findings.append(jitter_finding(jitter, result))
    if result.plausibility.is_implausible:
        return Verdict("implausible", findings)
    if (minima and could_replace_the_fit(minima.lower)) or (jitter and jitter.better_start):
        return Verdict("lower", findings)
    if result.plausibility.grade == "doubtful":
        return Verdict("doubtful", findings)
    if any(isinstance(finding, Pending) for finding in findings):
        return Verdict("unchecked" if gave_way(page) else "checking", findings)
    return Verdict("converged", findings)


def warnings_for_the_record(page: Page, result: Result) -> list[ReviewFinding]:
    """Those that bear on whether its numbers can be used at all, as the minutes and the report's summary give them."""
    minima = other_minima_of(page, result)
    findings = [finding for finding in soundness_findings(result) if finding.level == "failure" or result.fit.held]
    if not result.fit.held:
        findings.append(_plausibility(result))
    if minima:
        findings.append(minima_finding(page, result, minima))
    findings += caveats(page, result)
    return [finding for finding in findings if finding.level != "pass"]
