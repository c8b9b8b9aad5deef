"""Each past year's OFL, ABC, GHL and catch. No fit depends on this table, and it starts as published."""

from collections.abc import Iterable
from functools import cache

from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.published import published_rows

COLUMNS = TABLES[SPECIFICATIONS].names


def specifications_table(records: Iterable[Record]) -> Table:
    return parse_rows(SPECIFICATIONS, [[record.get(column) for column in COLUMNS] for record in records])


@cache
def published_specifications() -> Table:
    return specifications_table({**row, "year": int(row["year"])} for row in published_rows("status"))


def year_row(table: Table, year: int) -> Record:
    """Its cells are empty if the table has no such year."""
    return table.of_year(year) or {**dict.fromkeys(COLUMNS), "year": year}


def with_year(table: Table, year: int, **cells: object) -> Table:
    """A row with nothing in it is dropped."""
    row = {**year_row(table, year), **cells}
    is_empty = all(value is None for column, value in row.items() if column != "year")
    other_years = [record for record in table.records() if record["year"] != year]
    return specifications_table(other_years if is_empty else [*other_years, row])
