"""The inputs: what there is, editing it, and bringing new data."""

from collections.abc import Iterator
from dataclasses import replace

from app.review.models.folders import folder_buttons
from app.review.models.new_data import RestoreData
from app.review.models.settings import WHOLE_SURVEYS
from app.review.page.fields import DisplayChoice
from app.review.page.page import Page
from app.state.view import EMBEDDED
from app.tabs.base import Section, Tab, one_after_another
from app.tabs.data.clutches import clutch_fullness, clutch_table
from app.tabs.data.coverage import coverage
from app.tabs.data.drafts import current_draft, draft_problems, draft_unit_doubt, grid_rows
from app.tabs.data.editing import AddRow, DeleteRow, EditCell, Paste, SettleUnit
from app.tabs.data.files import DownloadData, UseEmbedded
from app.tabs.data.grid import grid
from app.tabs.data.ticket_results import ticket_blocks
from app.tabs.data.tickets import UploadTickets, UseCpue
from app.tabs.data.uploads import UploadData
from app.ui.blocks import Block, Button, Cell, Note, Table, Upload, sentence
from app.ui.controls import Menu
from nsrkc_core.dataset import limits
from nsrkc_core.dataset.cautions import cautions, data_notes
from nsrkc_core.dataset.embedded import CREDIT
from nsrkc_core.dataset.schema import INPUT_TABLES
from nsrkc_core.errors import MOST_PROBLEMS_LISTED

_TABLE = DisplayChoice("table", Menu("Table", {name: spec.title for name, spec in INPUT_TABLES.items()}))
_FOR_ALL = DisplayChoice("data_for_all", Menu("Changes go to", {True: "every model", False: "the model in view"}))
_WHOLE_SURVEYS = replace(WHOLE_SURVEYS, shown=lambda page: page.display.table == "trawl")


def _cautions(page: Page, table: str | None = None) -> list[Note]:
    doubts = [str(doubt._replace(file="")) for doubt in cautions(page.data) if table in (None, doubt.table)]
    return [Note("Please check these values.", "concern", doubts[:MOST_PROBLEMS_LISTED])] if doubts else []


def coverage_blocks(page: Page) -> Iterator[Block]:
    yield coverage(page.live.fit.model)
    yield from _cautions(page)
    yield Table("data-notes", "Data notes", CREDIT, ["Note"], [[note] for note in data_notes(page.data)], wide=True)
    yield clutch_fullness()
    yield clutch_table()


def table_blocks(page: Page) -> Iterator[Block]:
    """Always one note and then the grid, so that the grid keeps its place, its scroll and its focus."""
    name = page.display.table
    draft = current_draft(page, name)
    problems = draft_problems(page, draft) if draft else ()
    buttons = [
        Button("Add a year" if "year" in INPUT_TABLES[name].names else "Add a row", AddRow(table=name)),
        Button("Delete row", DeleteRow(table=name)),
        Button("CSV", DownloadData(what="table")),
    ]
    if draft and (doubt := draft_unit_doubt(page, draft)):
        convert = Button(doubt.convert_label, SettleUnit(table=name, convert=True), primary=True)
        keep = Button("Keep as typed", SettleUnit(table=name, convert=False))
        note = Note(f"Not in the fit yet. {sentence(doubt.message)}", "concern", buttons=[convert, keep])
    elif draft:
        details = [str(problem._replace(file="")) for problem in problems[:MOST_PROBLEMS_LISTED]]
        note = Note(
            "The model keeps the last good data until this table is put right, or you undo the edit.",
            "bad",
            details,
            buttons,
        )
    elif doubts := _cautions(page, name):
        note = replace(doubts[0], buttons=buttons)
    else:
        note = Note("Type or paste into a cell, and the model refits. Changed cells turn yellow.", buttons=buttons)
    origin = page.services.store.dataset(page.view.live.origin)
    yield note
    yield grid(page.data, origin[name], grid_rows(page, name), problems)


def file_blocks(page: Page) -> Iterator[Block]:
    live = page.view.live
    yield Note(
        "Bring the new season's rows, whole tables, a workbook or a GMACS .dat file. "
        "New years are simply added. Anything more is shown first, and waits for your choice.",
        buttons=[Upload("Upload data", UploadData.name, multiple=True)],
    )
    text = "Bring the author's GMACS models, as a folder, a folder of them or zips. Each joins the list under its name."
    yield Note(text, buttons=folder_buttons(UploadData.name))
    downloads = [
        Button("Workbook", DownloadData(what="workbook")),
        Button("Zipped CSVs", DownloadData(what="archive")),
    ]
    yield Note(
        "Download the data in use. Either file is a template, and uploads again to the same fit.", buttons=downloads
    )
    scenarios = [live, *(entry.scenario for entry in page.view.entries if entry.scenario)]
    back = []
    if any(scenario.data != scenario.origin for scenario in scenarios):
        back.append(Button("Back to the data as they came", RestoreData()))
    is_in_use = live.data == EMBEDDED and not live.left_out
    back.append(Button("Use the 2021 assessment's data", UseEmbedded(), disabled=is_in_use))
    yield Note(f"In use: {page.data.name}, {page.data.first_year}-{page.data.last_year}.", buttons=back)


def column_blocks(page: Page) -> Iterator[Block]:
    rows: list[list[Cell]] = [
        [name, spec.title, len(page.data[name].rows), ", ".join(spec.names)] for name, spec in INPUT_TABLES.items()
    ]
    yield Table(
        "columns",
        "The tables and their columns",
        f"Columns may come in any order and letter case. "
        f"The limits are {limits.MAX_FILE_BYTES // limits.MEGABYTE} MB a file, "
        f"{limits.MAX_UNPACKED_BYTES // limits.MEGABYTE} MB unpacked, {limits.MAX_ROWS:,} rows and "
        f"{limits.MAX_YEARS} years.",
        ["Table", "Holds", "Rows", "Columns"],
        rows,
        wide=True,
    )


TAB = Tab(
    "data",
    "Data",
    (
        Section("coverage", "Coverage and notes", coverage_blocks),
        Section("tables", "Edit tables", table_blocks, [_TABLE, _FOR_ALL, _WHOLE_SURVEYS]),
        Section(
            "files",
            "Upload and download",
            one_after_another(file_blocks, ticket_blocks, column_blocks),
            [_FOR_ALL],
            took_over=["tickets"],
            of_any_model=True,
        ),
    ),
    (
        EditCell,
        Paste,
        AddRow,
        DeleteRow,
        SettleUnit,
        UploadData,
        DownloadData,
        UseEmbedded,
        RestoreData,
        UploadTickets,
        UseCpue,
    ),
)
