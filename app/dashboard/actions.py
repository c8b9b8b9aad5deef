"""The actions of the frame itself, and every action and field that the browser may name."""

import math
from typing import Any

from pydantic import ValidationError

from app.dashboard.files import DownloadFile, DownloadTable, OpenLink, OpenReview
from app.dashboard.parameters import Release
from app.dashboard.regions import PANEL_FIELDS
from app.dashboard.sharing import ListPublished, Present, Publish
from app.dashboard.undo import Redo, RestoreDraft, Undo
from app.dashboard.viewing import Enlarge, TogglePeak, ToggleRecentYears
from app.review.findings.tasks import StartRun
from app.review.models.changes import ToggleRow
from app.review.models.folders import UseFolderData
from app.review.models.listing import LIST_ACTIONS
from app.review.models.no_effect import say_if_nothing_moved
from app.review.models.remedies import REMEDIES
from app.review.models.surveys import UseSurvey
from app.review.page.actions import Action, GoTo, Signal
from app.review.page.fields import Value
from app.review.page.page import Page
from app.review.page.running import CancelRun, Check, CheckAgain
from app.review.page.sent_files import MALFORMED
from app.tabs import TABS
from app.ui.blocks import sentence
from app.ui.controls import Box, Control, YearList
from nsrkc_core.dataset.numbers import decimal_mark, parse_number
from nsrkc_core.errors import InputError

_LONGEST_NUMBER = 40
_SECTIONS = [section for tab in TABS for section in tab.sections]
_FIELD_GROUPS = [*PANEL_FIELDS.values(), *((*section.fields, *section.form_fields) for section in _SECTIONS)]
FIELDS = {field.id: field for group in _FIELD_GROUPS for field in group}
# Those from which a viewer expects another OFL. A buffer never gives one, and M always does.
_MEANT_TO_MOVE = {
    "options.last_year",
    *(
        field.id
        for region in ("structure", "parameter", "harvest", "weights", "constants")
        for field in PANEL_FIELDS[region]
    ),
}


def _typed_number(text: str, control: Control) -> float | None:
    text = text.strip()
    if not text:
        return None
    is_count = isinstance(control, Box) and control.is_count
    try:
        number = parse_number(text[:_LONGEST_NUMBER], decimal_mark([text]) or ".", is_count)
    except ValueError as error:
        raise InputError(str(error)) from None
    return int(number) if math.isfinite(number) and number.is_integer() else number


class SetField(Action):
    """`path` is the field's id, and `field` its place on the page, where any message goes."""

    name = "set"
    path: str
    value: Value = None
    typed: bool = False
    field: str | None = None

    def apply(self, page: Page) -> None:
        if self.path not in FIELDS:
            raise InputError(MALFORMED)
        field, value = FIELDS[self.path], self.value
        before = page.live if self.path in _MEANT_TO_MOVE else None
        try:
            if self.typed and isinstance(value, str) and not isinstance(field.control, YearList):
                value = _typed_number(value, field.control)
            field.set(page, value)
            if before:
                say_if_nothing_moved(page, before)
        except InputError as error:
            if self.field is None:
                raise
            page.field_errors[self.field] = " ".join(
                [sentence(error.problems[0].cause), *map(str, error.problems[1:2])]
            )


class Poll(Signal):
    """Sent while a long run is going. Every round trip looks at the runs, so there is nothing more to do."""

    name = "poll"
    redraws = False
    by_viewer = False


_OF_THE_FRAME: tuple[type[Action], ...] = (
    *(SetField, GoTo, Poll, StartRun, CancelRun, Check, CheckAgain),
    *(Undo, Redo, RestoreDraft, Enlarge, ToggleRecentYears, TogglePeak),
    *(*LIST_ACTIONS, *REMEDIES, UseFolderData, Release, ToggleRow, UseSurvey),
    *(OpenLink, OpenReview, DownloadTable, DownloadFile),
    *(Publish, ListPublished, Present),
)
_OF_THE_TABS = [action for tab in TABS for action in tab.actions]
ACTIONS = {action.name: action for action in (*_OF_THE_FRAME, *_OF_THE_TABS)}


class NotUnderstood(Action):
    def apply(self, page: Page) -> None:
        raise InputError(MALFORMED)


def read_action(message: Any) -> Action:
    try:
        return ACTIONS[message["type"]].model_validate(message)
    except (KeyError, TypeError, ValidationError, InputError):
        return NotUnderstood()
