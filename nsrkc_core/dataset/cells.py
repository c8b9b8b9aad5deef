"""One cell, from text or a spreadsheet value to the type and range that its column needs."""

import math
import re
import unicodedata
from datetime import date, datetime
from numbers import Real
from typing import Any, NamedTuple

from nsrkc_core.dataset.cell_faults import CellError, Fault
from nsrkc_core.dataset.dates import parse_date, parse_year
from nsrkc_core.dataset.numbers import parse_number
from nsrkc_core.dataset.schema import POT_SOURCES, TRAWL_PREFIX, Column
from nsrkc_core.errors import quoted

MISSING = {"", "na", "n/a", "n.a.", "nan", "null", "none", "conf", "conf.", "confidential", "-", "–", "—", "."}
_INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff"
_LONGEST_TEXT = 60
_LONGEST_SURVEY_NAME = 30
_NEAR_OVERFLOW = 1e300  # a whole number far beyond this cannot be made a float
_SPREADSHEET_ERROR = re.compile(r"#[^\W\d_][\w/¡¿ ]{0,14}[!?]?|#{3,}|Err:\d+")  # in any language
_SUPERSCRIPT = re.compile("[⁰¹²³⁴-⁹]+")
UNCALCULATED = "#formula without a value"


class Style(NamedTuple):
    """How one table writes its numbers and dates."""

    decimal_mark: str | None
    day_first: bool


def trimmed(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not value.isascii():
        # Without the caret, the footnote's mark in 0.73¹ would become a digit of the number.
        value = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", value))
    return value.strip(_INVISIBLE)


def is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.lower() in MISSING)


def is_spreadsheet_error(value: Any) -> bool:
    return isinstance(value, str) and _SPREADSHEET_ERROR.fullmatch(value) is not None


def identifier(text: object) -> str:
    """Lower case with underscores, so that "Summer Retained" and "summer_retained" are one name."""
    return re.sub(r"[\W_]+", "_", str(text).lower()).strip("_")


def survey_name(text: str) -> str:
    """Upper case without punctuation, so that "ADF&G" and "adfg" are one survey."""
    name = re.sub(r"[\W_]+", "", text).upper()
    if not 0 < len(name) <= _LONGEST_SURVEY_NAME:
        raise ValueError(f"{quoted(text)} is not a survey name of 1 to {_LONGEST_SURVEY_NAME} letters and digits")
    return name


def _source(text: str) -> str:
    name = identifier(text)
    if name.startswith(TRAWL_PREFIX):
        return TRAWL_PREFIX + survey_name(name.removeprefix(TRAWL_PREFIX))
    if name not in POT_SOURCES:
        raise ValueError(f"{quoted(text)} is not one of {', '.join(POT_SOURCES)} or {TRAWL_PREFIX}<survey>")
    return name


def _number(value: Any, column: Column, style: Style) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value) if abs(value) < _NEAR_OVERFLOW else math.inf  # type: ignore[operator]
    else:
        number = parse_number(str(value), style.decimal_mark, column.kind == "count")
    if number < 0:
        raise CellError(Fault.NEGATIVE, f"{number:g} is negative")
    if column.positive and number == 0:
        advice = "" if column.required else "; leave it empty if there is no value"
        raise ValueError(f"must be more than 0{advice}")
    if not column.minimum <= number <= column.maximum:
        raise CellError(Fault.NUMBER_OUT_OF_RANGE, f"{number:g} is outside {column.minimum:g} to {column.maximum:g}")
    if column.kind == "integer" and not number.is_integer():
        raise ValueError(f"{number:g} is not a whole number")
    # Spreadsheets keep 15 digits, and 5 and 5.0 must hash alike.
    number = float(f"{number:.14g}")
    return int(number) if number.is_integer() else number


def parse_cell(value: Any, column: Column, style: Style, row_year: int | None = None) -> Any:
    """Raises ValueError with the cause. Dates come back as ISO text."""
    if is_missing(value):
        if column.required:
            raise CellError(Fault.EMPTY, "a value is needed")
        return None
    if value == UNCALCULATED:
        raise ValueError("the formula has no saved value: open the workbook in Excel and save it again")
    if column.kind != "text" and is_spreadsheet_error(value):
        if column.numeric:
            raise CellError(Fault.NOT_A_NUMBER, f"{quoted(value)} is not a number but a spreadsheet's error")
        raise ValueError(f"{quoted(value)} is not a value but a spreadsheet's error")
    if column.numeric:
        return _number(value, column, style)
    if column.kind == "date":
        if isinstance(value, date):
            return (value.date() if isinstance(value, datetime) else value).isoformat()
        return parse_date(str(value), style.day_first, row_year).isoformat()
    text = str(value)
    if column.kind == "year":
        return parse_year(text, column.crab_years)
    if column.kind == "survey":
        return survey_name(text)
    if column.kind == "source":
        return _source(text)
    if column.kind == "choice":
        if identifier(text) not in column.choices:
            raise ValueError(f"{quoted(text)} is not one of {', '.join(column.choices)}")
        return identifier(text)
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"{quoted(text)} is longer than {_LONGEST_TEXT} characters")
    return text
