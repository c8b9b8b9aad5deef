"""Years and dates as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from dateutil import parser

from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.errors import quoted

_YEAR = re.compile(r"(\d{4})(?:[.,]0+)?|(\d)[,.\s'’](\d{3})")
_WINTER = re.compile(r"(\d{4})\s*[/–-]\s*(\d{2}|\d{4})")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-])\s?(\d{1,2})\2\s?(\d{4}|\d{2})(?:[ T,].*)?")
_SPREADSHEET_DAY = re.compile(r"(\d{5})(?:[.,]\d*)?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def parse_year(text: str) -> int:
    """A winter such as 1981/82 belongs to 1982, the year of its February."""
    if winter := _WINTER.fullmatch(text):
        year = int(winter[1]) + 1
        if not str(year).endswith(winter[2]):
            raise ValueError(f"{quoted(text)} is not one winter, such as 1981/82")
    elif plain := _YEAR.fullmatch(text):
        year = int(plain[1] or plain[2] + plain[3])
    else:
        raise ValueError(f"{quoted(text)} is not a four-digit year")
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"{year} is outside the years {FIRST_YEAR}-{LAST_YEAR}")
    return year


def day_comes_first(texts: Iterable[str]) -> bool:
    """Dates are American unless the table proves otherwise, or writes them with dots."""
    matches = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = sum(int(match[1]) > 12 for match in matches)
    month_first = sum(int(match[3]) > 12 for match in matches)
    if day_first or month_first:
        return day_first > month_first
    return any(match[2] == "." for match in matches)


def _full_year(two_digits: int, row_year: int | None) -> int:
    latest = (row_year or date.today().year) + 10
    return latest - (latest - two_digits) % 100


def parse_date(text: str, day_first: bool, row_year: int | None) -> date:
    try:
        if match := _YEAR_LAST.fullmatch(text):
            month, day = (match[3], match[1]) if day_first else (match[1], match[3])
            year = int(match[4]) if len(match[4]) == 4 else _full_year(int(match[4]), row_year)
            return date(year, int(month), int(day))
        if match := _SPREADSHEET_DAY.fullmatch(text):
            return _SPREADSHEET_EPOCH + timedelta(days=int(match[1]))
        return _spelled_date(text, row_year)
    except (ValueError, OverflowError):
        raise ValueError(f"{quoted(text)} is not a date: write it as 2021-07-19 or 7/19/2021") from None


def _spelled_date(text: str, row_year: int | None) -> date:
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    # Parsing with two different defaults exposes any part that the text leaves out.
    first, second = (
        parser.parse(text[:60], default=datetime(row_year or 2000 + shift, shift, shift), ignoretz=True).date()
        for shift in (1, 3)
    )
    if first != second:
        raise ValueError(text)
    return first if str(first.year) in text else first.replace(year=_full_year(first.year % 100, row_year))
