"""Downloading the data, and going back to the embedded ones."""

from typing import Literal

from app.review.actions import Action
from app.review.changes import switch_data
from app.review.page import Download, Page
from app.state.view import EMBEDDED
from nsrkc_core.inputs.sheets.export import dataset_archive, dataset_workbook
from nsrkc_core.spreadsheets import csv_bytes


class UseEmbedded(Action):
    name = "use_embedded"

    def apply(self, page: Page) -> None:
        switch_data(page, EMBEDDED, EMBEDDED)


class DownloadData(Action):
    name = "download_data"
    redraws = False
    what: Literal["workbook", "archive", "table"]

    def apply(self, page: Page) -> None:
        if self.what == "workbook":
            page.download = Download("nsrkc-data.xlsx", dataset_workbook(page.data))
        elif self.what == "archive":
            page.download = Download("nsrkc-data.zip", dataset_archive(page.data))
        else:
            table = page.data[page.display.table]
            page.download = Download(f"{table.name}.csv", csv_bytes([table.spec.names, *table.rows]))
