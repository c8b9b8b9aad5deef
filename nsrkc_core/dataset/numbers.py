"""Numbers as people write them: either decimal mark, with or without thousands separators."""

import re
from collections.abc import Iterable

from nsrkc_core.dataset.cell_faults import CellError, Fault
from nsrkc_core.errors import quoted

_SPACE_GROUPS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 may be a thousand and more, or one and a bit
_EXPONENT = r"([eE][+-]?\d+)?"
_PATTERNS = {
    ".": re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}(,\d{{3}})+)(\.\d*)?|\.\d+){_EXPONENT}"),
    ",": re.compile(rf"[+-]?((\d+|[1-9]\d{{0,2}}(\.\d{{3}})+)(,\d*)?|,\d+){_EXPONENT}"),
}


def _tidy(text: str) -> str:
    return _SPACE_GROUPS.sub("", text.replace("−", "-"))


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that most of a table's numbers prove, or None where none proves either."""
    votes = {".": 0, ",": 0}
    for text in texts:
        if "." in text or "," in text:
            marks = [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(_tidy(text))]
            if len(marks) == 1:
                votes[marks[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def parse_number(text: str, mark: str | None, is_count: bool) -> float:
    """Raises ValueError with a cause that a user can act on."""
    if text.isascii() and text.isdigit():
        return float(text)
    digits = _tidy(text)
    divisor = 1
    if digits.endswith("%"):
        digits = digits.removesuffix("%").strip()
        divisor = 100
    if mark is None and _EITHER_WAY.fullmatch(digits):
        if not is_count:
            raise ValueError(f"{quoted(text)} could hold a decimal mark or a thousands separator: add a decimal place")
        return float(re.sub("[.,]", "", digits)) / divisor
    mark = mark or "."
    other = "," if mark == "." else "."
    if _PATTERNS[mark].fullmatch(digits):
        return float(digits.replace(other, "").replace(mark, ".")) / divisor
    if _PATTERNS[other].fullmatch(digits):
        cause = f"{quoted(text)} has the decimal mark '{other}', but the rest of the table has '{mark}'"
        raise CellError(Fault.OTHER_DECIMAL_MARK, cause)
    raise CellError(Fault.NOT_A_NUMBER, f"{quoted(text)} is not a number")
