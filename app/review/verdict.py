"""The one list of checks on a fit, which both the badge and the review checklist show."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from app.review.minima import is_kept, lower_minima_of, minimum_in_words
from app.review.page import Page
from app.review.residual_tests import residual_findings
from app.review.results import Result
from app.review.running import gave_way, when_ready
from app.review.tasks import cached_result, retrospective_task
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from app.ui.blocks import sentence
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.minima import Minimum
from nsrkc_core.diagnostics.retrospective import Retrospective, most_peels, retrospective_finding
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.health import Finding, check_health, implausible_retention

STANDARD_PEELS = 10  # not the viewer's own count, or the verdict could be chosen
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
        return [item for item in self.items if item.level in ("concern", "failure")]

    @property
    def tally(self) -> str:
        if self.state in ("failed", "held") or any(isinstance(item, Pending) for item in self.items):
            return "details"
        return f"{len(self.concerns) or 'no'} concern{'s' * (len(self.concerns) != 1)}"


def _pending(page: Page, check: str) -> Pending:
    return Pending(check, "Not checked: the server is busy." if gave_way(page) else "Checking…")


def _search(page: Page, found: list[Minimum] | None) -> Finding | Pending:
    if found is None:
        return _pending(page, "Other minima")
    if found:
        kept = " The Team keeps this fit." * is_kept(page, page.live)
        words = minimum_in_words(found[0], page.live, page.units)
        return Finding("Other minima", "concern", f"The likelihood has a lower minimum: {words}{kept}")
    return Finding("Other minima", "pass", "No better fit was found from other starting values.")


def _residuals(page: Page) -> Sequence[Finding | Pending]:
    live = page.live
    key = content_key("residuals", fit_key(live.fit.model), live.fit.values.tobytes())
    found = when_ready(page, Task("Residual tests", key, lambda progress: list(residual_findings(live))))
    return [_pending(page, "Residual tests")] if found is None else found


def standard_retrospective(page: Page, result: Result) -> Retrospective | None:
    peels = min(STANDARD_PEELS, most_peels(result.fit, result.scenario.harvest))
    if peels < 1:
        raise InputError("there are too few years to peel")
    return when_ready(page, retrospective_task(result, peels))


def _retrospective(page: Page) -> Finding | Pending:
    try:
        found = standard_retrospective(page, page.live)
    except InputError as error:
        return Finding("Retrospective", "concern", sentence(f"It cannot be run: {error}"))
    return _pending(page, "Retrospective") if found is None else retrospective_finding(found)


def jitter_finding(found: Jitter, result: Result) -> Finding:
    failed = f" {found.failed} did not converge." if found.failed else ""
    if found.better_seed is not None:
        better, own = found.runs[found.better_seed].nll["total"], result.fit.nll["total"]
        message = (
            f"A scattered start (seed {found.better_seed}) beats this fit, with −log L {better:.2f} against {own:.2f}."
        )
        return Finding("Jitter", "concern", message + failed)
    message = f"{found.at_same_minimum} of {len(found.runs)} starts reached this fit, and none beat it."
    return Finding("Jitter", "pass" if found.at_same_minimum else "concern", message + failed)


def verdict(page: Page) -> Verdict:
    """A jitter joins the list once someone has run it. Held estimates are no fit, so they get no further checks."""
    live = page.live
    items: list[Finding | Pending] = [*check_health(live.fit)]
    if live.fit.held:
        return Verdict("held", items)
    minima, jitter = lower_minima_of(page, live), cached_result(page, "jitter")
    if not live.fit.converged:
        return Verdict("failed", [*items, _search(page, minima)] if minima else items)
    items += [_search(page, minima), *_residuals(page), _retrospective(page)]
    items += [jitter_finding(jitter, live)] if jitter else []
    if any(implausible_retention(live.fit)):
        return Verdict("implausible", items)
    if minima or (jitter and jitter.better_start):
        return Verdict("lower", items)
    if any(isinstance(item, Pending) for item in items):
        return Verdict("unchecked" if gave_way(page) else "checking", items)
    return Verdict("converged", items)
