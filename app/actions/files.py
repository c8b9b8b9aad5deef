"""Links and review files in; tables, data, reviews, workbooks and reports out."""

from app.actions.base import Handler, argument, uploaded_files
from app.blocks import Action, Note, Table, sentence
from app.exports import report_html, results_workbook
from app.page import Download, Page
from app.state import link
from app.state.review_file import open_review, save_review
from app.state.view import View
from app.tabs import open_section
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.export import dataset_archive, dataset_workbook
from nsrkc_core.spreadsheets import csv_bytes


def open_link(page: Page, action: Action) -> None:
    try:
        page.show(link.decode(argument(action, "link", str)))
    except InputError as error:
        page.view = View()
        message = "This link is damaged or cannot be opened here, so this is the default view."
        page.notices.append(Note(message, "bad", [sentence(problem) for problem in error.problems[:5]]))


def upload_review(page: Page, action: Action) -> None:
    file = uploaded_files(action)[0]
    page.show(open_review(file, page.services.store))
    page.notices.append(Note(f"Opened {file.name}.", "good"))


def download_table(page: Page, action: Action) -> None:
    wanted = argument(action, "id", str)
    for block in open_section(page).blocks(page):
        if isinstance(block, Table) and block.id == wanted:
            page.download = Download(f"nsrkc-{block.id}.csv", csv_bytes(block.plain_rows()))
            return
    raise InputError("that table is no longer on the page")


def download(page: Page, action: Action) -> None:
    table = page.data[page.display.table]
    makers = {
        "review": ("nsrkc-review.json", lambda: save_review(page.view, page.services.store)),
        "results": ("nsrkc-results.xlsx", lambda: results_workbook(page)),
        "report": ("nsrkc-report.html", lambda: report_html(page).encode()),
        "data_workbook": ("nsrkc-data.xlsx", lambda: dataset_workbook(page.data)),
        "data_archive": ("nsrkc-data.zip", lambda: dataset_archive(page.data)),
        "data_table": (f"{table.name}.csv", lambda: csv_bytes([table.spec.names, *table.rows])),
    }
    if (what := argument(action, "what", str)) not in makers:
        raise InputError("there is no such download")
    name, make = makers[what]
    page.download = Download(name, make())


HANDLERS: dict[str, Handler] = {
    "open": open_link,
    "upload_review": upload_review,
    "download_table": download_table,
    "download": download,
}
