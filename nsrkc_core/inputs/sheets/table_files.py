"""The tables in a set of CSV files, workbooks and archives, with every problem in them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.limits import MAX_FILES, MAX_ROWS
from nsrkc_core.dataset.merging import Given
from nsrkc_core.dataset.parsing import checked
from nsrkc_core.dataset.schema import SPECIFICATIONS
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, data_files, each_together, is_zip, unpack
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import table_score
from nsrkc_core.inputs.sheets.export import ABOUT, VERSION, VERSIONS_READ, saved_detail
from nsrkc_core.inputs.sheets.grids import Sheet, holds_numbers, rows_in_words, text_sheet
from nsrkc_core.inputs.sheets.headers import squashed
from nsrkc_core.inputs.sheets.printed_tables import plain_layout
from nsrkc_core.inputs.sheets.sheet_parts import sheet_parts
from nsrkc_core.inputs.sheets.sheet_table import read_sheet
from nsrkc_core.inputs.sheets.survey_names import settle_surveys
from nsrkc_core.inputs.sheets.table_choice import fitting_tables, nearest_table_hint
from nsrkc_core.inputs.sheets.wrong_units import unit_doubts
from nsrkc_core.inputs.text import decode


@dataclass
class Contents:
    """The saved name and notes, and the rows left out, come with a download.

    `warnings` are notes that could change the OFL: data that were passed over, hidden or left out.
    """

    tables: dict[str, Given] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    kept_doubts: list[str] = field(default_factory=list)
    saved_name: str = ""
    saved_gmacs: GmacsDetail | None = None
    saved_notes: list[str] = field(default_factory=list)
    left_out: frozenset[tuple[str, str]] | None = None


def _sheets(file: File, notes: list[str], nested: bool = False) -> Iterator[Sheet]:
    if not is_zip(file):
        yield text_sheet(decode(file.content, file.name), file.name, table_score, MAX_ROWS)
    elif (members := unpack(file)) is None:
        from nsrkc_core.inputs.sheets.workbooks import workbook_sheets  # openpyxl is slow to import

        yield from workbook_sheets(file.content, file.name, MAX_ROWS)
    elif nested:
        raise InputError(Problem("an archive inside an archive is not read", file.name))
    else:
        for member in _chosen(members, file.name, notes, deepest=100):
            yield from _sheets(member, notes, nested=True)


def _chosen(files: Sequence[File], name: str, notes: list[str], deepest: int = 2) -> list[File]:
    chosen, others = data_files(files, name, deepest)
    notes += [f"{name}: these are not tables, and are not read: {', '.join(others)}."] * bool(others)
    each_together(chosen, lambda file: file.head if file.name.lower().endswith(".zip") else file.content)
    return chosen


def fetch_tables(files: Sequence[File]) -> None:
    """Reads the bytes that `read_tables` will want."""
    for file in _chosen(files, "the upload", []):
        if is_zip(file):
            _chosen(unpack(file) or [], file.name, [], deepest=100)
        else:
            _ = file.content


def hold_a_fits_tables(files: Sequence[File]) -> bool:
    """An author's summary of results is none, though it may have years and OFLs."""
    for file in files[:MAX_FILES]:
        with suppress(InputError):
            for sheet in (sheet for sheet in _sheets(file, []) if sheet.rows):
                if set(fitting_tables(plain_layout(sheet).header, sheet.file)) - {SPECIFICATIONS, "left_out"}:
                    return True
    return False


def _about(sheet: Sheet) -> list[tuple[str, str]] | None:
    """The sheet that a download adds, which holds the dataset's name and notes and the format's version."""
    if [squashed(cell) for cell in sheet.rows[0][1]] != [squashed(name) for name in ABOUT]:
        return None
    items = [(str(cells[0]), str(cells[1]).removeprefix("'")) for _, cells in sheet.rows[1:] if len(cells) > 1]
    if dict(items).get("format", VERSION) not in VERSIONS_READ:
        raise InputError(Problem("these data were saved by a later version of nsrkc: upgrade to read them", sheet.file))
    return items


def _take_about(contents: Contents, about: list[tuple[str, str]], file: str) -> None:
    contents.saved_name = dict(about).get("name", "")
    contents.saved_notes = [text for item, text in about if item == "note"]
    contents.saved_gmacs = saved_detail(about, file)


def _without_unwanted_hidden(contents: Contents, sheet: Sheet, answers: Answers) -> Sheet:
    if not (hidden := [line for line, _ in sheet.rows if line in sheet.hidden_lines]):
        return sheet
    what = (
        "this sheet is"
        if len(hidden) == len(sheet.rows)
        else f"{rows_in_words(hidden)} {'are' if hidden[1:] else 'is'}"
    )
    said = f"{sheet.file}: {what} hidden in the workbook"
    choices = {"skip": "Pass over what is hidden", "read": "Read it too"}
    if answers.to(Question(f"hidden:{sheet.file}", f"{said}. Should that be read?", choices), "read") == "read":
        (contents.notes if answers.given else contents.warnings).append(f"{said}, and read all the same.")
        return sheet
    contents.notes.append(f"{said}, and not read.")
    return sheet._replace(rows=[row for row in sheet.rows if row[0] not in sheet.hidden_lines])


def _take_sheet(contents: Contents, sheet: Sheet, base: Dataset, answers: Answers, is_alone: bool) -> None:
    if (about := _about(sheet)) is not None:
        _take_about(contents, about, sheet.file)
        return
    contents.warnings += sheet.doubts
    sheet, problems = _without_unwanted_hidden(contents, sheet, answers), list[Problem]()
    parts = sheet_parts(sheet) if sheet.rows else []
    for part in parts:
        place = f"{sheet.file}, {rows_in_words(line for line, _ in part.rows)}" if parts[1:] else sheet.file
        try:
            _take_table(contents, part, place, base, answers, is_alone and not parts[1:])
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)


def _take_table(contents: Contents, sheet: Sheet, place: str, base: Dataset, answers: Answers, is_alone: bool) -> None:
    layout = plain_layout(sheet)
    if (found := read_sheet(layout, base, answers, is_alone)) is None:
        has_data = any(holds_numbers(cells) for _, cells in sheet.rows)
        said = f"{place}: not read, because its columns match no table.{nearest_table_hint(layout.header)}"
        (contents.warnings if has_data else contents.notes).append(said)
        return
    given, notes, warnings = found
    name = given.table.name
    if name in contents.tables:
        raise InputError(Problem(f"{contents.tables[name].table.file} holds this table too", sheet.file, name))
    contents.notes += notes
    contents.warnings += warnings
    if name == "left_out":
        contents.left_out = frozenset(checked(given.table).rows)
    else:
        contents.tables[name] = given


def _settle_units(contents: Contents, base: Dataset, answers: Answers) -> None:
    for name, given in contents.tables.items():
        table = given.table
        for doubt in unit_doubts(base, table):
            text = f"{table.file}: {doubt.message}"
            if any(doubt.message in note for note in contents.saved_notes):
                continue  # it was settled before these data were saved
            choices = {"convert": doubt.convert_label, "keep": "Keep the values"}
            if answers.to(Question(f"unit:{name}:{doubt.column}", text, choices, "convert"), "keep") == "keep":
                contents.kept_doubts.append(f"{text} Kept as given.")
            else:
                table = doubt.converted(table)
                contents.notes.append(f"{text} Multiplied by {doubt.factor:,.6g} to convert.")
        contents.tables[name] = given._replace(table=table)


def read_tables(files: Sequence[File], base: Dataset, name: str, answers: Answers) -> Contents:
    contents, sheets, problems = Contents(), list[Sheet](), list[Problem]()
    for file in _chosen(files, name, contents.notes):
        try:
            sheets += [sheet for sheet in _sheets(file, contents.notes) if sheet.rows]
        except InputError as error:
            problems += error.problems
    for sheet in sheets:
        try:
            _take_sheet(contents, sheet, base, answers, len(sheets) == 1)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
    if not contents.tables and contents.left_out is None:
        hint = next(filter(None, (nearest_table_hint(plain_layout(sheet).header) for sheet in sheets)), "")
        hint = hint or " A header row must name a table's columns, such as year, cpue, cv."
        raise InputError(Problem(f"no table was recognised.{hint.removesuffix('.')}", name))
    if not contents.saved_name:  # a download's surveys have been settled
        notes, warnings = settle_surveys(contents.tables, base, answers)
        contents.notes += notes
        contents.warnings += warnings
    if newly := sorted((contents.left_out or frozenset()) - base.left_out):
        rows = ", ".join(f"{key} of table {table}" for table, key in newly)
        contents.warnings.append(f"{name} leaves these rows out of the fit, if the data have them: {rows}.")
    _settle_units(contents, base, answers)
    return contents
