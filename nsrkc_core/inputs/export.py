"""A Dataset as a workbook or zipped CSVs, either of which loads back to the same tables."""

import io
import zipfile
from collections.abc import Iterator

from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.embedded import CREDIT
from nsrkc_core.spreadsheets import Rows, csv_bytes, workbook_bytes

FORMAT_VERSION = 1
ABOUT = ("nsrkc_data", "text")


def _sheets(data: Dataset) -> Iterator[tuple[str, Rows]]:
    for table in data.tables:
        yield table.name, [table.spec.names, *table.rows]
    notes = [("note", note) for note in data.notes]
    yield "about", [ABOUT, ("format", str(FORMAT_VERSION)), ("name", data.name), ("credit", CREDIT), *notes]


def dataset_workbook(data: Dataset) -> bytes:
    return workbook_bytes(_sheets(data))


def dataset_archive(data: Dataset) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in _sheets(data):
            archive.writestr(f"{name}.csv", csv_bytes(rows))
    return out.getvalue()
