"""Data in and out as files."""

from typing import Literal

from app.review.actions import Action, FileAction
from app.review.changes import switch_data, use_dataset
from app.review.page import Download, Page
from app.state.session import DataState
from app.state.view import EMBEDDED
from app.ui.blocks import Note
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.cautions import cautions, data_notes
from nsrkc_core.inputs.export import dataset_archive, dataset_workbook
from nsrkc_core.inputs.loading import read_files
from nsrkc_core.spreadsheets import csv_bytes


class UploadData(FileAction):
    name = "upload"

    def apply(self, page: Page) -> None:
        files, before = self.uploaded(), page.data
        try:
            data = read_files(files, before, files[0].name if len(files) == 1 else f"{len(files)} uploaded files")
            use_dataset(page, data, is_edit=False)
        except InputError as error:
            page.notices.append(Note("Nothing was loaded, and the current data stay.", "bad", str(error).split("\n")))
            return
        news = [note for note in data_notes(data) if note not in data_notes(before)]
        page.notices.append(Note(f"Loaded {data.name}: {data.first_year}-{data.last_year}.", "good", news))
        if doubts := cautions(data):
            page.notices.append(Note("Please check these values.", "concern", [str(doubt) for doubt in doubts]))


class UseEmbedded(Action):
    name = "use_embedded"

    def apply(self, page: Page) -> None:
        switch_data(page, DataState(data=EMBEDDED, origin=EMBEDDED, left_out=()))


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
