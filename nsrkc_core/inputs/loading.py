"""Any supported file, folder or set of files to a Dataset."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs import gmacs_output
from nsrkc_core.inputs.archives import File, is_zip, read_path, unpack
from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.embedded import embedded_dataset
from nsrkc_core.inputs.export import ABOUT, FORMAT_VERSION
from nsrkc_core.inputs.gmacs_dataset import gmacs_dataset
from nsrkc_core.inputs.gmacs_file import looks_like_gmacs_data
from nsrkc_core.inputs.headers import body, recognise, squashed, table_score
from nsrkc_core.inputs.limits import MAX_ROWS, check_size
from nsrkc_core.inputs.parsing import parse_rows
from nsrkc_core.inputs.schema import INPUT_TABLES
from nsrkc_core.inputs.sheets import Sheet, text_sheet, workbook_sheets
from nsrkc_core.inputs.table import Table
from nsrkc_core.inputs.text import decode

_LONGEST_NAME = 80


def _sheets(file: File, nested: bool = False) -> Iterator[Sheet]:
    check_size(file.name, len(file.content))
    if not is_zip(file):
        yield text_sheet(decode(file.content, file.name), file.name, table_score, MAX_ROWS)
    elif (members := unpack(file)) is None:
        yield from workbook_sheets(file.content, file.name, MAX_ROWS)
    elif nested:
        raise InputError(Problem("an archive inside an archive is not read", file.name))
    else:
        for member in members:
            yield from _sheets(member, nested=True)


def _about(sheet: Sheet) -> list[tuple[str, str]] | None:
    """The sheet that a download adds, which holds the dataset's name and notes and the format's version."""
    if not sheet.rows or [squashed(cell) for cell in sheet.rows[0][1]] != [squashed(name) for name in ABOUT]:
        return None
    items = [(str(cells[0]), str(cells[1]).removeprefix("'")) for _, cells in sheet.rows[1:] if len(cells) > 1]
    if dict(items).get("format", str(FORMAT_VERSION)) != str(FORMAT_VERSION):
        raise InputError(Problem("these data were saved by a later version of nsrkc: upgrade to read them", sheet.file))
    return items


class _Reading:
    """What a set of files holds, with every problem in them."""

    def __init__(self, files: Sequence[File]) -> None:
        self.tables: dict[str, Table] = {}
        self.notes: list[str] = []
        self.about: list[tuple[str, str]] = []
        self.problems: list[Problem] = []
        for file in files:
            try:
                sheets = list(_sheets(file))
            except InputError as error:
                self.problems += error.problems
                continue
            for sheet in sheets:
                try:
                    self._add(sheet)
                except InputError as error:
                    self.problems += error.problems

    def _add(self, sheet: Sheet) -> None:
        if (about := _about(sheet)) is not None:
            self.about = about
        elif (spec := recognise(sheet)) is None:
            self.notes += [f"{sheet.file}: not read, because its columns match no table."] if sheet.rows else []
        elif spec.name in self.tables:
            raise InputError(Problem(f"{self.tables[spec.name].file} holds this table too", sheet.file, spec.name))
        else:
            cells = body(sheet, table_score, {name: [squashed(name)] for name in spec.names}, spec.name)
            self.notes += cells.notes[:10]
            self.tables[spec.name] = parse_rows(spec.name, cells.rows, sheet.file, cells.lines, sheet.usual_mark)


def _still_left_out(base: Dataset, tables: dict[str, Table]) -> Table:
    rows = [(name, key) for name, key in base["left_out"].rows if key in tables.get(name, base[name]).keys]
    return Table("left_out", tuple(rows))


def read_files(files: Sequence[File], base: Dataset, name: str) -> Dataset:
    """Tables that the files lack are kept from `base`, and the notes say which."""
    name = name[:_LONGEST_NAME]
    if len(files) == 1 and not is_zip(files[0]):
        check_size(files[0].name, len(files[0].content))
        text = decode(files[0].content, files[0].name)
        if gmacs_output.looks_like_gmacs_output(text):
            raise InputError(Problem("this is a GMACS run's output, not data: pin it on the Compare tab", name))
        if looks_like_gmacs_data(text):
            return gmacs_dataset(text, name)
    read = _Reading(files)
    if read.problems:
        raise InputError(read.problems)
    if not read.tables:
        cause = "no table was recognised. A header row must name a table's columns, such as year, cpue, cv"
        raise InputError(Problem(cause, name))
    kept = [table for table in INPUT_TABLES if table not in read.tables]
    notes = [text for item, text in read.about if item == "note"]
    if kept:
        taken = ", ".join(table for table in INPUT_TABLES if table in read.tables)
        notes = [*base.notes, f"Read from {name}: {taken}. Kept from {base.name}: {', '.join(kept)}."]
    left_out = read.tables.get("left_out") or _still_left_out(base, read.tables)
    if len(read.tables) == 1:
        name = f"{base.name.partition(' + ')[0]} + {name}"
    data = base.with_tables(
        [*read.tables.values(), Table("left_out")],
        name=dict(read.about).get("name", name)[:_LONGEST_NAME],
        notes=tuple(dict.fromkeys([*notes, *read.notes])),
    )
    return data.leaving_out(row for row in left_out.rows if row[1] in data[row[0]].keys)


def load_dataset(path: str | os.PathLike[str] | None = None) -> Dataset:
    """The embedded data, or a folder, workbook, zip archive, single table or GMACS .dat file."""
    if path is None:
        return embedded_dataset()
    return read_files(read_path(Path(path)), embedded_dataset(), Path(path).resolve().name)
