"""What a workbook's cells do not say of themselves: which are hidden, merged, or formulas never worked out.

openpyxl gives these only if it loads a whole workbook into memory, so they are read from the sheets' XML.
"""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from defusedxml.ElementTree import fromstring, iterparse
from openpyxl.utils import coordinate_to_tuple, range_boundaries

_YES = ("1", "true")
Place = tuple[int, int]  # row and column, from 1


@dataclass
class Marks:
    """`merged` has the top cell of each block that spans rows, and its last row."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: dict[Place, int] = field(default_factory=dict)
    uncalculated: set[Place] = field(default_factory=set)
    zero_formulas: set[Place] = field(default_factory=set)


def _marks(xml: IO[bytes]) -> Marks:
    """In a sheet's XML, c is a cell, f its formula, v its value, t its type and r its place; ht is a row's height."""
    marks = Marks()
    row = 0
    for _, element in iterparse(xml):
        tag = element.tag.rpartition("}")[2]  # without its namespace
        is_hidden = element.get("hidden") in _YES
        if tag == "c" and element.find("{*}f") is not None and element.get("r"):
            value = element.findtext("{*}v")
            if value == "0":
                marks.zero_formulas.add(coordinate_to_tuple(element.get("r")))
            elif value is None or (not value and element.get("t") != "str"):
                marks.uncalculated.add(coordinate_to_tuple(element.get("r")))
        elif tag == "row":
            row = int(element.get("r", row + 1))
            if is_hidden or element.get("ht") == "0":
                marks.hidden_rows.add(row)
            element.clear()
        elif tag == "col" and is_hidden:
            marks.hidden_columns.append(range(int(element.get("min")), int(element.get("max")) + 1))
        elif tag == "mergeCell":
            left, top, _, bottom = range_boundaries(element.get("ref"))
            if left and top and bottom and bottom > top:
                marks.merged[top, left] = bottom
    return marks


def _sheet_paths(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target"))) for link in links}
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next(value for name, value in sheet.items() if name.endswith("}id"))
        yield sheet.get("name"), targets[link].lstrip("/")


def workbook_marks(content: bytes) -> dict[str, Marks]:
    """By the sheet's name."""
    by_sheet = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name, path in _sheet_paths(archive):
            with archive.open(path) as xml:
                by_sheet[name] = _marks(xml)
    return by_sheet
