"""What must be said above every tab for as long as it holds."""

from collections.abc import Iterator

from app.review.gmacs import form_notes
from app.review.handling import handling_notes
from app.review.minima import UseDefaultStart, minimum_notes
from app.review.mortality import mortality_notes
from app.review.page import Page
from app.review.status import empty_catches
from app.state.view import FitSpec
from app.ui.blocks import Button, Note, Number
from nsrkc_core.estimation.health import failure_cause, implausible_retention
from nsrkc_core.model.options import TERM_NAMES
from nsrkc_core.model.presets import PRESETS

_TERMS_LISTED = 4


def _held_note(page: Page, held_at: FitSpec) -> Note:
    fit, held = page.live.fit, page.services.fitted(held_at).nll
    changes = {term: fit.nll[term] - held[term] for term in fit.nll}
    largest = sorted((term for term in TERM_NAMES if abs(changes[term]) >= 0.005), key=lambda term: -abs(changes[term]))
    parts = ", ".join(f"{TERM_NAMES[term]} {Number(changes[term], '+.2f').text}" for term in largest[:_TERMS_LISTED])
    moved = f"−log L has changed by {Number(changes['total'], '+.2f').text}, most in: {parts}." if parts else ""
    advice = "Move M, or open “Fix or move a parameter”."
    return Note(f"The estimates are held, so this is not a fit. {moved or advice} {failure_cause(fit)}", "concern")


def standing_notes(page: Page) -> Iterator[Note]:
    live = page.live
    if live.state == "failed":
        yield Note(f"The fit failed, and these are only its last estimates. {failure_cause(live.fit)}", "bad")
    elif live.scenario.held_at:
        yield _held_note(page, live.scenario.held_at)
    back = [Button("Back to the default fit", UseDefaultStart())] * bool(live.scenario.options.start)
    odd = [Note(finding.message, "concern", buttons=back) for finding in implausible_retention(live.fit)]
    yield from odd
    yield from minimum_notes(page)
    if back:
        text = "This is another minimum than the one that the usual starting values lead to."
        yield Note(text, "concern", buttons=() if odd else back)
    yield from handling_notes(page)
    if inferred := PRESETS[live.scenario.model].inferred:
        yield Note(f"Model {live.scenario.model} is inferred: {inferred}.", "concern")
    yield from mortality_notes(live)
    yield from form_notes(live)
    if empty := empty_catches(live.fit, year := live.fit.model.years[-1]):
        yield Note(f"The data have no {' or '.join(empty)} catch for {year}, so the model takes it as 0.", "concern")
