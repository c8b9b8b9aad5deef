"""Finding a sheet's header row, and the cells under it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.cells import identifier, is_missing
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.sheets.grids import HEADER_SEARCH_ROWS, Cells, HeaderScore, Sheet, rows_in_words


class Body(NamedTuple):
    """The cells under a header, in the order asked for, with a note for whatever was passed over.

    `unused` are the headers of columns that were not asked for, and `warnings` name numbers under no header.
    """

    rows: list[Cells]
    lines: list[int]
    notes: list[str]
    unused: list[str]
    warnings: list[str]


def squashed(name: object) -> str:
    return identifier(name).replace("_", "")


_SUMMARY_ROWS = ("total", "sum", "average", "mean")


def header_position(sheet: Sheet, score: HeaderScore) -> int:
    return max(range(min(len(sheet.rows), HEADER_SEARCH_ROWS)), key=lambda at: score(sheet.rows[at][1]))


def _is_remark(cells: Cells) -> bool:
    """A footnote, a comment or a row of totals."""
    if not isinstance(first := cells[0], str):
        return False
    is_footnote = len(cells) == 1 and not first[:1].isdigit()
    return is_footnote or first.startswith("# ") or first.lower().rstrip("s:") in _SUMMARY_ROWS


def body(sheet: Sheet, score: HeaderScore, wanted: Mapping[str, Sequence[str]], table: str) -> Body:
    """`wanted` maps each column to the spellings that its header may have."""
    at = header_position(sheet, score)
    header_line, header = sheet.rows[at]
    names = [squashed(cell) if cell is not None else "" for cell in header]
    found = {column: [k for k, name in enumerate(names) if name in spellings] for column, spellings in wanted.items()}
    problems = [
        Problem(
            "this column appears twice" if places else "this column is missing", sheet.file, table, header_line, column
        )
        for column, places in found.items()
        if len(places) != 1
    ]
    if problems:
        raise InputError(problems)
    positions = [places[0] for places in found.values()]
    unused = [quoted(cell) for k, cell in enumerate(header) if k not in positions and names[k]]
    result, remarks, strays = Body([], [], [], unused, []), [], []
    for line, cells in sheet.rows[at + 1 :]:
        if cells == header:
            continue
        if _is_remark(cells):
            remarks.append(line)
        elif len(cells) > len(header):
            cause = (
                f"has {len(cells)} cells under {len(header)} headers; a number with a comma may need quotation marks"
            )
            problems.append(Problem(cause, sheet.file, table, line))
        else:
            result.rows.append([cells[k] if k < len(cells) else None for k in positions])
            result.lines.append(line)
            strays += [line] * any(not name and not is_missing(cell) for name, cell in zip(names, cells, strict=False))
    if problems:
        raise InputError(problems)
    if remarks:
        result.notes.append(f"{sheet.file}, {rows_in_words(remarks)}: taken as a remark or total, and not read.")
    if strays:
        result.warnings.append(f"{sheet.file}, {rows_in_words(strays)}: a cell under no header is not read.")
    return result
