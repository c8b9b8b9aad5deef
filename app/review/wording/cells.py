"""The pieces from which several tabs build their tables of fits."""

from collections.abc import Sequence

from app.review.models.decided import chosen_entry
from app.review.page.page import Page
from app.review.page.results import AnyModel, Result
from app.ui.blocks import Text
from nsrkc_core.estimation.fitting import bound_reached
from nsrkc_core.model.options import TERM_NAMES


def heading(result: AnyModel) -> Text:
    return Text(result.label, colour=result.colour, short=result.short_label)


def marks_of(page: Page, model: AnyModel) -> str:
    """What the Team has marked the model as."""
    view = page.view
    decided = chosen_entry(page)
    marks = {
        "decided" if view.decision.is_made else "chosen": decided.slot if decided else None,
        "last accepted": view.accepted,
        "author's choice": view.preferred,
    }
    return ", ".join(mark for mark, slot in marks.items() if slot == model.identity)


def terms_in_use(results: Sequence[Result]) -> list[str]:
    return [term for term in TERM_NAMES if any(result.fit.nll[term] for result in results)]


def parameter_state(result: Result, name: str) -> Text:
    parameter = result.fit.model.parameters[result.fit.model.positions[name]]
    if name in dict(result.scenario.moved):
        return Text("moved by hand", "concern")
    if parameter.role != "estimated":
        return Text(parameter.role, "concern")
    if result.fit.held:
        return Text("held")
    if bound_reached(result.fit.estimates[name], parameter.lower, parameter.upper):
        return Text("on a bound", "concern")
    return Text("")
