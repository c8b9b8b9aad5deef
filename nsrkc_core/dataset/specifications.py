"""Each past year's OFL, ABC, GHL and catch. No fit depends on this table, and it starts as published."""

from collections.abc import Iterable
from functools import cache

from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.published import published_figures, published_rows, published_years

COLUMNS = TABLES[SPECIFICATIONS].names
_CATCHES = ("retained_million_lb", "total_catch_million_lb")


def specifications_table(records: Iterable[Record]) -> Table:
    return parse_rows(SPECIFICATIONS, [[record.get(column) for column in COLUMNS] for record in records])


@cache
def published_specifications() -> Table:
    rows = []
    for year in published_years():
        cells = {column: figure.value for column, figure in published_figures(year).items()}
        rows.append({**cells, "year": year})
    return specifications_table(rows)


@cache
def first_edition() -> Table:
    """The published table that earlier releases copied into the reviews and workbooks that they saved."""
    return specifications_table({**row, "year": int(row["year"])} for row in published_rows("status_first_edition"))


def year_row(table: Table, year: int) -> Record:
    """Its cells are empty if the table has no such year."""
    return table.of_year(year) or {**dict.fromkeys(COLUMNS), "year": year}


def with_year(table: Table, year: int, **cells: object) -> Table:
    """A row with nothing in it is dropped."""
    row = {**year_row(table, year), **cells}
    is_empty = all(value is None for column, value in row.items() if column != "year")
    other_years = [record for record in table.records() if record["year"] != year]
    return specifications_table(other_years if is_empty else [*other_years, row])


def as_published_today(saved: Record) -> Record:
    """A row that an earlier release saved. Cells that were merely its published ones become today's.

    The Team's own proposal gains only the year's catch, though other cells of it may happen to equal published ones.
    """
    then = year_row(first_edition(), saved["year"])
    today = year_row(published_specifications(), saved["year"])
    is_teams_proposal = saved["standing"] == "proposed" and saved["ofl_million_lb"] != then["ofl_million_lb"]
    columns = _CATCHES if is_teams_proposal else COLUMNS
    return saved | {column: today[column] for column in columns if saved[column] == then[column]}


def with_published_years(table: Table) -> Table:
    """With the published rows of the years that it lacks."""
    lacking = [row for row in published_specifications().records() if not table.of_year(row["year"])]
    return specifications_table([*table.records(), *lacking])
