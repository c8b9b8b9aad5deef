"""One sheet as the table that it holds, in the columns and units in which that table is stored."""

from collections import defaultdict
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.merging import UncheckedTable
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import POT_SOURCES, SHARE_CELLS, SPECIFICATIONS, TABLES, TRAWL_PREFIX
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import columns_named, namings, spread_kind, unknown_in_brackets
from nsrkc_core.inputs.sheets.headers import Body, body, squashed, words
from nsrkc_core.inputs.sheets.printed_tables import Layout, split_year_notes, with_source, without_footnote_marks
from nsrkc_core.inputs.sheets.spreads import SPREAD_COLUMNS, with_stored_spread
from nsrkc_core.inputs.sheets.stated_units import Measured, StatedUnits, is_unit_column
from nsrkc_core.inputs.sheets.table_choice import (
    fitting_tables,
    may_be_other_than_limits,
    nearest_table,
    table_in_title,
    title_stem,
)
from nsrkc_core.inputs.sheets.units import Percentage, scaled, units_of

_FEWEST_REPEATED_ROWS = 3  # fewer could match by chance
_MOST_YEARS_OF_A_STATUS_TABLE = 10


class Read(NamedTuple):
    """`warnings` name data that were passed over, and `notes` anything else."""

    unchecked: UncheckedTable
    notes: list[str]
    warnings: list[str]


class _Rank(NamedTuple):
    """Of two header cells that name one column, the greater is read."""

    is_exact: bool
    is_preferred: bool


def _positions(layout: Layout, name: str) -> dict[str, list[int]]:
    """Where each column is. Its name in the schema outranks any other, and a CV outranks a standard error."""
    ranks: dict[str, dict[int, _Rank]] = defaultdict(dict)
    for position, cell in enumerate(layout.header):
        if naming := namings(cell).get(name):
            is_preferred = spread_kind(cell) == "cv" or words(cell) == "model year"
            ranks[naming.column.name][position] = _Rank(naming.is_exact, is_preferred)
    positions = {}
    for column, by_position in ranks.items():
        highest = max(by_position.values())
        positions[column] = [position for position, rank in by_position.items() if rank == highest]
    return positions


def _cells(layout: Layout, name: str) -> Body:
    """In schema order, with empty cells for the columns that the sheet lacks."""
    positions = _positions(layout, name)
    header = list(layout.header)
    for column, places in positions.items():
        for position in places:
            header[position] = column
    sheet = layout.with_rows(header, layout.data_rows).sheet
    spellings = {column: [squashed(column)] for column in positions}
    cells = body(sheet, lambda _: 0, spellings, name)  # with equal scores, the first row is the header
    records = (dict(zip(positions, row, strict=True)) for row in cells.rows)
    return cells._replace(rows=[[record.get(column) for column in TABLES[name].names] for record in records])


def _parsed(layout: Layout, name: str) -> tuple[UncheckedTable, Body]:
    sheet = layout.sheet
    positions = _positions(layout, name)
    missing = tuple(column for column in TABLES[name].names if column not in positions)
    unchecked = UncheckedTable(Table(name, file=sheet.file), missing, layout.header_line)
    if set(missing) & set(SHARE_CELLS.get(name, ())):
        raise InputError(unchecked.missing_problems())
    try:
        cells = _cells(layout, name)
    except InputError as error:
        if name == SPECIFICATIONS:  # which may lack any column
            raise
        raise InputError([*unchecked.missing_problems(), *error.problems]) from None
    try:
        table = parse_rows(name, cells.rows, sheet.file, cells.lines, sheet.usual_mark, lenient=True)
    except InputError:
        if not missing:  # the strict reading lists the other problems too
            parse_rows(name, cells.rows, sheet.file, cells.lines, sheet.usual_mark)
        raise
    return unchecked._replace(table=table), cells


def _repeats(current: Table, table: Table) -> bool:
    """Whether most of a table's first values are those of the current one, as when a download is edited."""
    width = table.spec.key_length + 1  # the key and the first value
    known = {row[:width] for row in current.rows}
    repeated = sum(row[:width] in known for row in table.rows)
    return repeated > len(table.rows) / 2 and repeated >= _FEWEST_REPEATED_ROWS


def _chosen_table(layout: Layout, tables: list[str], base: Dataset, answers: Answers) -> str:
    file = layout.sheet.file
    stem = title_stem(layout.sheet.title)
    if stem in tables:
        return stem
    read, errors = {}, []
    for name in tables:
        try:
            unchecked, _ = _parsed(layout, name)
            read[name] = unchecked.table
        except InputError as error:
            errors.append(error)
    named = table_in_title(layout.sheet.title, tables)
    if not read:
        raise errors[tables.index(named) if named else 0]
    repeated = [name for name, table in read.items() if _repeats(base[name], table)]
    if len(repeated) == 1 and not errors and named in (None, *repeated):
        return repeated[0]
    choices = {name: TABLES[name].title for name in tables}
    question = Question(
        f"table:{file}{layout.sheet.part}",
        f"{file}, row {layout.header_line}: its columns fit more than one table. Which is it?",
        choices,
        named,
    )
    cause = (
        f"its columns fit more than one table: to choose, start the file's or sheet's name with {' or '.join(tables)}"
    )
    return answers.to(question, named or Problem(cause, file))


def _chosen_source(layout: Layout, base: Dataset, answers: Answers) -> str:
    file = layout.sheet.file
    sources = [*POT_SOURCES, *sorted({TRAWL_PREFIX + survey for survey in base["trawl"].column("survey")})]
    named = next((source for source in sources if source.lower() in title_stem(layout.sheet.title)), None)
    choices = {source: source.replace("_", " ") for source in sources}
    question = Question(
        f"source:{file}{layout.sheet.part}",
        f"{file}, row {layout.header_line}: where were these lengths sampled?",
        choices,
        named,
    )
    cause = f"add this column, or put the source in the file's or sheet's name: {', '.join(sources)}"
    return answers.to(question, named or Problem(cause, file, "length_compositions", layout.header_line, "source"))


def _keys_without_percent_sign(table: Table, cells: Body, index: int) -> set[str]:
    """A cell with a percent sign has been read as a fraction already, and must not be converted again."""
    with_sign = {
        line
        for line, row in zip(cells.lines, cells.rows, strict=True)
        if isinstance(row[index], Percentage) or str(row[index]).endswith("%")
    }
    return {key for key, line in zip(table.keys, table.lines, strict=True) if line not in with_sign}


def _measured_columns(layout: Layout, table: Table) -> list[Measured]:
    positions = _positions(layout, table.name)
    columns = []
    for column in table.spec.columns:
        if column.name not in positions or not units_of(column):
            continue
        position = positions[column.name][0]
        header = layout.header[position]
        if column.name == "cv" and spread_kind(header) != "cv":
            continue  # a standard error is in the unit of its estimate
        values = [value for value in table.column(column.name) if value]
        largest_known = max(filter(None, embedded_dataset()[table.name].column(column.name)), default=0)
        header_unit = namings(header)[table.name].unit_words
        unknown = unknown_in_brackets(header)
        columns.append(Measured(column.name, column, position, header_unit, values, largest_known, unknown))
    return columns


def _in_stored_units(layout: Layout, table: Table, cells: Body, answers: Answers) -> tuple[Table, list[str]]:
    """Converts the units that the sheet states."""
    columns = _measured_columns(layout, table)
    stated = StatedUnits(layout, table.name, columns, answers, has_unread_columns=bool(cells.unused))
    for measured in columns:
        unit = stated.of(measured)
        if unit and unit.factor != 1:
            keys = _keys_without_percent_sign(table, cells, table.spec.names.index(measured.name))
            table = scaled(table, measured.name, unit.factor, keys)
    return table, stated.notes


def _with_spread_settled(layout: Layout, table: Table, base: Dataset, answers: Answers) -> tuple[Table, list[str]]:
    """In one of our own downloads, a column called cv or se is known to hold what the table stores."""
    if table.name not in SPREAD_COLUMNS:
        return table, []
    places = _positions(layout, table.name).get(SPREAD_COLUMNS[table.name].spread)
    if not places:
        return table, []
    header = layout.header[places[0]]
    is_a_download = title_stem(layout.sheet.title) == table.name or _repeats(base[table.name], table)
    if is_a_download and namings(header)[table.name].is_exact:
        return table, []
    return with_stored_spread(table, header, answers)


def _renaming_notes(layout: Layout, name: str) -> list[str]:
    unremarked = (*SHARE_CELLS.get(name, ()), "cv", "se")
    renamed = []
    for column, places in _positions(layout, name).items():
        header = layout.header[places[0]]
        if not namings(header)[name].is_exact and column not in unremarked:
            renamed.append(f"{quoted(header)} as {column}")
    return [f"{layout.sheet.file}: read {', '.join(renamed)}."] if renamed else []


def _refuse_a_table_without_its_key(layout: Layout) -> None:
    """Passing over it, as over a sheet of other things, would lose data that were meant to be read."""
    nearest = nearest_table(layout.header)
    if nearest is None:
        return
    named = [namings(cell).get(nearest.name) for cell in layout.header]
    exactly_named = [naming for naming in named if naming and naming.is_exact]
    if len(exactly_named) > 1:
        unchecked = UncheckedTable(
            Table(nearest.name, file=layout.sheet.file), tuple(nearest.lacking), layout.header_line
        )
        raise InputError(unchecked.missing_problems())


def _is_meant_to_leave_out(layout: Layout, is_alone: bool) -> bool:
    """An author's notes may have columns called table and row too, and those must not take rows out of the fit."""
    if table_in_title(layout.sheet.title, ["left_out"]):
        return True
    return is_alone and len(layout.header) == len(TABLES["left_out"].columns)


def _is_meant_as_limits(layout: Layout, answers: Answers, is_alone: bool) -> bool:
    """A short table that is sent by itself is taken at its word. A long one, or one among others, is asked about."""
    if not may_be_other_than_limits(layout.header, layout.sheet.title):
        return True
    has_other_columns = any(SPECIFICATIONS not in namings(cell) and not is_unit_column(cell) for cell in layout.header)
    if is_alone and not has_other_columns and len(layout.data_rows) <= _MOST_YEARS_OF_A_STATUS_TABLE:
        return True
    file = layout.sheet.file
    question = Question(
        f"limits:{file}{layout.sheet.part}",
        f"{file}, row {layout.header_line}: is this part of the status table, which has each year's limits and its "
        "catch by weight?",
        {"read": "Read it into the status table", "skip": "Pass over it"},
    )
    return answers.to(question, "skip") == "read"


def _with_plain_numbers(layout: Layout) -> Layout:
    """For a table of limits. Its tier is left alone, as the letter of 4a is no footnote's mark."""
    positions = _positions(layout, SPECIFICATIONS)
    numbers = [column.name for column in TABLES[SPECIFICATIONS].columns if column.numeric or column.kind == "year"]
    return without_footnote_marks(layout, [position for name in numbers for position in positions.get(name, ())])


def _year_notes(table: Table, cells: Body) -> list[str]:
    notes = []
    for index, column in enumerate(table.spec.columns):
        if column.kind == "year":
            notes += split_year_notes(table.file, (row[index] for row in cells.rows), column)
    return notes


def read_sheet(layout: Layout, base: Dataset, answers: Answers, is_alone: bool) -> Read | None:
    """None if the sheet fits no table. It `is_alone` if nothing else came with it."""
    tables = fitting_tables(layout.header, layout.sheet.title)
    if tables == ["left_out"] and not _is_meant_to_leave_out(layout, is_alone):
        return None
    if not tables:
        _refuse_a_table_without_its_key(layout)
        return None
    name = tables[0] if len(tables) == 1 else _chosen_table(layout, tables, base, answers)
    if name == "length_compositions" and "source" not in columns_named(layout.header)[name]:
        layout = with_source(layout, _chosen_source(layout, base, answers))
    if name == SPECIFICATIONS:
        if not _is_meant_as_limits(layout, answers, is_alone):
            return None
        layout = _with_plain_numbers(layout)
    unchecked, cells = _parsed(layout, name)
    notes = [*layout.notes, *_renaming_notes(layout, name), *cells.notes, *_year_notes(unchecked.table, cells)]
    warnings = [*layout.warnings, *cells.warnings]
    if unused := [header for header in cells.unused if not is_unit_column(header)]:
        message = f"{layout.sheet.file}: columns not used: {', '.join(unused)}."
        if unchecked.missing:  # one of them may be a missing column, under another name
            warnings.append(message)
        else:
            notes.append(message)
    table, spread_notes = _with_spread_settled(layout, unchecked.table, base, answers)
    table, unit_notes = _in_stored_units(layout, table, cells, answers)
    return Read(unchecked._replace(table=table), [*notes, *spread_notes, *unit_notes], warnings)
