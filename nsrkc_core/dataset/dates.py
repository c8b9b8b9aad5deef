"""Years and dates as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from dateutil import parser

from nsrkc_core.dataset.cell_faults import CellError, Fault
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.errors import quoted

_YEAR = re.compile(r"(?P<plain>\d{4})(?:[.,]0+)?|(?P<thousands>\d)[,.\s'’](?P<rest>\d{3})")
_SPLIT_YEAR = re.compile(r"(?P<start>\d{4})\s*[-/⁄‐‒–—−_]\s*(?P<end>\d{1,2}|\d{4})")
_YEAR_LAST = re.compile(
    r"(?P<first>\d{1,2})(?P<separator>[/.-])\s?(?P<second>\d{1,2})(?P=separator)\s?(?P<year>\d{4}|\d{2})(?:[ T,].*)?"
)
_SPREADSHEET_DAY = re.compile(r"(\d{5})(?:[.,]\d*)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_MOST_YEARS_AHEAD = 10  # a two-digit year that would be later is of the century before
_LONGEST_DATE = 60


def is_split_year(cell: object) -> bool:
    return _SPLIT_YEAR.fullmatch(str(cell)) is not None


def parse_year(text: str, is_crab_year: bool = False) -> int:
    """A winter such as 1981/82 belongs to 1982, the year of its February. The SSC calls that crab year 1981."""
    if split := _SPLIT_YEAR.fullmatch(text):
        first = int(split["start"])
        if not str(first + 1).endswith(split["end"]):
            raise ValueError(f"{quoted(text)} is not one {'crab year' if is_crab_year else 'winter'}, such as 1981/82")
        year = first if is_crab_year else first + 1
    elif match := _YEAR.fullmatch(text):
        year = int(match["plain"]) if match["plain"] else int(match["thousands"] + match["rest"])
    else:
        raise ValueError(f"{quoted(text)} is not a four-digit year")
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise CellError(Fault.YEAR_OUT_OF_RANGE, f"{year} is outside the years {FIRST_YEAR}-{LAST_YEAR}")
    return year


def day_comes_first(texts: Iterable[str]) -> bool:
    """Dates are American unless the table proves otherwise, or writes them with dots."""
    matches = [match for match in map(_YEAR_LAST.fullmatch, texts) if match]
    day_first = sum(int(match["first"]) > 12 for match in matches)
    month_first = sum(int(match["second"]) > 12 for match in matches)
    if day_first or month_first:
        return day_first > month_first
    return any(match["separator"] == "." for match in matches)


def _full_year(two_digits: int, row_year: int | None) -> int:
    latest = (row_year or date.today().year) + _MOST_YEARS_AHEAD
    return latest - (latest - two_digits) % 100


def parse_date(text: str, day_first: bool, row_year: int | None) -> date:
    try:
        if match := _YEAR_LAST.fullmatch(text):
            month, day = match.group("second", "first") if day_first else match.group("first", "second")
            year = int(match["year"]) if len(match["year"]) == 4 else _full_year(int(match["year"]), row_year)
            return date(year, int(month), int(day))
        if match := _SPREADSHEET_DAY.fullmatch(text):
            return _SPREADSHEET_EPOCH + timedelta(days=int(match[1]))
        return _spelled_date(text, row_year)
    except (ValueError, OverflowError):
        cause = f"{quoted(text)} is not a date: write it as 2021-07-19 or 7/19/2021"
        raise CellError(Fault.NOT_A_DATE, cause) from None


def _spelled_date(text: str, row_year: int | None) -> date:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    # Parsing with two different defaults exposes any part that the text leaves out.
    first = parser.parse(text[:_LONGEST_DATE], default=datetime(row_year or 2001, 1, 1), ignoretz=True).date()
    second = parser.parse(text[:_LONGEST_DATE], default=datetime(row_year or 2003, 3, 3), ignoretz=True).date()
    if first != second:
        raise ValueError(text)
    return first if str(first.year) in text else first.replace(year=_full_year(first.year % 100, row_year))
