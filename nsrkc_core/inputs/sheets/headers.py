"""Finding a sheet's header row, and the cells under it."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.cells import identifier, is_missing
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.sheets.grids import (
    HEADER_SEARCH_ROWS,
    Cells,
    HeaderScore,
    Sheet,
    SheetRow,
    rows_in_words,
    starts_with_digit,
)

_SUMMARY_ROWS = ("total", "sum", "average", "mean")
_NUMBERED_FOOTNOTE = re.compile(r"(\d[/.)]?|1,?000)\s+[^\W\d_]")  # or a unit, such as 1000 t
_START_OF_A_NOTE = re.compile(r"(notes?|sources?|units?)\b|[*†‡^]|[a-z]\S*( \S+){2}", re.IGNORECASE)  # or 3 words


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
    """Lower-case letters and digits alone, so that "Pot lifts" and "potlifts" are one name."""
    return identifier(name).replace("_", "")


def words(cell: object) -> str:
    """Lower-case words without punctuation."""
    text = str(cell).replace("%", " percent ").replace("#", " no ").replace("×", " x ")
    text = text.replace("10^3", "1000").replace("10^6", "1000000")
    return identifier(text).replace("_", " ")


def header_position(sheet: Sheet, score: HeaderScore) -> int:
    """Of the early rows, the first that looks most like a header."""
    scores = [score(row.cells) for row in sheet.rows[:HEADER_SEARCH_ROWS]]
    return scores.index(max(scores))


def header_row(sheet: Sheet, score: HeaderScore) -> SheetRow:
    return sheet.rows[header_position(sheet, score)]


def _is_a_value(cell: object) -> bool:
    """Whether it has digits and no letters."""
    return re.fullmatch(r"[\W\d]*\d[\W\d]*", str(cell)) is not None


def is_remark(cells: Cells) -> bool:
    """A footnote, a comment or a row of totals. In a CSV file, a footnote's commas may have cut it into cells."""
    first_filled = next((cell for cell in cells if not is_missing(cell)), "")
    if _START_OF_A_NOTE.match(str(first_filled)) and not any(map(_is_a_value, cells)):
        return True
    first = cells[0]
    if not isinstance(first, str):
        return False
    if len(cells) == 1:
        return not starts_with_digit(first) or _NUMBERED_FOOTNOTE.match(first) is not None
    return first.startswith("# ") or first.lower().rstrip("s:") in _SUMMARY_ROWS


def _column_positions(
    names: Sequence[str], wanted: Mapping[str, Sequence[str]], file: str, table: str, header_line: int
) -> list[int]:
    """Where each wanted column is among a header's squashed names. It must be there exactly once."""
    positions, problems = [], []
    for column, spellings in wanted.items():
        matches = [position for position, name in enumerate(names) if name in spellings]
        if len(matches) == 1:
            positions.append(matches[0])
        else:
            cause = "this column appears twice" if matches else "this column is missing"
            problems.append(Problem(cause, file, table, header_line, column))
    if problems:
        raise InputError(problems)
    return positions


def body(sheet: Sheet, score: HeaderScore, wanted: Mapping[str, Sequence[str]], table: str) -> Body:
    """`wanted` maps each column to the spellings that its header may have."""
    header_index = header_position(sheet, score)
    header_line, header = sheet.rows[header_index]
    names = [squashed(cell) if cell is not None else "" for cell in header]
    positions = _column_positions(names, wanted, sheet.file, table, header_line)
    unused = [quoted(cell) for position, cell in enumerate(header) if position not in positions and names[position]]
    unnamed = [position for position, name in enumerate(names) if not name]

    result = Body(rows=[], lines=[], notes=[], unused=unused, warnings=[])
    remark_lines, stray_lines, problems = [], [], []
    for line, cells in sheet.rows[header_index + 1 :]:
        if cells == header:
            continue
        if is_remark(cells):
            remark_lines.append(line)
        elif len(cells) > len(header):
            cause = (
                f"has {len(cells)} cells under {len(header)} headers; a number with a comma may need quotation marks"
            )
            problems.append(Problem(cause, sheet.file, table, line))
        else:
            padded = cells + [None] * (len(header) - len(cells))
            result.rows.append([padded[position] for position in positions])
            result.lines.append(line)
            if any(not is_missing(padded[position]) for position in unnamed):
                stray_lines.append(line)
    if problems:
        raise InputError(problems)
    if remark_lines:
        result.notes.append(f"{sheet.file}, {rows_in_words(remark_lines)}: taken as a remark or total, and not read.")
    if stray_lines:
        result.warnings.append(f"{sheet.file}, {rows_in_words(stray_lines)}: a cell under no header is not read.")
    return result
