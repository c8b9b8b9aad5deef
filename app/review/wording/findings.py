"""A model's findings where they are read: the line above a section, the badge's remarks, and a table of checks."""

from collections.abc import Iterator, Sequence

from app.review.findings.finding import Pending, ReviewFinding
from app.review.findings.verdict import verdict, warnings_for_the_record
from app.review.models.mortality import is_set_by_hand
from app.review.page.page import Page
from app.review.page.results import Result
from app.state.view import FitSpec
from app.ui.blocks import Cell, Note, Number, Text
from nsrkc_core.estimation.health import CONVERGENCE, FLOORS, failure_cause
from nsrkc_core.harvest.gmacs_ofl import EXTENSION_NOTE
from nsrkc_core.model.options import ASSUMED_MORTALITY, TERM_NAMES

_TERMS_LISTED = 4
_LEAST_CHANGE = 0.005  # in −log L: any less would be shown as 0.00
_IN_THE_NO_FIT_NOTE = (CONVERGENCE, FLOORS)
_LEVELS = {
    "pass": Text("✓ Pass", "good"),
    "concern": Text("! Concern", "concern"),
    "note": Text("Note"),
    "pending": Text("Not yet"),
    "failure": Text("✕ Failed", "bad"),
}


def _held_note(page: Page, held_at: FitSpec) -> Note:
    fit = page.live.fit
    held = page.services.fitted(held_at).nll
    changes = {term: fit.nll[term] - held[term] for term in fit.nll}
    changed = [term for term in TERM_NAMES if abs(changes[term]) >= _LEAST_CHANGE]
    largest = sorted(changed, key=lambda term: -abs(changes[term]))
    parts = ", ".join(f"{TERM_NAMES[term]} {Number(changes[term], '+.2f').text}" for term in largest[:_TERMS_LISTED])
    moved = f"−log L has changed by {Number(changes['total'], '+.2f').text}, most in: {parts}." if parts else ""
    advice = "Move M, or open “Fix or move a parameter”."
    return Note(f"The estimates are held, so this is not a fit. {moved or advice} {failure_cause(fit)}", "concern")


def no_fit_note(page: Page) -> Note | None:
    """Where the numbers in view are not those of a converged fit."""
    live = page.live
    if live.state == "failed":
        return Note(f"The fit failed, and these are only its last estimates. {failure_cause(live.fit)}", "bad")
    return _held_note(page, live.scenario.held_at) if live.scenario.held_at else None


def remarks(result: Result) -> Iterator[str]:
    """What helps to read a model's numbers, and is no concern."""
    options = result.scenario.options
    if options.mortality_form == "by_length":
        base = f"The base M stays the setting, {options.natural_mortality:g}"
        yield f"M is estimated by length here. {base}, and only sets the length-independent F_OFL."
    elif options.estimates_mortality:
        value = f"{result.fit.estimates[options.mortality_parameter]:.3f}"
        error = result.fit.standard_errors.get(options.mortality_parameter)
        if is_set_by_hand(result):
            yield f"M is set by hand to {value}. To estimate it again, release it in “Fix or move a parameter”."
        else:
            with_error = f"{value} (SE {error:.3f})" if error else value
            yield (
                f"M is estimated at {with_error}, and sets F_OFL under both rules in "
                f"place of {ASSUMED_MORTALITY:g}. Moving the M slider fixes it."
            )
    if result.fit.model.is_gmacs:
        yield EXTENSION_NOTE


def finding_rows(findings: Sequence[ReviewFinding | Pending]) -> list[list[Cell]]:
    return [[finding.check, _LEVELS[finding.level], finding.message] for finding in findings]


def concerns_for_the_record(page: Page, result: Result) -> list[str]:
    """The badge's concerns, gravest first, as the Team would put them to the SSC.

    A page that is on screen gives only those whose checks have ended. Any other waits for them.
    """
    return list(dict.fromkeys(concern.for_the_record for concern in verdict(page, result).concerns))


def record_notes(page: Page) -> list[Note]:
    """For a file, which has no badge: all that must stand beside the numbers of the page's model."""
    warnings = warnings_for_the_record(page, page.live)
    no_fit = no_fit_note(page)
    notes = [no_fit] if no_fit else []
    notes += [Note(warning.message, "concern") for warning in warnings if warning.check not in _IN_THE_NO_FIT_NOTE]
    notes += [Note(remark) for remark in remarks(page.live)]
    return notes
