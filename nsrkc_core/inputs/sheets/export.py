"""A Dataset as a workbook or zipped CSVs, either of which loads back to the same tables."""

import io
import json
import zipfile
from collections.abc import Iterator, Sequence

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import CREDIT
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.spreadsheets import Rows, csv_bytes, workbook_bytes

VERSION = "4"
_WITH_UNFOLLOWED = "5"  # only for data with a GMACS setting that is not followed, of which 4 kept just the message
# 2 added a GMACS detail, 3 its configuration and the specifications, and 4 the author's comments.
VERSIONS_READ = ("1", "2", "3", VERSION, _WITH_UNFOLLOWED)
_CELL_LENGTH = 30_000  # a spreadsheet's cell holds 32,767 characters
# A download without this row of "about" has the first edition of the published specifications.
PUBLISHED_EDITION = ("published edition", "2")
ABOUT = ("nsrkc_data", "text")


def _sheets(data: Dataset) -> Iterator[tuple[str, Rows]]:
    for table in data.tables:
        yield table.name, [table.spec.names, *table.rows]
    notes = [("note", note) for note in data.notes]
    detail = data.gmacs.model_dump_json() if data.gmacs else ""
    # The bars keep a space or a sign at the cut from being trimmed or taken for a formula.
    pieces = [("gmacs", f"|{detail[start : start + _CELL_LENGTH]}|") for start in range(0, len(detail), _CELL_LENGTH)]
    version = _WITH_UNFOLLOWED if data.gmacs and data.gmacs.has_unfollowed_settings else VERSION
    yield (
        "about",
        [ABOUT, ("format", version), PUBLISHED_EDITION, ("name", data.name), ("credit", CREDIT), *notes, *pieces],
    )


def dataset_workbook(data: Dataset) -> bytes:
    return workbook_bytes(_sheets(data))


def dataset_archive(data: Dataset) -> bytes:
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in _sheets(data):
            archive.writestr(f"{name}.csv", csv_bytes(rows))
    return out.getvalue()


def saved_detail(about: Sequence[tuple[str, str]], file: str) -> GmacsDetail | None:
    """The GMACS detail, put together again from its pieces in the sheet "about"."""
    text = "".join(piece[1:-1] for key, piece in about if key == "gmacs")
    if not text:
        return None
    try:
        return GmacsDetail(**json.loads(text))
    except (ValueError, TypeError, RecursionError):
        cause = "its gmacs rows are damaged: delete them, or import the GMACS files again"
        raise InputError(Problem(cause, file)) from None
