"""The assessment's table of tag recoveries, which has a block for each number of years at liberty."""

import re

from nsrkc_core.dataset.schema import LENGTHS_MM, RECAPTURE_CELLS
from nsrkc_core.inputs.sheets.grids import Cells, Sheet, SheetRow
from nsrkc_core.inputs.sheets.headers import words

_BLOCK_TITLE = re.compile(r"years? at liberty (\d+)")


def _lower_length(cell: object) -> str:
    """Of a class such as 64-73 or >134."""
    return words(cell).partition(" ")[0]


def is_block_header(cells: Cells) -> bool:
    return [_lower_length(cell) for cell in cells[1:]] == [*map(str, LENGTHS_MM), "n"]


def with_tag_blocks_stacked(sheet: Sheet) -> Sheet:
    """The blocks as one table, with a column for the years at liberty. Any other sheet comes back as it is."""
    header_line = next((line for line, cells in sheet.rows if is_block_header(cells)), None)
    if header_line is None:
        return sheet
    above: list[SheetRow] = []
    rows: list[SheetRow] = []
    years = None
    for line, cells in sheet.rows:
        title = _BLOCK_TITLE.fullmatch(words(cells[0])) if len(cells) == 1 else None
        if title:
            years = title[1]
        elif line < header_line:
            above.append(SheetRow(line, cells))
        elif not is_block_header(cells):
            rows.append(SheetRow(line, [years, _lower_length(cells[0]), *cells[1:]] if len(cells) > 1 else cells))
    header = ["years_at_liberty", "release_length", *RECAPTURE_CELLS, "sample_size"]
    return sheet._replace(rows=[*above, SheetRow(header_line, header), *rows])
