"""The assessment's table of tag recoveries, which has a block for each number of years at liberty."""

import re

from nsrkc_core.dataset.schema import LENGTHS_MM, RECAPTURE_CELLS
from nsrkc_core.inputs.sheets.column_names import words
from nsrkc_core.inputs.sheets.grids import Cells, Sheet

_BLOCK_TITLE = re.compile(r"years? at liberty (\d+)")


def _lower_length(cell: object) -> str:
    """Of a class such as 64-73 or >134."""
    return words(cell).partition(" ")[0]


def is_block_header(cells: Cells) -> bool:
    return [_lower_length(cell) for cell in cells[1:]] == [*map(str, LENGTHS_MM), "n"]


def with_tag_blocks_stacked(sheet: Sheet) -> Sheet:
    """Any other sheet comes back as it is."""
    header_line = next((line for line, cells in sheet.rows if is_block_header(cells)), None)
    if header_line is None:
        return sheet
    above: list[tuple[int, Cells]] = []
    rows: list[tuple[int, Cells]] = []
    years = None
    for line, cells in sheet.rows:
        if len(cells) == 1 and (title := _BLOCK_TITLE.fullmatch(words(cells[0]))):
            years = title[1]
        elif line < header_line:
            above.append((line, cells))
        elif not is_block_header(cells):
            rows.append((line, [years, _lower_length(cells[0]), *cells[1:]] if len(cells) > 1 else cells))
    header = ["years_at_liberty", "release_length", *RECAPTURE_CELLS, "sample_size"]
    return sheet._replace(rows=[*above, (header_line, header), *rows])
