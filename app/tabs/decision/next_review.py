"""Carrying a review forward to the next meeting."""

from itertools import count

from app.review.findings.last_decision import decided_name, model_name
from app.review.findings.year_on_year import changes_to_the_model
from app.review.models.decided import change_decision, decided_result
from app.review.models.request_list import runs_in_words, store_requests, typed_requests
from app.review.page.actions import Action
from app.review.page.page import Page
from app.review.page.results import Result
from app.state.history import Advice, PastAssessment
from app.state.view import Decision, Display, ModelEntry, Scenario, View
from app.tabs.decision.history import store_history
from app.tabs.decision.status_tables import estimated_catches
from app.ui.blocks import Note
from nsrkc_core.changes.record import phrases
from nsrkc_core.dataset.specifications import with_year, year_row
from nsrkc_core.discards.limits import limits
from nsrkc_core.errors import InputError, listed
from nsrkc_core.harvest.tier4 import bmsy_years

_MOST_CHANGES = 5


def _name_in_history(page: Page, year: int) -> str:
    """A year that is decided again is numbered, as "2022 (2)"."""
    taken = {assessment.name for assessment in page.history}
    names = (str(year) if copy == 1 else f"{year} ({copy})" for copy in count(1))
    return next(name for name in names if name not in taken)


def _as_history(page: Page, decided: Result) -> PastAssessment:
    status = decided.status
    decision = page.view.decision
    buffer = status.rule.buffer(decision.rule)
    return PastAssessment(
        name=_name_in_history(page, status.year),
        source="decision",
        mmb=tuple(status.mmb_by_year.items()),
        bmsy=status.bmsy,
        ofl=status.ofl[decision.rule],
        change=listed(phrases(changes_to_the_model(page, decided) or []), _MOST_CHANGES),
        advice=Advice(
            model=model_name(page, decided),
            rule=decision.rule,
            formula=status.ofl_formula,
            buffer=buffer,
            reasons=decision.deliberation,
            judged_catch=estimated_catches(page, decided).get(status.year - 1),
        ),
    )


def _with_proposal(view: View, decided: Result) -> View:
    """That year's catch stays, and so does its GHL unless this ABC would not allow it."""
    ghl = year_row(view.specifications_table, decided.status.year)["ghl_million_lb"]
    status = decided.status
    rule = view.decision.rule
    years = bmsy_years(status.stock, status.rule)
    amounts = {
        "ofl": status.ofl[rule],
        "abc": status.abc[rule],
        "msst": status.msst,
        "mmb": status.mmb,
        "bmsy": status.bmsy,
    }
    table = with_year(
        view.specifications_table,
        status.year,
        **{f"{name}_million_lb": value or None for name, value in amounts.items()},
        ghl_million_lb=ghl if ghl and ghl <= status.abc[rule] else None,
        ofl_basis="total",
        standing="proposed",
        tier=status.tier,
        f_ofl=status.f_ofl,
        natural_mortality=float(status.stock.base_mortality),
        bmsy_years=f"{years[0]}-{years[-1]}",
    )
    return view.with_specifications(table)


def _with_only_the_accepted(view: View, name: str, scenario: Scenario) -> View:
    return view.replace(
        entries=[ModelEntry(slot=0, name=name, scenario=scenario)],
        live=scenario,
        baseline=0,
        selected=0,
        accepted=0,
        accepted_as_decided=scenario,
        preferred=None,
        kept_fits=[spec for spec in view.kept_fits if spec == scenario.spec],
        decision=Decision(rule=view.decision.rule, formula=view.decision.formula or scenario.harvest.ofl_formula),
    )


def _carry_requests(page: Page) -> int:
    """Answered ones are filed, in words alone, and whatever is still typed is entered. Gives how many are open."""
    answered_runs = [request for request in runs_in_words(page) if request.answer]
    requests = page.requests.with_moved_to_end(answered_runs).with_worded(typed_requests(page, "Team"))
    requests = requests.with_changed(request.replace(filed=bool(request.answer)) for request in requests.in_words())
    store_requests(page, requests)
    change_decision(page, deliberation=page.view.decision.deliberation.replace(requests=""))
    return sum(not request.answer for request in requests.requests)


def _part_runs_from_their_entries(page: Page) -> None:
    """The list of models starts afresh, so a slot would come to mean another model."""
    parted = [request.replace(run=request.run.replace(slot=None)) for request in page.requests.requests if request.run]
    store_requests(page, page.requests.with_changed(parted))


def _carry_decision(page: Page, decided: Result) -> list[str]:
    year = decided.status.year
    name = decided_name(model_name(page, decided), year)
    said = [f"“{name}” is the last accepted model. Its OFL and ABC are the Team's proposal for {year}."]
    before = limits(page.data_of(decided), year)
    if (ofl := before.amount("ofl")) is not None:
        standing = "published" if before.is_published("ofl") else before.row["standing"] or "entered"
        amount = page.units.text(ofl, before.decimals("ofl"))
        said.append(f"In the table of specifications, they take the place of the {standing} OFL of {amount}.")
    store_history(page, [*page.history, _as_history(page, decided)])
    _part_runs_from_their_entries(page)
    page.view = _with_only_the_accepted(_with_proposal(page.view, decided), name, decided.scenario)
    return said


def _how_many_are_open(still_open: int) -> str:
    if still_open == 1:
        return "1 request is still open."
    return f"{still_open or 'No'} requests are still open."


class StartNextReview(Action):
    """Without a decision, the models and what has been written stay for the meeting that will decide."""

    name = "next_review"

    def apply(self, page: Page) -> None:
        chosen = page.view.decision.chosen
        decided = decided_result(page)
        if chosen and not page.view.decision.is_made:
            raise InputError("a model is chosen but no buffer: choose one first, or set the model to “not chosen”")
        if chosen and not decided:
            raise InputError("the chosen model has no converged fit here, so it cannot be carried forward")
        if not (chosen or page.requests.requests or typed_requests(page, "Team")):
            raise InputError("there is nothing to carry forward yet: decide on a model, or enter a request")
        draft = Page(page.services, page.view)  # so that a refusal half way changes nothing
        still_open = _carry_requests(draft)
        said = _carry_decision(draft, decided) if decided else ["No model was decided on."]
        display = Display(units=page.display.units, tab="decision")
        page.show(draft.view.replace(display=display))
        page.remember(review="")
        said.append(_how_many_are_open(still_open))
        page.notices.append(Note("The next review has begun. Undo goes back to the last.", "good", said))
