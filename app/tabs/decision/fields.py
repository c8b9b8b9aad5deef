"""The fields of the decision."""

from collections.abc import Iterator
from dataclasses import dataclass

from app.review.models.decided import change_decision, change_since_decision, chosen_entry, chosen_result
from app.review.models.fields import checked_buffer
from app.review.page.fields import DisplayChoice, Field, Value
from app.review.page.page import Page
from app.state.deliberation import LONGEST_RISK_NOTE, LONGEST_STATEMENT
from app.state.view import Scenario
from app.tabs.decision.actions import DecideOn, change_deliberation
from app.tabs.decision.requests import IN_VIEW, AskFor, model_choices
from app.ui.controls import Box, Control, Menu, Radio, Switch, TextArea
from app.ui.names import APPENDICES, FORMULA_NAMES, RISK_LEVELS, RISK_ROWS, RULE_NAMES
from nsrkc_core.errors import InputError

_AS_DECIDED = "as decided"


def _subject(page: Page) -> Scenario:
    """The chosen scenario or, until there is one, that in view."""
    chosen = page.view.decision.chosen
    return chosen.scenario if chosen else page.view.live


class _Model(Field):
    """A scenario that has changed since it was chosen stays in the menu, beside what it has become."""

    group = "decision"

    def control_on(self, page: Page) -> Control:
        choices: dict[Value, str] = {None: "not chosen", **model_choices(page)}
        chosen = page.view.decision.chosen
        if chosen and self.read(page) == _AS_DECIDED:
            choices[_AS_DECIDED] = f"{(chosen_result(page) or chosen).name}, as decided"
        return Menu(self.control.label, choices)

    def read(self, page: Page) -> Value:
        if page.view.decision.chosen is None:
            return None
        entry = chosen_entry(page)
        return entry.slot if entry and not change_since_decision(page) else _AS_DECIDED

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


class _Formula(Field):
    group = "decision"

    def is_shown(self, page: Page) -> bool:
        return _subject(page).options.form == "gmacs"

    def read(self, page: Page) -> Value:
        return page.view.decision.formula or _subject(page).harvest.formula(is_gmacs=True)

    def set(self, page: Page, value: Value) -> None:
        change_decision(page, formula=value)


class _Buffer(Field):
    """It is empty until the Team has chosen one."""

    group = "decision"

    def read(self, page: Page) -> Value:
        return page.view.decision.buffer

    def set(self, page: Page, value: Value) -> None:
        change_decision(page, buffer=checked_buffer(value))


class _Statement(Field):
    group = "decision"

    def read(self, page: Page) -> Value:
        return getattr(page.view.decision.deliberation, self.name)

    def set(self, page: Page, value: Value) -> None:
        change_deliberation(page, **{self.name: value})


@dataclass(frozen=True, kw_only=True)
class _RiskCell(Field):
    group = "risk"
    row: str
    column: str

    def read(self, page: Page) -> Value:
        return getattr(getattr(page.view.decision.deliberation, self.row), self.column)

    def set(self, page: Page, value: Value) -> None:
        risk = getattr(page.view.decision.deliberation, self.row)
        change_deliberation(page, **{self.row: risk.replace(**{self.column: value})})


def _risk_cells() -> Iterator[Field]:
    for row, title in RISK_ROWS.items():
        yield _RiskCell(f"{row}.level", Menu(title, RISK_LEVELS), row=row, column="level")
        yield _RiskCell(f"{row}.note", TextArea(f"Note on {title.lower()}", LONGEST_RISK_NOTE), row=row, column="note")


class _Appendix(Field):
    group = "appendix"

    def read(self, page: Page) -> Value:
        return self.name in page.display.appendices

    def set(self, page: Page, value: Value) -> None:
        ticked = set(page.display.appendices) - {self.name}
        page.change_display(appendices=[key for key in APPENDICES if key in ticked or (key == self.name and value)])


FORMS: dict[str, list[Field]] = {
    "model": [
        _Model("model", Menu("Model", {})),
        _Rule("rule", Radio("OFL rule", RULE_NAMES)),
        _Formula("formula", Radio("OFL formula", FORMULA_NAMES)),
    ],
    "buffer": [_Buffer("buffer", Box("ABC buffer", hint="as 30%"))],
    "minutes": [DisplayChoice("tables_in_both_units", Switch("Status tables in both pounds and tonnes"))],
    "rationale": [_Statement("rationale", TextArea("Rationale", LONGEST_STATEMENT)), *_risk_cells()],
    "requests": [
        _Statement("requests", TextArea("In words, one to a line", LONGEST_STATEMENT)),
        AskFor("ask_for", Menu("Ask the author to run", {})),
    ],
    "report": [_Appendix(key, Switch(title)) for key, title in APPENDICES.items()],
}
