"""The tables that a header may belong to, and what a file's name says of it."""

import re

from nsrkc_core.dataset.cells import identifier
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.inputs.sheets.column_names import columns_named, namings, spread_kind
from nsrkc_core.inputs.sheets.grids import Cells

_MOST_COLUMNS_NAMED = 6
_SPREADS = {"cv", "se"}  # any series may have one, so it identifies no table
_LIMITS = {"ofl_million_lb", "abc_million_lb", "ghl_million_lb"}
_TELLING_WORDS = {"winter": "winter_pot_cpue", "single": "cpue_single_glm"}


def file_stem(file: str) -> str:
    """Of a workbook, the sheet's name."""
    return identifier(re.sub(r"\.[A-Za-z]+$", "", file.rpartition(", sheet ")[2].rpartition("/")[2]))


def table_in_name(file: str, tables: list[str]) -> str | None:
    stem = file_stem(file)
    told = [table for word, table in _TELLING_WORDS.items() if word in stem.split("_")]
    told = told or sorted((table for table in TABLES if stem.startswith(table)), key=len, reverse=True)[:1]
    return next((table for table in told if table in tables), None)


def _has_keys(table: str, columns: set[str], file: str) -> bool:
    spec = TABLES[table]
    if "new_64" in columns:
        columns = columns | {"source"}  # printed tables give it in their title
    if table == SPECIFICATIONS and columns.isdisjoint(_LIMITS) and not table_in_name(file, [table]):
        return False  # "retained" or "total catch" alone could be any fishery's, in crab
    return columns >= set(spec.names[: spec.key_length])


def fitting_tables(header: Cells, file: str) -> list[str]:
    """Those that use most of the columns, and any other whose columns are all there beside an incomplete table."""
    every = columns_named(header)
    most = max(map(len, every.values()))
    named = {table: own for table, own in every.items() if len(own - _SPREADS) > 1 and _has_keys(table, own, file)}
    best = [table for table in named if len(named[table]) == most]
    complete = [table for table in named if len(named[table]) == len(TABLES[table].names)]
    if not set(best) & set(complete):
        best += [table for table in complete if not any(named[table] <= named[other] for other in best)]
    spreads = [cell for cell in header if (own := namings(cell).get("cpue")) and own.column.name == "cv"]
    if "cpue" in best and spreads:
        unfitting = {"winter_pot_cpue"}
        if "cv" in map(spread_kind, spreads) and table_in_name(file, best) != "cpue_single_glm":
            unfitting.add("cpue_single_glm")
        best = [table for table in best if table not in unfitting]
    return best


def nearest_table(header: Cells) -> tuple[str, list[str]] | None:
    """With the columns that it lacks."""
    named = columns_named(header)
    del named["left_out"]
    table = max(named, key=lambda own: (len(named[own] - {"year"}), len(named[own]), -len(TABLES[own].names)))
    return (
        (table, [name for name in TABLES[table].names if name not in named[table]]) if named[table] - {"year"} else None
    )


def nearest_table_hint(header: Cells) -> str:
    if (nearest := nearest_table(header)) is None:
        return ""
    table, lacking = nearest
    more = f" and {len(lacking) - _MOST_COLUMNS_NAMED} more" * (len(lacking) > _MOST_COLUMNS_NAMED)
    return f" The nearest table is {table}, for which it lacks {', '.join(lacking[:_MOST_COLUMNS_NAMED])}{more}."
