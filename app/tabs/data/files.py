"""Downloading the data, and going back to the embedded ones."""

from typing import Literal

from app.review.models.changes import has_own_files
from app.review.models.listing import show_preset
from app.review.models.new_data import switch_every_model
from app.review.page.actions import Action
from app.review.page.page import Download, Page
from app.state.view import EMBEDDED
from nsrkc_core.inputs.sheets.export import dataset_archive, dataset_workbook
from nsrkc_core.spreadsheets import csv_bytes


class UseEmbedded(Action):
    """An author's model keeps its own data, so Model 21.0 is shown in its place."""

    name = "use_embedded"

    def apply(self, page: Page) -> None:
        if has_own_files(page, page.view.live) or page.output_in_view:
            show_preset(page, "21.0", EMBEDDED, EMBEDDED)
        else:
            switch_every_model(page, EMBEDDED, EMBEDDED, [])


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
