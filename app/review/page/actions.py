"""An action is one thing that a viewer does. Its attributes are its arguments, and `apply` carries it out."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict

from app.review.page.page import Page
from app.review.page.sent_files import SentFile, opened
from nsrkc_core.inputs.archives import File


class Action(BaseModel, ABC):
    """Actions come from the browser, so every argument is checked against its type.

    `name` identifies the action in a message, and stays when its class is renamed, for pages that are still open.
    One that does not `redraw` leaves the page as it is.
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


class FileAction(Action):
    files: list[SentFile]

    def uploaded(self) -> list[File]:
        return opened(self.files)


class GoTo(Action):
    name = "go_to"
    tab: str
    section: str | None = None

    def apply(self, page: Page) -> None:
        sections = page.display.sections
        page.change_display(tab=self.tab, sections={**sections, self.tab: self.section} if self.section else sections)
