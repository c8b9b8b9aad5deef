"""Links and review files in; tables, reviews, workbooks and reports out."""

from typing import Literal

from app.reports.report import report_html
from app.reports.workbook import results_workbook
from app.review.actions import Action, FileAction
from app.review.page import Download, Page
from app.services.review_file import open_review, save_review
from app.services.services import Services
from app.services.store import Store
from app.state import link
from app.state.view import View
from app.tabs import open_section
from app.ui.blocks import Button, Note, Table, Upload, sentence
from nsrkc_core.errors import InputError
from nsrkc_core.spreadsheets import csv_bytes


class OpenLink(Action):
    name = "open"
    link: str

    def apply(self, page: Page) -> None:
        try:
            page.show(link.decode(self.link))
        except InputError as error:
            page.view = View()
            message = "This link is damaged or cannot be opened here, so this is the default view."
            page.notices.append(Note(message, "bad", [sentence(problem) for problem in error.problems[:5]]))


class OpenReview(FileAction):
    name = "upload_review"

    def apply(self, page: Page) -> None:
        def rehearse(view: View, store: Store) -> None:
            Page(Services(store, page.services.cache), View()).show(view)

        file = self.uploaded()[0]
        page.show(open_review(file, page.services.store, rehearse))
        page.notices.append(Note(f"Opened {file.name}.", "good"))


class DownloadTable(Action):
    name = "download_table"
    redraws = False
    id: str

    def apply(self, page: Page) -> None:
        for block in open_section(page).blocks(page):
            if isinstance(block, Table) and block.id == self.id:
                page.download = Download(f"nsrkc-{block.id}.csv", csv_bytes(block.plain_rows()))
                return
        raise InputError("that table is no longer on the page")


class DownloadFile(Action):
    name = "download"
    redraws = False
    what: Literal["review", "results", "report"]

    def apply(self, page: Page) -> None:
        if self.what == "review":
            page.download = Download("nsrkc-review.json", save_review(page.view, page.services.store))
        elif self.what == "results":
            page.download = Download("nsrkc-results.xlsx", results_workbook(Page(page.services, page.view)))
        else:
            page.download = Download("nsrkc-report.html", report_html(Page(page.services, page.view)).encode())


FILE_BUTTONS = (
    Button("Save the review", DownloadFile(what="review")),
    Upload("Open a review", OpenReview.name, ".json"),
    Button("Results workbook", DownloadFile(what="results")),
    Button("HTML report", DownloadFile(what="report")),
)
