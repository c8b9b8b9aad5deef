"""The health of a fit's estimates, with a parameter that does not move the OFL as a note."""

from collections.abc import Iterator

from app.review.findings.finding import ReviewFinding
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.page.running import when_ready
from app.services.cache import content_key
from app.services.jobs import Task
from app.services.services import fit_key
from nsrkc_core.diagnostics.loose_parameters import OFL_MOVED, loose_parameters, ofl_changes, try_other_values
from nsrkc_core.errors import with_and
from nsrkc_core.estimation import health
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.model import Model

LOOSE_PARAMETERS = "Bounds and uninformed parameters"
_FOR_THE_RECORD = {
    health.CONVERGENCE: "The model's estimates are not those of a converged fit, so its numbers cannot be relied on.",
    health.FLOORS: "The model cannot account for the catch or for growth, so its numbers cannot be relied on.",
    health.HESSIAN: "The uncertainty of the model's estimates could not be worked out, so the OFL has no interval.",
}


def soundness_findings(result: Result) -> Iterator[ReviewFinding]:
    """Convergence, floors and the Hessian. Retention is left to the table of plausibility."""
    for check, level, message in result.health:
        if check in _FOR_THE_RECORD:
            yield ReviewFinding(check, level, message, "" if level == "pass" else _FOR_THE_RECORD[check])


def _ofl_changes(page: Page, result: Result) -> dict[int, float] | None:
    """None until the refits are done. A fit that failed has no OFL to move."""
    fit = result.fit
    if not fit.converged or not loose_parameters(fit):
        return {}
    if LOOSE_PARAMETERS not in result.checks:
        key = content_key("loose", fit_key(fit.model), fit.values.tobytes())
        trials = when_ready(page, Task(LOOSE_PARAMETERS, key, lambda progress: try_other_values(fit, progress)))
        if trials is None:
            return None
        result.checks[LOOSE_PARAMETERS] = ofl_changes(fit, trials, result.scenario.harvest)
    return result.checks[LOOSE_PARAMETERS]


def _subject_of(model: Model, position: int) -> str:
    """What a biologist calls the thing that a parameter describes."""
    for curve in model.curves:
        if position in (*range(curve.first, curve.first + curve.size), *curve.direct, *curve.reads, curve.multiplier):
            return curve.name
    if position in model.inputs.indices["catchability"]:
        return "catchability"
    if position in model.inputs.indices["extra_variance"]:
        return "the precision of an index"
    if position >= model.inputs.recruitment_at:
        return "recruitment"
    if position in range(model.inputs.growth_at, model.inputs.growth_at + 3):
        return "growth"
    return "part of the model"


def _judged(fit: Fit, check: str, facts: str, positions: list[int], changes: dict[int, float]) -> ReviewFinding:
    """A note only if every one of these parameters was tried, and none moved an OFL."""
    moving = [position for position in positions if changes.get(position, 0.0) > OFL_MOVED]
    untried = [position for position in positions if position not in changes]
    if not moving and not untried:
        return ReviewFinding(
            check, "note", f"{facts} Refits with other values move neither OFL by over {OFL_MOVED:.0%}."
        )
    subjects = with_and(dict.fromkeys(_subject_of(fit.model, position) for position in moving or untried))
    unsettled = f"The data do not settle the model's estimate of {subjects}"
    if not moving:
        unknown = "Whether that moves the OFL could not be tested."
        return ReviewFinding(check, "concern", f"{facts} {unknown}", f"{unsettled}. {unknown}")
    largest = max(changes[position] for position in moving)
    return ReviewFinding(
        check,
        "concern",
        f"{facts} Another value of {health.labels_of(fit, moving)} moves an OFL by up to {largest:.0%}.",
        f"{unsettled}, and another value moves the OFL by up to {largest:.0%}.",
    )


def loose_parameter_findings(page: Page, result: Result) -> list[ReviewFinding] | None:
    """None until it is known whether they move the OFL."""
    fit = result.fit
    if (changes := _ofl_changes(page, result)) is None:
        return None
    findings = []
    if on_bounds := health.on_bounds(fit):
        findings.append(_judged(fit, health.BOUNDS, health.on_bounds_in_words(fit), on_bounds, changes))
    else:
        findings.append(ReviewFinding(health.BOUNDS, "pass", health.on_bounds_in_words(fit)))
    if uninformed := health.uninformed(fit):
        findings.append(_judged(fit, health.UNINFORMED, health.uninformed_in_words(fit), uninformed, changes))
    if flat := health.barely_informed(fit):
        findings.append(_judged(fit, health.UNINFORMED, health.barely_informed_in_words(fit), flat, changes))
    return findings
