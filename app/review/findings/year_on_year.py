"""How the decided model and its OFL differ from the last accepted ones, and why."""

import math
from functools import lru_cache
from typing import NamedTuple

from app.review.findings.bridge import on_the_data_of
from app.review.findings.last_decision import last_decision
from app.review.naming.differences import model_changes
from app.review.page.page import Page
from app.review.page.results import Result
from nsrkc_core.changes.record import Aspect, ModelChange, main_changes
from nsrkc_core.discards.limits import limits
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import OflRule

_SAME_OFL = 0.005  # million lb: the Council's figures are often printed to two decimals


class OflChange(NamedTuple):
    """Since the OFL of `year`, which was either set or only recommended by the Team.

    Each of the rest is a factor, or None if it is not known. The last four multiply to `total`.
    """

    year: int
    was_set: bool
    total: float
    of_mmb: float | None
    by_data: float | None = None
    by_model: float | None = None
    by_formula: float | None = None
    by_rule: float | None = None


def last_accepted(page: Page) -> Result | None:
    """As it was decided on here or, failing that, as the Team has marked it in the list."""
    last = last_decision(page)
    if last and last.result and (page.view.accepted is None or last.is_listed_as(page, page.view.accepted)):
        return last.result
    return page.result_in(page.view.accepted)


def _changes(page: Page, before: Result, after: Result) -> tuple[ModelChange, ...]:
    return model_changes(page.definition(before.scenario.model_alone()), page.definition(after.scenario.model_alone()))


def _is_new_data(change: ModelChange) -> bool:
    return change.subject.home == "data" and change.aspect == Aspect.ROWS


def changes_to_the_model(page: Page, decided: Result) -> list[ModelChange] | None:
    """Since the last accepted model, or None if that is not known."""
    if (accepted := last_accepted(page)) is None:
        return None
    return [change for change in main_changes(_changes(page, accepted, decided)) if not _is_new_data(change)]


_on_the_data_of = lru_cache(maxsize=8)(on_the_data_of)


def _on_this_years_data(page: Page, accepted: Result, decided: Result) -> Fit | None:
    """The list has that fit already, once the last accepted model has been given the same data."""
    listed = page.result_in(page.view.accepted)
    if (
        listed
        and listed.status.year == decided.status.year
        and not any(map(_is_new_data, _changes(page, listed, decided)))
    ):
        fit = listed.fit
    else:
        try:
            fit = _on_the_data_of(accepted, decided)
        except InputError:
            return None
    return fit if fit.converged and fit.model.years[-1] == decided.fit.model.years[-1] else None


def _with_causes(page: Page, change: OflChange, last_ofl: float, last_rule: OflRule, decided: Result) -> OflChange:
    """New data first, then the model, the formula and the rule, in the order of a bridge.

    Last year's formula is known only if the last accepted model gives last year's OFL. Otherwise this year's is used.
    """
    accepted = last_accepted(page)
    if accepted is None or (updated := _on_this_years_data(page, accepted, decided)) is None:
        return change
    gave_the_last_ofl = accepted.status.year == change.year and math.isclose(
        accepted.status.ofl[last_rule], last_ofl, abs_tol=_SAME_OFL
    )
    before, after = assess(updated, accepted.status.rule), decided.status
    if accepted.fit.model.is_gmacs and decided.fit.model.is_gmacs:
        formula = before.ofl_formula if gave_the_last_ofl else after.ofl_formula
        before, after = before.under(ofl_formula=formula), after.under(ofl_formula=formula)
    after_data, after_model, after_formula = (status.ofl[last_rule] for status in (before, after, decided.status))
    if not (after_data and after_model and after_formula):
        return change
    return change._replace(
        by_data=after_data / last_ofl if gave_the_last_ofl else None,
        by_model=after_model / after_data,
        by_formula=after_formula / after_model,
        by_rule=decided.status.ofl[page.view.decision.rule] / after_formula,
    )


def ofl_change(page: Page, decided: Result) -> OflChange | None:
    """From the Team's last decision or, if that is not of last year or this, from last year's total-catch OFL."""
    year = decided.status.year
    last = last_decision(page)
    rule = page.view.decision.rule
    is_recent = last is not None and year - 1 <= last.year <= year
    row = limits(page.data_of(decided), last.year if last and is_recent else year - 1)
    last_mmb: float | None
    if last and is_recent:
        last_ofl, last_mmb, last_rule = last.record.ofl, last.record.last_mmb, last.advice.rule
    elif row.basis == "total":
        last_ofl, last_mmb, last_rule = row.amount("ofl"), row.amount("mmb"), rule
    else:
        return None
    if not last_ofl or not decided.status.ofl[rule]:
        return None
    change = OflChange(
        year=row.year,
        was_set=not row.is_proposal and math.isclose(row.amount("ofl") or 0, last_ofl, abs_tol=_SAME_OFL),
        total=decided.status.ofl[rule] / last_ofl,
        of_mmb=decided.status.mmb / last_mmb if last_mmb else None,
    )
    return _with_causes(page, change, last_ofl, last_rule, decided)
