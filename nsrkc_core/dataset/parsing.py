"""Raw rows to a typed table, with every bad cell reported."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from nsrkc_core.dataset.cells import Style, is_missing, parse_cell, trimmed
from nsrkc_core.dataset.dates import day_comes_first
from nsrkc_core.dataset.limits import MAX_ROWS
from nsrkc_core.dataset.numbers import decimal_mark
from nsrkc_core.dataset.schema import TABLES, Column
from nsrkc_core.dataset.table import Row, Table
from nsrkc_core.dataset.validation import row_problems
from nsrkc_core.errors import InputError, Problem


class _ParsedRow(NamedTuple):
    key: Row
    row: Row
    line: int


def table_style(columns: Sequence[Column], rows: Sequence[Sequence[Any]], usual_mark: str | None) -> Style:
    """`usual_mark` is the decimal mark to assume when no number proves one."""

    def texts(wanted: list[bool]) -> Iterator[str]:
        return (cell for row in rows for cell, want in zip(row, wanted, strict=True) if want and isinstance(cell, str))

    mark = decimal_mark(texts([column.numeric for column in columns]))
    return Style(mark or usual_mark, day_comes_first(texts([column.kind == "date" for column in columns])))


def _parse_row(columns: Sequence[Column], cells: Sequence[Any], style: Style) -> tuple[Row, dict[str, str]]:
    values: dict[str, Any] = {}
    causes = {}
    for column, cell in zip(columns, cells, strict=True):
        try:
            values[column.name] = parse_cell(cell, column, style, values.get("year"))
        except ValueError as error:
            values[column.name] = None
            causes[column.name] = str(error)
    return tuple(values.values()), causes


def _lenient(column: Column) -> Column:
    return replace(column, required=False, maximum=Column.maximum)


def parse_rows(
    name: str,
    rows: Sequence[Sequence[Any]],
    file: str = "",
    lines: Sequence[int] | None = None,
    usual_mark: str | None = ".",
    lenient: bool = False,
) -> Table:
    """`rows` hold the table's columns in schema order; `lines` are their row numbers in the file.

    A `lenient` table may have gaps and values in other units, and must be `checked` before it is used.
    """
    spec = TABLES[name]
    columns = list(spec.columns)
    if lenient:
        columns[spec.key_length :] = map(_lenient, columns[spec.key_length :])
    if len(rows) > MAX_ROWS:
        raise InputError(Problem(f"has {len(rows):,} rows, and the limit is {MAX_ROWS:,}", file, name))
    rows = [[trimmed(cell) for cell in row] for row in rows]
    style = table_style(spec.columns, rows, usual_mark)
    problems = []
    first_seen: dict[Row, int] = {}
    parsed: list[_ParsedRow] = []
    for line, cells in zip(lines or range(1, len(rows) + 1), rows, strict=True):
        if all(is_missing(cell) for cell in cells):
            continue
        row, causes = _parse_row(columns, cells, style)
        key = row[: spec.key_length]
        if None not in key and first_seen.setdefault(key, line) != line:
            causes[spec.names[0]] = f"{' '.join(map(str, key))} is a duplicate of row {first_seen[key]}"
        if not causes and not lenient:
            causes = dict(row_problems(name, dict(zip(spec.names, row, strict=True))))
        problems += [Problem(cause, file, name, line, column) for column, cause in causes.items()]
        parsed.append(_ParsedRow(key, row, line))
    if problems:
        raise InputError(problems)
    parsed.sort(key=lambda entry: entry.key)
    return Table(name, tuple(entry.row for entry in parsed), file, tuple(entry.line for entry in parsed))


def checked(table: Table) -> Table:
    """Raises InputError unless every range and row rule holds."""
    return parse_rows(table.name, table.rows, table.file, table.lines)
