"""A sheet cut into the tables that it holds, one above another or side by side."""

from collections.abc import Iterator
from itertools import pairwise

from nsrkc_core.inputs.sheets.column_names import table_score
from nsrkc_core.inputs.sheets.grids import (
    Cells,
    Sheet,
    SheetRow,
    consecutive_runs,
    drop_trailing_blanks,
    holds_numbers,
    is_blank,
    starts_with_digit,
)
from nsrkc_core.inputs.sheets.printed_tables import two_row_header
from nsrkc_core.inputs.sheets.printed_tags import is_block_header
from nsrkc_core.inputs.sheets.table_choice import fitting_tables

Rows = list[SheetRow]


def _header_depth(rows: Rows, index: int) -> int:
    """How many rows a known table's header takes if one starts here, and otherwise 0."""
    cells = rows[index].cells
    if index + 1 < len(rows) and not holds_numbers(cells):
        next_cells = rows[index + 1].cells
        joined = two_row_header(cells, next_cells)
        if joined:
            best_alone = max(table_score(cells), table_score(next_cells))
            if table_score(joined) > best_alone and fitting_tables(joined, ""):
                return 2
    if is_block_header(cells) or (table_score(cells) > 1 and fitting_tables(cells, "")):
        return 1
    return 0


def _starts_unknown_table(rows: Rows, index: int) -> bool:
    """Whether a row is words alone, above numbers, and after an empty row or a title."""
    if not 0 < index < len(rows) - 1:
        return False
    previous, row, following = rows[index - 1 : index + 2]
    if any(letter.isdigit() for cell in row.cells for letter in str(cell)):
        return False
    is_set_apart = row.line > previous.line + 1 or len(previous.cells) == 1
    has_several_cells = sum(not is_blank(cell) for cell in row.cells) > 1
    return is_set_apart and has_several_cells and holds_numbers(following.cells)


def _is_title(row: SheetRow) -> bool:
    return len(row.cells) == 1 and not starts_with_digit(row.cells[0])


def _start_with_titles(rows: Rows, header_index: int, earliest: int) -> int:
    start = header_index
    while start > earliest and _is_title(rows[start - 1]):
        start -= 1
    touches_the_table_above = rows[start].line == rows[start - 1].line + 1
    if touches_the_table_above:  # then those before an empty row are its footnotes
        for index in range(start + 1, header_index + 1):
            if rows[index].line > rows[index - 1].line + 1:
                return index
    return start


def _one_above_another(rows: Rows) -> Iterator[Rows]:
    """A header repeated on each printed page starts no new table. A title goes with what is under it."""
    starts = [0]
    header: list[Cells] = []  # the rows of the latest one
    body_start = 0
    for index, row in enumerate(rows):
        if index < body_start or row.cells in header:
            continue
        depth = _header_depth(rows, index)
        if not depth and header and _starts_unknown_table(rows, index):
            follows_data = any(holds_numbers(earlier.cells) for earlier in rows[body_start:index])
            depth = 1 if follows_data else 0
        if not depth:
            continue
        if header:  # the first table starts at the top of the sheet
            starts.append(_start_with_titles(rows, index, body_start))
        body_start = index + depth
        header = [header_row.cells for header_row in rows[index:body_start]]
    return (rows[start:end] for start, end in pairwise([*starts, len(rows)]))


def _columns(rows: Rows, start: int, end: int | None) -> Rows:
    cut = [SheetRow(line, cells[start:end]) for line, cells in rows]
    for row in cut:
        drop_trailing_blanks(row.cells)
    return [row for row in cut if row.cells]


def _has_a_header(rows: Rows) -> bool:
    return any(_header_depth(rows, index) for index in range(len(rows)))


def _side_by_side(rows: Rows) -> Iterator[Rows]:
    """They are parted by an empty column. Columns that are no table by themselves stay with their neighbour."""
    filled = {position for row in rows for position, cell in enumerate(row.cells) if not is_blank(cell)}
    blocks = consecutive_runs(filled)
    cuts = []
    if len(blocks) > 1:
        table_starts = [block[0] for block in blocks if _has_a_header(_columns(rows, block[0], block[-1] + 1))]
        cuts = table_starts[1:]
    return (_columns(rows, start, end) for start, end in zip([min(filled), *cuts], [*cuts, None], strict=True))


def sheet_parts(sheet: Sheet) -> list[Sheet]:
    parts = [
        part
        for beside in _side_by_side(sheet.rows)
        for above in _one_above_another(beside)
        for part in _side_by_side(above)
    ]
    return [sheet._replace(rows=rows, part=f":{number}" if number else "") for number, rows in enumerate(parts)]
