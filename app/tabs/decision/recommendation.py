"""The Team's recommendation, in its own words to the SSC.

So it names no file, button or parameter, gives no instruction, and quotes no number that the Team did not take.
"""

from collections.abc import Iterator

from app.review.findings.approaching import approaching_of
from app.review.findings.caveats import caveats
from app.review.findings.finding import Pending
from app.review.findings.last_decision import model_name
from app.review.findings.minima import could_replace_the_fit, is_kept, other_minima_of
from app.review.findings.overfishing import Overfishing, overfishing
from app.review.findings.year_on_year import OflChange, changes_to_the_model, last_accepted, ofl_change
from app.review.models.requests import was_run_by_the_author
from app.review.naming.names import origin_and_changes
from app.review.page.page import Page
from app.review.page.results import Result
from app.review.wording.projection import approaching_sentence
from app.review.wording.status import over_the_abc, share_of_bmsy
from app.tabs.decision.buffers import last_buffer
from app.ui.names import FORMULA_NAMES, RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.changes.record import ModelChange, phrases
from nsrkc_core.dataset.gmacs.wording import in_a_sentence
from nsrkc_core.diagnostics.minima import OtherMinima
from nsrkc_core.discards.limits import limits
from nsrkc_core.errors import with_and

POUNDS, TONNES = Units(), Units(tonnes=True)
_NO_CHANGE = 0.005  # a share of the OFL, or of a buffer: any less would be written as 0%


def _amount(million_lb: float, decimals: int = 3) -> str:
    return f"{POUNDS.text(million_lb, decimals)} ({TONNES.text(million_lb, decimals)})"


def _how_it_differs(change: ModelChange) -> str:
    if change.subject.home in ("data", "left_out"):  # which have no value before to set beside it
        return change.after.phrase
    return f"{in_a_sentence(change.label)} ({change.after.words}, where it was {change.before.words})"


def _model_sentences(page: Page, decided: Result) -> Iterator[str]:
    status = decided.status
    name = model_name(page, decided)
    yield (
        f"For Norton Sound red king crab in {status.year}, the Team recommends Model {name}, "
        f"fitted to the data through {decided.fit.model.years[-1]}."
    )
    accepted = last_accepted(page)
    if accepted is None:
        origin, since_origin = origin_and_changes(page.definition(decided.scenario.model_alone()))
        if (varied := phrases(since_origin)) and name != ", ".join([origin, *varied]):
            yield f"It is Model {origin}, changed as follows: {'; '.join(varied)}."
    elif changes := changes_to_the_model(page, decided):
        respects = "one respect" if len(changes) == 1 else "these respects"
        differences = "; ".join(map(_how_it_differs, changes))
        yield f"It differs from the last accepted model, {model_name(page, accepted)}, in {respects}: {differences}."
    else:
        yield "It is the last accepted model, unchanged."


def _above_or_below(factor: float) -> str:
    if abs(factor - 1) < _NO_CHANGE:
        return "about the same as"
    return f"{abs(factor - 1):.0%} {'above' if factor > 1 else 'below'}"


def _effects(factors: dict[str, float | None], on_what: str) -> str:
    """Of the causes that had one. They multiply, so each after the first has a "then"."""
    effects: list[str] = []
    for cause, factor in factors.items():
        if factor is not None and abs(factor - 1) >= _NO_CHANGE:
            subject = f"{cause} then" if effects else cause
            effects.append(f"{subject} {'raised' if factor > 1 else 'lowered'} {on_what} by {abs(factor - 1):.0%}")
    return with_and(effects)


def _change_sentences(change: OflChange, year: int) -> Iterator[str]:
    if not change.was_set:
        earlier = f"the one that the Team last recommended, for {change.year}"
    else:
        earlier = "last year's" if change.year == year - 1 else f"the one that was set for {change.year}"
    comparison = f"That OFL is {_above_or_below(change.total)} {earlier}"
    choices = {
        "the change of model": change.by_model,
        "the change of formula": change.by_formula,
        "the change of rule": change.by_rule,
    }
    if change.by_data is not None:
        effects = _effects({"new data": change.by_data, **choices}, "it")
        yield f"{comparison}: {effects}." if effects else f"{comparison}."
        return
    if change.of_mmb is None:
        yield f"{comparison}."
    else:
        yield f"{comparison}, and mature male biomass is {_above_or_below(change.of_mmb)} what was projected then."
    if effects := _effects(choices, "the OFL"):
        yield f"On the same data, {effects}."


def _buffer_sentence(page: Page, decided: Result) -> str:
    rule = page.view.decision.rule
    buffer = decided.status.rule.buffer(rule)
    last = last_buffer(page, decided)
    if last is None:
        choice = f"chose a buffer of {percent(buffer)}"
    elif abs(last.buffer - buffer) < _NO_CHANGE:
        choice = f"kept the {percent(buffer)} buffer"
    else:
        choice = (
            f"{'raised' if buffer > last.buffer else 'lowered'} the buffer from {last.buffer:.0%} to {percent(buffer)}"
        )
    return f"The Team {choice}, for an ABC of {_amount(decided.status.abc[rule])}."


def _ofl_sentences(page: Page, decided: Result) -> Iterator[str]:
    status, rule = decided.status, page.view.decision.rule
    method = f"the {RULE_NAMES[rule].lower()} rule and {FORMULA_NAMES[status.ofl_formula]}"
    interval = decided.ofl_intervals.get(f"ofl_{rule}")
    spread = f", with a 95% interval of {POUNDS.span(interval.low, interval.high)}" if interval else ""
    yield f"By {method}, the total-catch OFL is {_amount(status.ofl[rule])}{spread}."
    if change := ofl_change(page, decided):
        yield from _change_sentences(change, status.year)
    yield _buffer_sentence(page, decided)


def _overfishing_sentence(page: Page, decided: Result, judged: Overfishing) -> str:
    unknown = f"The Team could not determine whether overfishing occurred in {judged.year}"
    if judged.catch is None:
        return f"{unknown}."
    set_for_it = limits(page.data_of(decided), judged.year)
    low, high = min(judged.catch.amounts), max(judged.catch.amounts)
    amount = POUNDS.text(high, judged.catch.decimals) if low == high else POUNDS.span(low, high)
    was = "is estimated at" if judged.catch.is_modelled or low != high else "was"
    ofl = POUNDS.cell(set_for_it.amount("ofl"), set_for_it.decimals("ofl")).text
    figures = f"the {set_for_it.basis} catch {was} {amount}, against an OFL of {ofl}"
    if judged.occurred is None:
        return f"{unknown}: {figures}, which is too close to tell."
    return f"Overfishing {'occurred' if judged.occurred else 'did not occur'} in {judged.year}: {figures}."


def _status_sentences(page: Page, decided: Result) -> Iterator[str]:
    status = decided.status
    yield (
        f"Mature male biomass on 1 February {status.year} is projected at {_amount(status.mmb, 2)}, "
        f"{share_of_bmsy(status.ratio)} of the B_MSY of {_amount(status.bmsy, 2)}, which is Tier {status.tier}."
    )
    if status.mmb < status.msst:
        yield f"That is below the MSST of {_amount(status.msst, 2)}, so the stock is overfished."
    else:
        yield f"That is above the MSST of {_amount(status.msst, 2)}, so the stock is not overfished."
    approaching = approaching_of(page, decided, page.view.decision.rule)
    if approaching and not isinstance(approaching, Pending):
        yield approaching_sentence(approaching)
    judged = overfishing(page, decided, POUNDS)
    yield _overfishing_sentence(page, decided, judged)
    yield from over_the_abc(judged, POUNDS)


def _other_solution(minima: OtherMinima, was_kept: bool) -> Iterator[str]:
    """One sentence at most, and without that solution's numbers."""
    ending = ", and the Team kept this one." if was_kept else "."
    if could_replace_the_fit(minima.lower):
        yield f"Another solution of the model fits the data better and cannot be ruled out{ending}"
    elif could_replace_the_fit(minima.near):
        yield f"Another solution of the model fits nearly as well and gives a different OFL{ending}"
    elif minima.lower:
        yield f"Another solution of the model fits the data better but is not biologically plausible{ending}"


def _reservations(page: Page, decided: Result) -> Iterator[str]:
    """What bears on whether these numbers can be used at all. Lesser concerns belong in the risk table."""
    if decided.fit.model.is_gmacs and not was_run_by_the_author(page, decided):
        yield "These numbers are the Team's own fit: it has no GMACS run of this model on these data."
    if decided.plausibility.failures:
        yield decided.plausibility.sentences
    if minima := other_minima_of(page, decided):
        yield from _other_solution(minima, is_kept(page, decided))
    concerns = (finding for finding in caveats(page, decided) if finding.level != "pass")
    yield from dict.fromkeys(concern.for_the_record for concern in concerns)


def recommendation(page: Page, decided: Result) -> list[str]:
    """Its paragraphs: the advice, the stock's status, and any reservations."""
    paragraphs = (
        [*_model_sentences(page, decided), *_ofl_sentences(page, decided)],
        list(_status_sentences(page, decided)),
        list(_reservations(page, decided)),
    )
    return [" ".join(sentences) for sentences in paragraphs if sentences]
