"""The form in which one request is answered or corrected."""

from collections.abc import Iterator
from datetime import date

from app.review.models.changes import has_own_files
from app.review.models.request_list import change_edited_request, edited_request
from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.state.deliberation import LONGEST_STATEMENT, Request, month_in_words, this_month
from app.state.view import AskedRun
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
        return getattr(edited_request(page) or Request(), self.name)

    def set(self, page: Page, value: Value) -> None:
        change_edited_request(page, **{self.name: value}, **({"filed": False} if self.name == "answer" else {}))


class _Month(_Part):
    def control_on(self, page: Page) -> Control:
        years = range(date.today().year, date.today().year - _YEARS_OFFERED, -1)
        recent = {own for year in years for month in range(1, 13) if (own := f"{year}-{month:02}") <= this_month()}
        months = sorted(recent | {str(self.read(page) or this_month())}, reverse=True)
        return Menu(self.control.label, {own: month_in_words(own) for own in (None, *months)})


class _AnswerWithModel(_Part):
    """Adds its numbers to the answer as words, which stay as they are when the model goes."""

    def control_on(self, page: Page) -> Control:
        return Menu(self.control.label, {None: "choose a model", **model_choices(page)})

    def read(self, page: Page) -> Value:
        return None

    def set(self, page: Page, value: Value) -> None:
        result = page.live if value == IN_VIEW else page.result_in(value if isinstance(value, int) else None)
        if result is None or (request := edited_request(page)) is None:
            return
        if not result.fit.converged:
            raise InputError(f"{result.name} is not a converged fit, so it answers nothing")
        scenario, status, units = result.scenario, result.status, page.units
        as_sent = has_own_files(page, scenario) and page.services.as_it_comes("gmacs", scenario.origin)
        is_the_authors = as_sent and scenario.without_buffers() == as_sent.without_buffers()
        sentence = (
            f"{'The author sent' if is_the_authors else 'The Team tried'} “{result.name}”. For {status.year} that "
            f"gives an MMB of {units.text(status.mmb, 2)}, a B_MSY of {units.cell(status.bmsy, 2).text} and a "
            f"length-independent OFL of {units.cell(status.ofl['length_independent']).text} here."
        )
        change_edited_request(page, answer=f"{request.answer}\n{sentence}".strip(), filed=False)


REQUEST_FIELDS = (
    _Part("by", Radio("Asked by", {"Team": "the Team", "SSC": "the SSC"})),
    _Month("month", Menu("In", {})),
    _Part("words", TextArea("Its words", LONGEST_STATEMENT)),
    _Part("answer", TextArea("Its answer", LONGEST_STATEMENT)),
    _AnswerWithModel("model", Menu("Answer with a run or a variation", {})),
)


def request_form(page: Page) -> Iterator[Form]:
    if request := edited_request(page):
        title = f"The request to run “{request.name}”" if isinstance(request, AskedRun) else "The request"
        done = [Button("Done", EditRequest(), primary=True)]
        yield Form("request", f"{title}, and its answer", "", [field.id for field in REQUEST_FIELDS], done)
