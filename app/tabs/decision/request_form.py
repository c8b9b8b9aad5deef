"""The form in which one request is answered or corrected."""

from collections.abc import Iterator
from datetime import date

from app.review.models.changes import has_own_files
from app.review.models.request_list import change_edited_request, edited_request
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.state.deliberation import LONGEST_STATEMENT, RequestText, month_in_words, this_month
from app.state.view import Scenario
from app.tabs.decision.requests import IN_VIEW, EditRequest, model_choices
from app.ui.blocks import Button, Form
from app.ui.controls import Control, Menu, Radio, TextArea
from nsrkc_core.errors import InputError

_YEARS_OFFERED = 10


class _Part(Field):
    group = "request"

    def is_shown(self, page: Page) -> bool:
        return edited_request(page) is not None

    def read(self, page: Page) -> Value:
        return getattr(edited_request(page) or RequestText(), self.name)

    def set(self, page: Page, value: Value) -> None:
        change_edited_request(page, **{self.name: value})


class _Answer(_Part):
    """An answer that is changed belongs to this review, so its request is no longer filed."""

    def set(self, page: Page, value: Value) -> None:
        change_edited_request(page, answer=value, filed=False)


class _Month(_Part):
    def control_on(self, page: Page) -> Control:
        years = range(date.today().year, date.today().year - _YEARS_OFFERED, -1)
        months = {f"{year}-{month:02}" for year in years for month in range(1, 13)}
        offered = {month for month in months if month <= this_month()}
        offered.add(str(self.read(page) or this_month()))
        choices = [None, *sorted(offered, reverse=True)]
        return Menu(self.control.label, {month: month_in_words(month) for month in choices})


def _is_as_the_author_sent_it(page: Page, scenario: Scenario) -> bool:
    if not has_own_files(page, scenario):
        return False
    return scenario.model_alone() == page.services.as_it_comes("gmacs", scenario.origin).model_alone()


class _AnswerWithModel(_Part):
    """Adds its numbers to the answer as words, which stay as they are when the model goes."""

    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: "choose a model", **model_choices(page)})

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        result = page.live if value == IN_VIEW else page.result_in(value if isinstance(value, int) else None)
        request = edited_request(page)
        if result is None or request is None:
            return
        if not result.fit.converged:
            raise InputError(f"{result.name} is not a converged fit, so it answers nothing")
        status = result.status
        units = page.units
        whose = "The author sent" if _is_as_the_author_sent_it(page, result.scenario) else "The Team tried"
        sentence = (
            f"{whose} “{result.name}”. For {status.year} that "
            f"gives an MMB of {units.text(status.mmb, 2)}, a B_MSY of {units.cell(status.bmsy, 2).text} and a "
            f"length-independent OFL of {units.cell(status.ofl['length_independent']).text} here."
        )
        change_edited_request(page, answer=f"{request.answer}\n{sentence}".strip(), filed=False)


REQUEST_FIELDS = (
    _Part("by", Radio("Asked by", {"Team": "the Team", "SSC": "the SSC"})),
    _Month("month", Menu("In", {})),
    _Part("words", TextArea("Its words", LONGEST_STATEMENT)),
    _Answer("answer", TextArea("Its answer", LONGEST_STATEMENT)),
    _AnswerWithModel("model", Menu("Answer with a run or a variation", {})),
)


def request_form(page: Page) -> Iterator[Form]:
    if request := edited_request(page):
        title = f"The request to run “{request.run.name}”" if request.run else "The request"
        done = [Button("Done", EditRequest(), primary=True)]
        yield Form("request", f"{title}, and its answer", "", [field.id for field in REQUEST_FIELDS], done)
