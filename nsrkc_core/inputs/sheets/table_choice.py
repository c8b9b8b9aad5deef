"""The tables that a header may belong to, and what a file's name says of it."""

import re
from typing import NamedTuple

from nsrkc_core.dataset.cells import identifier
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.errors import listed
from nsrkc_core.inputs.sheets.column_names import columns_named, namings, spread_kind
from nsrkc_core.inputs.sheets.grids import Cells

_SPREADS = {"cv", "se"}  # any series may have one, so it identifies no table
_AMBIGUOUS = {"year", "retained_million_lb", "total_catch_million_lb", "mmb_million_lb", "natural_mortality"}
_TELLING_WORDS = {"winter": "winter_pot_cpue", "single": "cpue_single_glm"}


class NearestTable(NamedTuple):
    name: str
    lacking: list[str]


def title_stem(title: str) -> str:
    """The name of a file or sheet as a table's would be written: "Winter CPUE.csv" gives winter_cpue."""
    return identifier(re.sub(r"\.[A-Za-z]+$", "", title))


def table_in_title(title: str, tables: list[str]) -> str | None:
    """The one of `tables` that the name of a file or sheet points to."""
    stem = title_stem(title)
    told = [table for word, table in _TELLING_WORDS.items() if word in stem.split("_")]
    starting = [table for table in TABLES if stem.startswith(table)]
    if not told and starting:
        told = [max(starting, key=len)]
    return next((table for table in told if table in tables), None)


def may_be_other_than_limits(header: Cells, title: str) -> bool:
    """A catch alone could be any fishery's, in crab, and an MMB or an M alone could be a model's estimates."""
    return columns_named(header)[SPECIFICATIONS] <= _AMBIGUOUS and not table_in_title(title, [SPECIFICATIONS])


def _has_keys(table: str, columns: set[str]) -> bool:
    spec = TABLES[table]
    if "new_64" in columns:
        columns = columns | {"source"}  # printed tables give it in their caption
    return columns >= set(spec.names[: spec.key_length])


def _ruled_out_by_spread(header: Cells, title: str, tables: list[str]) -> set[str]:
    """Of the three tables of CPUE, the winter's has no spread, and the single GLM's is a standard error."""
    spread_cells = []
    for cell in header:
        naming = namings(cell).get("cpue")
        if naming and naming.column.name == "cv":
            spread_cells.append(cell)
    if "cpue" not in tables or not spread_cells:
        return set()
    if "cv" in map(spread_kind, spread_cells) and table_in_title(title, tables) != "cpue_single_glm":
        return {"winter_pot_cpue", "cpue_single_glm"}
    return {"winter_pot_cpue"}


def fitting_tables(header: Cells, title: str) -> list[str]:
    """Those that use most of the columns, and any other whose columns are all there beside an incomplete table."""
    named = columns_named(header)
    most = max(map(len, named.values()))
    possible = [table for table, columns in named.items() if len(columns - _SPREADS) > 1 and _has_keys(table, columns)]
    if SPECIFICATIONS in possible and len(possible) > 1 and may_be_other_than_limits(header, title):
        possible.remove(SPECIFICATIONS)
    best = [table for table in possible if len(named[table]) == most]
    complete = [table for table in possible if len(named[table]) == len(TABLES[table].names)]
    if set(best).isdisjoint(complete):
        best += [table for table in complete if not any(named[table] <= named[other] for other in best)]
    ruled_out = _ruled_out_by_spread(header, title, best)
    return [table for table in best if table not in ruled_out]


def nearest_table(header: Cells) -> NearestTable | None:
    """The table of which a header names most columns, or the smaller of two. A year alone is near to none."""
    named = columns_named(header)
    del named["left_out"]

    def nearness(table: str) -> tuple[int, int, int]:
        return len(named[table] - {"year"}), len(named[table]), -len(TABLES[table].names)

    nearest = max(named, key=nearness)
    if not named[nearest] - {"year"}:
        return None
    return NearestTable(nearest, [column for column in TABLES[nearest].names if column not in named[nearest]])


def nearest_table_hint(header: Cells) -> str:
    """A sentence without its full stop, or nothing."""
    nearest = nearest_table(header)
    if nearest is None:
        return ""
    if nearest.name == SPECIFICATIONS and "year" not in nearest.lacking:  # its other columns are optional
        return f"If it is part of the status table, start the file's or sheet's name with {SPECIFICATIONS}"
    return f"The nearest table is {nearest.name}, for which it lacks {listed(nearest.lacking)}"
