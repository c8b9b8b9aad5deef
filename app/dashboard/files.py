"""Links and review files in; tables, reviews, workbooks and reports out."""

import re
import secrets
from functools import partial
from typing import Literal

from app.reports.report import report_html
from app.reports.sources import footnotes, heading_of, sources_on_screen, units_line
from app.reports.workbook import results_workbook
from app.review.models.requests import folder_of, zipped_folders
from app.review.page.actions import Action, FileAction
from app.review.page.page import Download, Page
from app.review.page.running import put_watch, start
from app.services.jobs import Task
from app.services.published import ADDRESS
from app.services.review_file import open_review, save_review
from app.services.services import Services
from app.services.store import Store
from app.state import link
from app.state.view import View
from app.tabs import open_section
from app.ui.blocks import Button, Named, Note, Table, Upload, sentence
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.archives import File
from nsrkc_core.progress import Progress
from nsrkc_core.spreadsheets import csv_bytes

_KEPT_SECONDS = 300  # after a file is sent, in case the reply is lost and the browser asks again
_MOST_LINK_PROBLEMS = 5


def _open_published(page: Page, address: re.Match[str]) -> None:
    review, view = page.services.published.open(address)
    page.show(view)
    text = (
        f"This is “{review.name}”, version {review.number}, published on {review.when:%Y-%m-%d}. "
        "What you change here is your own copy."
    )
    buttons = []
    if live_room := page.services.presentations.live_room(review.id, review.room):
        text += " It is being presented now."
        buttons.append(Button("Follow the presenter", Named("follow", (("room", live_room),)), primary=True))
    elif review.room:
        buttons.append(Button("Follow when it is presented", Named("follow", (("room", review.room),))))
    page.notices.append(Note(text, "good", buttons=buttons))
    page.remember(review=review.id)


class OpenLink(Action):
    """A link, a published review's address, or nothing for the server's first screen."""

    name = "open"
    link: str

    def apply(self, page: Page) -> None:
        first_screen = page.services.first_screen
        try:
            if address := ADDRESS.fullmatch(self.link):
                _open_published(page, address)
            elif self.link in ("", "#"):
                page.show(first_screen.view)
                page.notices += [note for note in first_screen.notes if note not in page.notices]
            else:
                page.show(link.decode(self.link))
        except InputError as error:
            page.view = first_screen.view
            message = "This link is damaged or cannot be opened here, so this is the default view."
            page.notices.append(
                Note(message, "bad", [sentence(problem) for problem in error.problems[:_MOST_LINK_PROBLEMS]])
            )


def show_review(page: Page, file: File) -> None:
    def rehearse(view: View, store: Store) -> None:
        Page(Services(store, page.services.cache), View()).show(view)

    page.show(open_review(file, page.services.store, rehearse))


class OpenReview(FileAction):
    name = "upload_review"

    def apply(self, page: Page) -> None:
        file = self.uploaded()[0]
        show_review(page, file)
        page.notices.append(Note(f"Opened {file.name}.", "good"))


class DownloadTable(Action):
    name = "download_table"
    redraws = False
    id: str

    def apply(self, page: Page) -> None:
        for block in open_section(page).blocks_on(page):
            if isinstance(block, Table) and block.id == self.id:
                rows = block.plain_rows()
                notes = footnotes([heading_of(block), *sources_on_screen(page, block), units_line(page)])
                rows += [note + [None] * (len(rows[0]) - 1) for note in notes]
                page.download = Download(f"nsrkc-{block.id}.csv", csv_bytes(rows))
                return
        raise InputError("that table is no longer on the page")


class DownloadFile(Action):
    name = "download"
    redraws = False
    what: Literal["review", "results", "report", "gmacs"]

    def apply(self, page: Page) -> None:
        if self.what == "review":
            page.download = Download("nsrkc-review.json", save_review(page.view, page.services.store))
        elif self.what == "gmacs":
            page.download = _gmacs_folder(page)
        else:
            # A file also holds the date and whichever diagnostics have been run, so none is used twice.
            label, build = _BUILT[self.what]
            start(page, self.what, Task(label, secrets.token_hex(20), partial(build, Page(page.services, page.view))))


def _gmacs_folder(page: Page) -> Download:
    if run := page.output_in_view:
        raise InputError(f"{run.name} is GMACS's output only, so there is no folder to write")
    if isinstance(cause := folder_of(page, page.view.live), str):
        raise InputError(cause)
    return Download("nsrkc-gmacs.zip", zipped_folders(page, [(page.live.name, page.view.live)]))


def _report(page: Page, progress: Progress) -> Download:
    return Download("nsrkc-report.html", report_html(page, progress).encode())


def _workbook(page: Page, progress: Progress) -> Download:
    return Download("nsrkc-results.xlsx", results_workbook(page, progress))


_BUILT = {"report": ("The report", _report), "results": ("The workbook", _workbook)}


def files_to_come(page: Page) -> bool:
    return any(kind in page.session.jobs for kind in _BUILT)


def hand_over_file(page: Page) -> None:
    """A reply carries one file, so a second that is ready waits for the next."""
    for kind in _BUILT:
        watch = page.session.jobs.get(kind)
        if watch and watch.state != "going" and page.download is None:
            put_watch(page, kind, None)
            if watch.state == "done":
                page.download = page.services.cache.get(watch.key)
                if page.download is None:
                    page.notices.append(Note(f"{watch.label} is no longer on the server: ask for it again.", "bad"))
                page.services.cache.set(watch.key, page.download, _KEPT_SECONDS)


FILE_BUTTONS = (
    Button("Save the review", DownloadFile(what="review")),
    Upload("Open a review", OpenReview.name, ".json"),
    Button("Results workbook", DownloadFile(what="results")),
    Button("GMACS folder", DownloadFile(what="gmacs")),
    Button("HTML report", DownloadFile(what="report")),
)
