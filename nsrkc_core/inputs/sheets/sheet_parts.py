"""A sheet cut into the tables that it holds, one above another or side by side."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from nsrkc_core.inputs.sheets.column_names import table_score
from nsrkc_core.inputs.sheets.grids import Cells, Sheet, holds_numbers
from nsrkc_core.inputs.sheets.printed_tables import two_row_header
from nsrkc_core.inputs.sheets.printed_tags import is_block_header
from nsrkc_core.inputs.sheets.table_choice import fitting_tables

Rows = list[tuple[int, Cells]]


def _header_rows(rows: Rows, at: int) -> int:
    """How many rows a known table's header takes, if one starts here."""
    cells = rows[at][1]
    joined = two_row_header(cells, rows[at + 1][1]) if at + 1 < len(rows) and not holds_numbers(cells) else None
    if (
        joined
        and table_score(joined) > max(table_score(cells), table_score(rows[at + 1][1]))
        and fitting_tables(joined, "")
    ):
        return 2
    return int(is_block_header(cells) or (table_score(cells) > 1 and bool(fitting_tables(cells, ""))))


def _starts_other_table(rows: Rows, at: int) -> bool:
    """Words alone, between numbers, and after an empty row or a title."""
    if not 0 < at < len(rows) - 1 or any(letter.isdigit() for cell in rows[at][1] for letter in str(cell)):
        return False
    (above, previous), (line, cells) = rows[at - 1 : at + 1]
    is_set_apart = line > above + 1 or len(previous) == 1
    return is_set_apart and sum(cell not in (None, "") for cell in cells) > 1 and holds_numbers(rows[at + 1][1])


def _one_above_another(rows: Rows) -> Iterator[Rows]:
    """A header repeated on each printed page starts no new table. A title goes with what is under it."""
    starts, header, body_from = [0], list[Cells](), 0
    for at, (_, cells) in enumerate(rows):
        if at < body_from or cells in header:
            continue
        depth = _header_rows(rows, at)
        if not depth and header and _starts_other_table(rows, at):
            depth = any(holds_numbers(own) for _, own in rows[body_from:at])
        if depth:
            start = at
            while start > body_from and len(rows[start - 1][1]) == 1 and not str(rows[start - 1][1][0])[:1].isdigit():
                start -= 1
            starts += [start] * bool(header)
            header, body_from = [own for _, own in rows[at : at + depth]], at + depth
    return (rows[start:end] for start, end in pairwise([*starts, len(rows)]))


def _columns(rows: Rows, start: int, end: int | None) -> Rows:
    cut = [(line, cells[start:end]) for line, cells in rows]
    for _, cells in cut:
        while cells and cells[-1] in (None, ""):
            cells.pop()
    return [(line, cells) for line, cells in cut if cells]


def _side_by_side(rows: Rows) -> Iterator[Rows]:
    """They are parted by an empty column. Columns that are no table by themselves stay with their neighbour."""
    filled = sorted({at for _, cells in rows for at, cell in enumerate(cells) if cell not in (None, "")})
    runs = [[at for _, at in run] for _, run in groupby(enumerate(filled), lambda pair: pair[1] - pair[0])]
    blocks = [(run[0], _columns(rows, run[0], run[-1] + 1)) for run in runs if len(runs) > 1]
    starts = [start for start, own in blocks if any(_header_rows(own, at) for at in range(len(own)))]
    return (
        _columns(rows, start, end) for start, end in zip([filled[0], *starts[1:]], [*starts[1:], None], strict=True)
    )


def sheet_parts(sheet: Sheet) -> list[Sheet]:
    parts = [
        part
        for beside in _side_by_side(sheet.rows)
        for above in _one_above_another(beside)
        for part in _side_by_side(above)
    ]
    return [sheet._replace(rows=rows, part=f":{number}" if number else "") for number, rows in enumerate(parts)]
