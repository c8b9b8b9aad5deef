"""The tables in a set of CSV files, workbooks and archives, with every problem in them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.limits import MAX_FILES, MAX_ROWS
from nsrkc_core.dataset.merging import UncheckedTable
from nsrkc_core.dataset.parsing import checked
from nsrkc_core.dataset.schema import SPECIFICATIONS
from nsrkc_core.dataset.specifications import as_published_today
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, data_files, each_together, is_zip, unpack
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import table_score
from nsrkc_core.inputs.sheets.export import ABOUT, PUBLISHED_EDITION, VERSION, VERSIONS_READ, saved_detail
from nsrkc_core.inputs.sheets.grids import Sheet, holds_numbers, rows_in_words, text_sheet
from nsrkc_core.inputs.sheets.headers import squashed
from nsrkc_core.inputs.sheets.printed_tables import plain_layout
from nsrkc_core.inputs.sheets.sheet_parts import sheet_parts
from nsrkc_core.inputs.sheets.sheet_table import read_sheet
from nsrkc_core.inputs.sheets.slips import slips, without_lines
from nsrkc_core.inputs.sheets.survey_names import settle_surveys
from nsrkc_core.inputs.sheets.table_choice import fitting_tables, nearest_table_hint
from nsrkc_core.inputs.sheets.wrong_units import unit_doubts
from nsrkc_core.inputs.text import decode

_DEEPEST_IN_A_FOLDER = 2  # levels that are searched for tables
_DEEPEST_IN_AN_ARCHIVE = 100


class NoTable(InputError):
    """The files hold no table that is known."""


@dataclass
class Contents:
    """The saved name and notes, and the rows left out, come with a download.

    `warnings` are notes that could change the OFL: data that were passed over, hidden or left out.
    """

    tables: dict[str, UncheckedTable] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    kept_doubts: list[str] = field(default_factory=list)
    saved_name: str = ""
    saved_gmacs: GmacsDetail | None = None
    saved_notes: list[str] = field(default_factory=list)
    left_out: frozenset[tuple[str, str]] | None = None
    has_first_edition: bool = False  # of the published specifications


def _sheets(file: File, notes: list[str], nested: bool = False) -> Iterator[Sheet]:
    if not is_zip(file):
        yield text_sheet(decode(file.content, file.name), file.name, table_score, MAX_ROWS)
        return
    members = unpack(file)
    if members is None:
        from nsrkc_core.inputs.sheets.workbooks import workbook_sheets  # openpyxl is slow to import

        yield from workbook_sheets(file.content, file.name, MAX_ROWS)
    elif nested:
        raise InputError(Problem("an archive inside an archive is not read", file.name))
    else:
        for member in _chosen(members, file.name, notes, deepest=_DEEPEST_IN_AN_ARCHIVE):
            yield from _sheets(member, notes, nested=True)


def _chosen(files: Sequence[File], name: str, notes: list[str], deepest: int = _DEEPEST_IN_A_FOLDER) -> list[File]:
    chosen, others = data_files(files, name, deepest)
    if others:
        notes.append(f"{name}: these are not tables, and are not read: {', '.join(others)}.")
    each_together(chosen, lambda file: file.head if file.name.lower().endswith(".zip") else file.content)
    return chosen


def fetch_tables(files: Sequence[File]) -> None:
    """Reads the bytes that `read_tables` will want."""
    for file in _chosen(files, "the upload", []):
        if is_zip(file):
            _chosen(unpack(file) or [], file.name, [], deepest=_DEEPEST_IN_AN_ARCHIVE)
        else:
            _ = file.content


def hold_a_fits_tables(files: Sequence[File]) -> bool:
    """Whether any has a table of data. An author's summary of results is none, though it may have years and OFLs."""
    for file in files[:MAX_FILES]:
        with suppress(InputError):
            for sheet in _sheets(file, []):
                tables = fitting_tables(plain_layout(sheet).header, sheet.title) if sheet.rows else []
                if set(tables) - {SPECIFICATIONS, "left_out"}:
                    return True
    return False


def _about(sheet: Sheet) -> list[tuple[str, str]] | None:
    """The sheet that a download adds, which holds the dataset's name and notes and the format's version."""
    if [squashed(cell) for cell in sheet.rows[0].cells] != [squashed(name) for name in ABOUT]:
        return None
    entries = [(str(cells[0]), str(cells[1]).removeprefix("'")) for _, cells in sheet.rows[1:] if len(cells) > 1]
    if dict(entries).get("format", VERSION) not in VERSIONS_READ:
        raise InputError(Problem("these data were saved by a later version of nsrkc: upgrade to read them", sheet.file))
    return entries


def _take_about(contents: Contents, about: list[tuple[str, str]], file: str) -> None:
    contents.saved_name = dict(about).get("name", "")
    contents.saved_notes = [text for key, text in about if key == "note"]
    contents.saved_gmacs = saved_detail(about, file)
    contents.has_first_edition = PUBLISHED_EDITION not in about


def _with_todays_published_cells(unchecked: UncheckedTable) -> UncheckedTable:
    rows = tuple(tuple(as_published_today(record).values()) for record in unchecked.table.records())
    return unchecked._replace(table=replace(unchecked.table, rows=rows))


def _without_unwanted_hidden(contents: Contents, sheet: Sheet, answers: Answers) -> Sheet:
    hidden = [row.line for row in sheet.rows if row.line in sheet.hidden_lines]
    if not hidden:
        return sheet
    if len(hidden) == len(sheet.rows):
        finding = f"{sheet.file}: this sheet is hidden in the workbook"
    else:
        verb = "is" if len(hidden) == 1 else "are"
        finding = f"{sheet.file}: {rows_in_words(hidden)} {verb} hidden in the workbook"
    choices = {"skip": "Pass over what is hidden", "read": "Read it too"}
    question = Question(f"hidden:{sheet.file}", f"{finding}. Should that be read?", choices)
    if answers.to(question, "read") == "skip":
        contents.notes.append(f"{finding}, and not read.")
        return sheet._replace(rows=[row for row in sheet.rows if row.line not in sheet.hidden_lines])
    message = f"{finding}, and read all the same."
    if answers.by_question is None:  # nobody chose this
        contents.warnings.append(message)
    else:
        contents.notes.append(message)
    return sheet


def _take_sheet(contents: Contents, sheet: Sheet, base: Dataset, answers: Answers, is_alone: bool) -> None:
    about = _about(sheet)
    if about is not None:
        _take_about(contents, about, sheet.file)
        return
    contents.warnings += sheet.doubts
    sheet = _without_unwanted_hidden(contents, sheet, answers)
    parts = sheet_parts(sheet) if sheet.rows else []
    is_one_table = len(parts) == 1
    problems: list[Problem] = []
    for part in parts:
        place = sheet.file if is_one_table else f"{sheet.file}, {rows_in_words(row.line for row in part.rows)}"
        try:
            _take_table(contents, part, place, base, answers, is_alone and is_one_table)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)


def _take_table(contents: Contents, sheet: Sheet, place: str, base: Dataset, answers: Answers, is_alone: bool) -> None:
    layout = plain_layout(sheet)
    read = read_sheet(layout, base, answers, is_alone)
    if read is None:
        message = f"{place}: not read, because its columns match no table."
        if hint := nearest_table_hint(layout.header):
            message += f" {hint}."
        if any(holds_numbers(row.cells) for row in sheet.rows):
            contents.warnings.append(message)
        else:
            contents.notes.append(message)
        return
    unchecked, notes, warnings = read
    name = unchecked.table.name
    if name in contents.tables:
        raise InputError(Problem(f"{contents.tables[name].table.file} holds this table too", sheet.file, name))
    contents.notes += notes
    contents.warnings += warnings
    if name == "left_out":
        contents.left_out = frozenset(checked(unchecked.table).rows)
    else:
        contents.tables[name] = unchecked


def _without_slips(contents: Contents, table: Table, base: Dataset, answers: Answers, settled: list[str]) -> Table:
    for slip in slips(base, table, settled):
        if slip.lines.isdisjoint(table.lines):  # an earlier answer passed over its rows
            continue
        if slip.is_kept(answers):
            contents.kept_doubts.append(f"{slip.finding}. Kept as given.")
        else:
            table = without_lines(table, slip.lines)
            contents.notes.append(f"{slip.finding}. Not read.")
            if not table.rows and len(contents.tables) == 1:
                raise InputError(Problem("no row is left to read", table.file))
    return table


def _settle_doubts(contents: Contents, base: Dataset, answers: Answers) -> None:
    for name, unchecked in contents.tables.items():
        table = unchecked.table
        kept_columns = []
        for doubt in unit_doubts(base, table):
            text = f"{table.file}: {doubt.message}"
            if any(doubt.message in note for note in contents.saved_notes):
                continue  # it was settled before the download, whose notes are its only record of that
            choices = {"convert": doubt.convert_label, "keep": "Keep the values"}
            if answers.to(Question(f"unit:{name}:{doubt.column}", text, choices, "convert"), "keep") == "keep":
                contents.kept_doubts.append(f"{text} Kept as given.")
                kept_columns.append(doubt.column)
            else:
                table = doubt.converted(table)
                contents.notes.append(f"{text} Multiplied by {doubt.factor:,.6g} to convert.")
        if not contents.saved_name:  # a download comes back as it went
            table = _without_slips(contents, table, base, answers, kept_columns)
        contents.tables[name] = unchecked._replace(table=table)


def _header_hint(sheets: Sequence[Sheet]) -> str:
    for sheet in sheets:
        if hint := nearest_table_hint(plain_layout(sheet).header):
            return hint
    return "A header row must name a table's columns, such as year, cpue, cv"


def read_tables(files: Sequence[File], base: Dataset, name: str, answers: Answers) -> Contents:
    contents = Contents()
    sheets: list[Sheet] = []
    problems: list[Problem] = []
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
        raise NoTable(Problem(f"no table was recognised. {_header_hint(sheets)}", name))
    if contents.has_first_edition and SPECIFICATIONS in contents.tables:
        contents.tables[SPECIFICATIONS] = _with_todays_published_cells(contents.tables[SPECIFICATIONS])
    if not contents.saved_name:  # a download's surveys have been settled
        notes, warnings = settle_surveys(contents.tables, base, answers)
        contents.notes += notes
        contents.warnings += warnings
    newly_left_out = sorted(contents.left_out - base.left_out) if contents.left_out else []
    if newly_left_out:
        rows = ", ".join(f"{key} of table {table}" for table, key in newly_left_out)
        contents.warnings.append(f"{name} leaves these rows out of the fit, if the data have them: {rows}.")
    _settle_doubts(contents, base, answers)
    return contents
