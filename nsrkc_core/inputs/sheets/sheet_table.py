"""One sheet as the table that it holds, in that table's own columns and units."""

from collections import defaultdict
from typing import NamedTuple

from nsrkc_core.dataset.cells import is_missing
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.merging import Given
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import POT_SOURCES, SHARE_CELLS, TABLES, TRAWL_PREFIX
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.column_names import columns_named, namings, spread_kind, words
from nsrkc_core.inputs.sheets.headers import Body, body, squashed
from nsrkc_core.inputs.sheets.printed_tables import Layout, cell_at, with_source
from nsrkc_core.inputs.sheets.spreads import SPREAD_COLUMNS, with_own_spread
from nsrkc_core.inputs.sheets.table_choice import file_stem, fitting_tables, nearest_table, table_in_name
from nsrkc_core.inputs.sheets.units import Percentage, is_unit, named_unit, own_unit, scaled, units_of


class Read(NamedTuple):
    """`warnings` name data that were passed over, and `notes` anything else."""

    given: Given
    notes: list[str]
    warnings: list[str]


def _positions(layout: Layout, name: str) -> dict[str, list[int]]:
    """Where each column is. Its own name outranks any other, and a CV outranks a standard error."""
    ranked = defaultdict(list)
    for at, cell in enumerate(layout.header):
        if naming := namings(cell).get(name):
            is_preferred = spread_kind(cell) == "cv" or words(cell) == "model year"
            ranked[naming.column.name].append(((naming.is_exact, is_preferred), at))
    return {column: [at for rank, at in places if rank == max(places)[0]] for column, places in ranked.items()}


def _cells(layout: Layout, name: str) -> Body:
    """In schema order, with empty cells for the columns that the sheet lacks."""
    positions, header = _positions(layout, name), list(layout.header)
    for column, places in positions.items():
        for at in places:
            header[at] = column
    sheet = layout.with_rows(header, layout.sheet.rows[1:]).sheet
    found = body(sheet, lambda _: 0, {column: [squashed(column)] for column in positions}, name)
    records = (dict(zip(positions, row, strict=True)) for row in found.rows)
    return found._replace(rows=[[record.get(column) for column in TABLES[name].names] for record in records])


def _parsed(layout: Layout, name: str) -> tuple[Given, Body]:
    sheet, positions = layout.sheet, _positions(layout, name)
    missing = tuple(column for column in TABLES[name].names if column not in positions)
    given = Given(Table(name, file=sheet.file), missing, sheet.rows[0][0])
    if set(missing) & set(SHARE_CELLS.get(name, ())):
        raise InputError(given.missing_problems())
    try:
        cells = _cells(layout, name)
    except InputError as error:
        raise InputError([*given.missing_problems(), *error.problems]) from None
    try:
        table = parse_rows(name, cells.rows, sheet.file, cells.lines, sheet.usual_mark, lenient=True)
    except InputError:
        if not missing:  # the strict reading lists the other problems too
            parse_rows(name, cells.rows, sheet.file, cells.lines, sheet.usual_mark)
        raise
    return given._replace(table=table), cells


def _repeats(current: Table, table: Table) -> bool:
    """Whether most of a table's first values are those of the current one, as when a download is edited."""
    at = table.spec.key_length
    known = {row[: at + 1] for row in current.rows}
    return sum(row[: at + 1] in known for row in table.rows) > max(len(table.rows) / 2, 2)


def _chosen_table(layout: Layout, tables: list[str], base: Dataset, answers: Answers) -> str:
    file = layout.sheet.file
    if file_stem(file) in tables:
        return file_stem(file)
    read, errors = {}, []
    for name in tables:
        try:
            read[name] = _parsed(layout, name)[0].table
        except InputError as error:
            errors.append(error)
    named = table_in_name(file, tables)
    if not read:
        raise errors[tables.index(named) if named else 0]
    repeated = [name for name, table in read.items() if _repeats(base[name], table)]
    if len(repeated) == 1 and not errors and named in (None, *repeated):
        return repeated[0]
    choices = {name: TABLES[name].title for name in tables}
    question = Question(
        f"table:{file}{layout.sheet.part}",
        f"{file}, row {layout.sheet.rows[0][0]}: its columns fit more than one table. Which is it?",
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
    named = next((source for source in sources if source.lower() in file_stem(file)), None)
    choices = {source: source.replace("_", " ") for source in sources}
    question = Question(
        f"source:{file}{layout.sheet.part}",
        f"{file}, row {layout.sheet.rows[0][0]}: where were these lengths sampled?",
        choices,
        named,
    )
    cause = f"add this column, or put the source in the file's or sheet's name: {', '.join(sources)}"
    return answers.to(question, named or Problem(cause, file, "length_compositions", layout.sheet.rows[0][0], "source"))


def _in_own_units(layout: Layout, table: Table, cells: Body) -> tuple[Table, list[str]]:
    """Converts the units that the header or a units row names."""
    notes, problems, positions = [], [], _positions(layout, table.name)
    for index, column in enumerate(table.spec.columns):
        if column.name not in positions or not units_of(column):
            continue
        at = positions[column.name][0]
        header, below = layout.header[at], cell_at(layout.units, at)
        if column.name == "cv" and spread_kind(header) != "cv":
            continue  # a standard error is in the unit of its estimate
        stated = namings(header)[table.name].unit_words if is_missing(below) else words(below)
        if (unit := named_unit(stated, column)) is None:
            own = own_unit(column).name
            if is_unit(stated):
                cause = f"{quoted(stated)} cannot be converted to {own}"
                problems.append(Problem(cause, table.file, table.name, layout.sheet.rows[0][0], header))
            elif stated:
                notes.append(f"{table.file}: the unit {quoted(below)} is not known, so {column.name} is read as {own}.")
        elif unit.factor != 1:
            # A cell with its own percent sign is a fraction already.
            done = {
                line
                for line, row in zip(cells.lines, cells.rows, strict=True)
                if isinstance(row[index], Percentage) or str(row[index]).endswith("%")
            }
            keys = {key for key, line in zip(table.keys, table.lines, strict=True) if line not in done}
            table = scaled(table, column.name, unit.factor, keys)
            notes.append(f"{table.file}: {column.name} is converted from {unit.name} to {own_unit(column).name}.")
    if problems:
        raise InputError(problems)
    return table, notes


def _renaming_notes(layout: Layout, name: str) -> list[str]:
    renamed = [
        f"{quoted(layout.header[at])} as {column}"
        for column, (at, *_) in _positions(layout, name).items()
        if not namings(layout.header[at])[name].is_exact and column not in (*SHARE_CELLS.get(name, ()), "cv", "se")
    ]
    return [f"{layout.sheet.file}: read {', '.join(renamed)}."] * bool(renamed)


def _refuse_a_table_without_its_key(layout: Layout) -> None:
    """Passing over it, as over a sheet of other things, would lose data that were meant to be read."""
    if nearest := nearest_table(layout.header):
        name, lacking = nearest
        if sum(name in own and own[name].is_exact for own in map(namings, layout.header)) > 1:
            given = Given(Table(name, file=layout.sheet.file), tuple(lacking), layout.sheet.rows[0][0])
            raise InputError(given.missing_problems())


def read_sheet(layout: Layout, base: Dataset, answers: Answers, is_alone: bool) -> Read | None:
    """None if the sheet fits no table. Notes about tables and rows are no list of rows to leave out."""
    tables = fitting_tables(layout.header, layout.sheet.file)
    if tables == ["left_out"] and not (
        table_in_name(layout.sheet.file, tables) or (is_alone and len(layout.header) == 2)
    ):
        return None
    if not tables:
        _refuse_a_table_without_its_key(layout)
        return None
    name = tables[0] if len(tables) == 1 else _chosen_table(layout, tables, base, answers)
    if name == "length_compositions" and "source" not in columns_named(layout.header)[name]:
        layout = with_source(layout, _chosen_source(layout, base, answers))
    given, cells = _parsed(layout, name)
    table, notes = given.table, [*layout.notes, *_renaming_notes(layout, name), *cells.notes]
    warnings = [*layout.warnings, *cells.warnings]
    if cells.unused:  # one of them may be a missing column, under another name
        (warnings if given.missing else notes).append(f"{table.file}: columns not used: {', '.join(cells.unused)}.")
    if name in SPREAD_COLUMNS and (places := _positions(layout, name).get(SPREAD_COLUMNS[name][1])):
        header = layout.header[places[0]]
        is_a_download = file_stem(table.file) == name or _repeats(base[name], table)
        if not (is_a_download and namings(header)[name].is_exact):
            table, spread_notes = with_own_spread(table, header, answers)
            notes += spread_notes
    table, unit_notes = _in_own_units(layout, table, cells)
    return Read(given._replace(table=table), notes + unit_notes, warnings)
