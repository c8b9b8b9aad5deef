"""An action is one thing that a viewer does. Its attributes are its arguments, and `apply` carries it out."""

import base64
from abc import ABC, abstractmethod
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from app.review.page import Page
from app.state.view import TableName
from nsrkc_core.dataset.limits import MAX_FILES, check_size
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.archives import File

MALFORMED = "the request was not understood: reload the page"
_LONGEST_FILE_NAME = 200


class Action(BaseModel, ABC):
    """Actions come from the browser, so every argument is checked against its type.

    `name` identifies the action in a request. One that does not `redraw` leaves the page as it is.
    """

    model_config = ConfigDict(frozen=True)
    name: ClassVar[str]
    redraws: ClassVar[bool] = True
    by_viewer: ClassVar[bool] = True  # false of those that the browser sends on a timer

    @abstractmethod
    def apply(self, page: Page) -> None:
        """Changes the page's view or session, or raises InputError."""

    def message(self) -> dict[str, Any]:
        return {"type": self.name, **self.model_dump(exclude_none=True)}


class Signal(Action):
    """An action that changes nothing itself. The round trip that it brings about does the work."""

    def apply(self, page: Page) -> None:
        pass


class SentFile(BaseModel):
    """The browser sends only the size of a file that is over the limit."""

    name: str
    size: int
    content: str = ""

    def opened(self) -> File:
        name = self.name[-_LONGEST_FILE_NAME:]
        check_size(name, self.size)
        try:
            return File(name, base64.b64decode(self.content))
        except ValueError:
            raise InputError(MALFORMED) from None


class FileAction(Action):
    files: list[SentFile]

    def uploaded(self) -> list[File]:
        if not self.files:
            raise InputError("there is no file to read: a GMACS folder needs its gmacs.dat and the files that it names")
        if len(self.files) > MAX_FILES:
            raise InputError(f"choose 1 to {MAX_FILES} files")
        return [file.opened() for file in self.files]


class GoTo(Action):
    name = "go_to"
    tab: str
    section: str | None = None

    def apply(self, page: Page) -> None:
        sections = page.display.sections
        page.change_display(tab=self.tab, sections={**sections, self.tab: self.section} if self.section else sections)


class ShowTable(Action):
    name = "show_table"
    table: TableName

    def apply(self, page: Page) -> None:
        page.change_display(table=self.table)
        GoTo(tab="data", section="tables").apply(page)
