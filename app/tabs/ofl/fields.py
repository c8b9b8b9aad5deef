"""The fields of the decision."""

from collections.abc import Iterator

from app.review.decided import change_since_decision, decided_result
from app.review.fields import Field, Value, checked_buffer
from app.review.page import Page
from app.state.deliberation import LONGEST_RISK_NOTE, LONGEST_STATEMENT
from app.tabs.ofl import minutes
from app.tabs.ofl.decision import change_decision, change_deliberation, choose_model
from app.tabs.ofl.requests import AskFor
from app.ui.controls import Box, Control, Menu, Radio, TextArea
from app.ui.names import RULE_NAMES
from nsrkc_core.discards.limits import limits_by_year
from nsrkc_core.errors import InputError

_LIVE, _AS_DECIDED = "current", "as decided"
_PAST_YEARS = 4


class _Model(Field):
    """A scenario that has changed since it was chosen stays in the menu, beside what it has become."""

    group = "decision"

    def control_on(self, page: Page) -> Control:
        choices: dict[Value, str] = {None: "not chosen", _LIVE: "Current scenario"}
        choices.update(page.view.model_names().items())
        if (chosen := page.view.decision.chosen) and change_since_decision(page):
            choices[_AS_DECIDED] = f"{chosen.name}, as decided"
        return Menu(self.control.label, choices)

    def read(self, page: Page) -> Value:
        if (chosen := page.view.decision.chosen) is None:
            return None
        return _AS_DECIDED if change_since_decision(page) else _LIVE if chosen.slot is None else chosen.slot

    def set(self, page: Page, value: Value) -> None:
        if value is None:
            change_decision(page, chosen=None)
        elif value == _LIVE or isinstance(value, int):
            choose_model(page, value if isinstance(value, int) else None)
        elif value != _AS_DECIDED:
            raise InputError("choose the current scenario or a pin")


class _Rule(Field):
    group = "decision"

    def read(self, page: Page) -> Value:
        return page.view.decision.rule

    def set(self, page: Page, value: Value) -> None:
        change_decision(page, rule=value)


class _Buffer(Field):
    group = "decision"

    def control_on(self, page: Page) -> Control:
        year = (decided_result(page) or page.live).status.year
        past = [own for own in limits_by_year(page.data) if own.year < year and own.buffer is not None][-_PAST_YEARS:]
        buffers = ", ".join(f"{own.buffer:.0%} in {own.year}{' (proposed)' * own.is_proposal}" for own in past)
        whose = "Published" if all(own.is_published() for own in past) else "Past buffers"
        return Box(self.control.label, beside=f"{whose}: {buffers}" if past else "")

    def read(self, page: Page) -> Value:
        decision = page.view.decision
        scenario = decision.chosen.scenario if decision.chosen else page.view.live
        return scenario.harvest.buffer(decision.rule) if decision.buffer is None else decision.buffer

    def set(self, page: Page, value: Value) -> None:
        change_decision(page, buffer=checked_buffer(value))


class _Statement(Field):
    group = "decision"

    def read(self, page: Page) -> Value:
        return getattr(page.view.decision.deliberation, self.name)

    def set(self, page: Page, value: Value) -> None:
        change_deliberation(page, **{self.name: value})


class _RiskCell(Field):
    """Its name is a row of the risk table and a column, as in "fishery.level"."""

    group = "risk"

    def read(self, page: Page) -> Value:
        row, column = self.name.split(".")
        return getattr(getattr(page.view.decision.deliberation, row), column)

    def set(self, page: Page, value: Value) -> None:
        row, column = self.name.split(".")
        change_deliberation(page, **{row: getattr(page.view.decision.deliberation, row).replace(**{column: value})})


def _risk_cells() -> Iterator[Field]:
    for row, title in minutes.RISK_ROWS.items():
        yield _RiskCell(f"{row}.level", Menu(title, minutes.RISK_LEVELS))
        yield _RiskCell(f"{row}.note", TextArea(f"Note on {title.lower()}", LONGEST_RISK_NOTE))


DECISION_FIELDS = (
    _Model("model", Menu("Model", {})),
    _Rule("rule", Radio("OFL rule", RULE_NAMES)),
    _Buffer("buffer", Box("ABC buffer")),
    _Statement("rationale", TextArea("Rationale", LONGEST_STATEMENT)),
    _Statement("requests", TextArea("Requests to the author", LONGEST_STATEMENT)),
    AskFor("ask_for", Menu("Ask the author to run", {None: "choose a pin"})),
    *_risk_cells(),
)
