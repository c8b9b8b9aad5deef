"""Finding a sheet's header row, and the cells under it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.cells import identifier
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.sheets.grids import HEADER_SEARCH_ROWS, Cells, HeaderScore, Sheet


class Body(NamedTuple):
    """The cells under a header, in the order asked for, with a note for whatever was passed over."""

    rows: list[Cells]
    lines: list[int]
    notes: list[str]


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
    result = Body([], [], [])
    if extra := [quoted(cell) for k, cell in enumerate(header) if k not in positions and names[k]]:
        result.notes.append(f"{sheet.file}: columns not used: {', '.join(extra)}.")
    for line, cells in sheet.rows[at + 1 :]:
        if cells == header:
            continue
        if _is_remark(cells):
            result.notes.append(f"{sheet.file}, row {line}: taken as a remark or total, and not read.")
        elif len(cells) > len(header):
            cause = (
                f"has {len(cells)} cells under {len(header)} headers; a number with a comma may need quotation marks"
            )
            problems.append(Problem(cause, sheet.file, table, line))
        else:
            result.rows.append([cells[k] if k < len(cells) else None for k in positions])
            result.lines.append(line)
    if problems:
        raise InputError(problems)
    return result
