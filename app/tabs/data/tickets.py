"""Turning fish tickets into a CPUE index, and fitting it."""

import secrets

from app.review.models.changes import change_model
from app.review.models.new_data import use_dataset
from app.review.page import running
from app.review.page.actions import Action, FileAction
from app.review.page.page import Page
from app.services.jobs import Stopped, Task
from app.ui.blocks import Note
from nsrkc_core.cpue import StandardizedCpue, standardize_tickets
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.tickets import read_tickets
from nsrkc_core.progress import Progress


def standardized_cpue(page: Page) -> StandardizedCpue | None:
    watch = page.session.jobs.get("tickets")
    result = page.services.cache.get(watch.key) if watch else None
    return result if isinstance(result, StandardizedCpue) else None


class UploadTickets(FileAction):
    """The tickets stay in this job's memory. Only the index is cached, under a key that no one else can guess."""

    name = "upload_tickets"

    def apply(self, page: Page) -> None:
        file = self.uploaded()[0]
        data = page.data

        def work(progress: Progress) -> StandardizedCpue:
            try:
                return standardize_tickets(read_tickets(file), data, lambda share: progress(0.6 + 0.4 * share))
            except (InputError, Stopped):
                raise
            except Exception as error:  # it will be logged, and a library's message may quote a ticket
                withheld = RuntimeError(f"{type(error).__name__} in fish tickets; its message is withheld")
                raise withheld.with_traceback(error.__traceback__) from None

        running.start(page, "tickets", Task("CPUE standardization", secrets.token_hex(20), work))


class UseCpue(Action):
    name = "use_cpue"

    def apply(self, page: Page) -> None:
        if (result := standardized_cpue(page)) is None:
            raise InputError("the standardized index is no longer in memory: upload the tickets again")
        use_dataset(page, result.applied_to(page.data), is_edit=True)
        change_model(page, options=page.view.live.options.replace(cpue_series="by_period"))
        page.notices.append(Note("The model now fits this index. Undo brings the old one back.", "good"))
