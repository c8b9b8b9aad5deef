"""The fields of the decision."""

from collections.abc import Iterator

from app.review.models.decided import change_decision, change_since_decision, chosen_entry, decided_result
from app.review.models.fields import checked_buffer
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.state.deliberation import LONGEST_RISK_NOTE, LONGEST_STATEMENT
from app.tabs.decision.actions import DecideOn, change_deliberation
from app.tabs.decision.requests import IN_VIEW, AskFor, model_choices
from app.ui.controls import Box, Control, Menu, Radio, Switch, TextArea
from app.ui.names import APPENDICES, RISK_LEVELS, RISK_ROWS, RULE_NAMES
from nsrkc_core.discards.limits import limits_by_year
from nsrkc_core.errors import InputError

_AS_DECIDED = "as decided"
_PAST_YEARS = 4


class _Model(Field):
    """A scenario that has changed since it was chosen stays in the menu, beside what it has become."""

    group = "decision"

    def control_on(self, page: Page) -> Control:
        choices: dict[Value, str] = {None: "not chosen", **model_choices(page)}
        if (chosen := page.view.decision.chosen) and self.read(page) == _AS_DECIDED:
            choices[_AS_DECIDED] = f"{(decided_result(page) or chosen).name}, as decided"
        return Menu(self.control.label, choices)

    def read(self, page: Page) -> Value:
        if page.view.decision.chosen is None:
            return None
        return entry.slot if (entry := chosen_entry(page)) and not change_since_decision(page) else _AS_DECIDED

    def set(self, page: Page, value: Value) -> None:
        if value is None:
            change_decision(page, chosen=None)
        elif value == IN_VIEW or isinstance(value, int):
            DecideOn(slot=value if isinstance(value, int) else None).apply(page)
        elif value != _AS_DECIDED:
            raise InputError("choose a model of the list")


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
    for row, title in RISK_ROWS.items():
        yield _RiskCell(f"{row}.level", Menu(title, RISK_LEVELS))
        yield _RiskCell(f"{row}.note", TextArea(f"Note on {title.lower()}", LONGEST_RISK_NOTE))


class _Appendix(Field):
    group = "appendix"

    def read(self, page: Page) -> Value:
        return self.name in page.display.appendices

    def set(self, page: Page, value: Value) -> None:
        chosen = [key for key in APPENDICES if (value if key == self.name else key in page.display.appendices)]
        page.change_display(appendices=chosen)


FORMS: dict[str, list[Field]] = {
    "choice": [
        _Model("model", Menu("Model", {})),
        _Rule("rule", Radio("OFL rule", RULE_NAMES)),
        _Buffer("buffer", Box("ABC buffer")),
    ],
    "rationale": [_Statement("rationale", TextArea("Rationale", LONGEST_STATEMENT)), *_risk_cells()],
    "requests": [
        _Statement("requests", TextArea("In words, one to a line", LONGEST_STATEMENT)),
        AskFor("ask_for", Menu("Ask the author to run", {})),
    ],
    "report": [_Appendix(key, Switch(title)) for key, title in APPENDICES.items()],
}
