"""What a field looks like. Its value is the business of app/review/page/fields.py."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

_MOST_TYPED_DIGITS = 8  # a number with more significant digits was worked out, and not typed


@dataclass(frozen=True)
class Box:
    """For a typed number. `hint` says what an empty box means. In a count, 1,250 is a thousand and not a decimal."""

    label: str
    hint: str = ""
    is_count: bool = False
    beside: str = ""  # values to compare it with
    unit: str = ""


@dataclass(frozen=True)
class YearList(Box):
    """For any number of years. Its field is given the text as it was typed, and reads as text."""


@dataclass(frozen=True)
class TextArea:
    """For prose of up to `longest` characters."""

    label: str
    longest: int


@dataclass(frozen=True)
class Slider:
    """It has a box beside it, which also takes values beyond its ends."""

    label: str
    low: float
    high: float
    step: float
    unit: str = ""


@dataclass(frozen=True)
class Menu:
    label: str
    choices: Mapping[Any, str]


@dataclass(frozen=True)
class Radio(Menu):
    """A menu whose few choices are all in view."""


@dataclass(frozen=True)
class Switch:
    label: str


Control = Box | TextArea | Slider | Menu | Switch


def editable_text(number: float) -> str:
    """For a box or a cell. A typed number is shown whole, and any other to four digits or the nearest whole number."""
    if float(f"{number:.{_MOST_TYPED_DIGITS}g}") == number:
        return f"{number:.10g}"
    return f"{number:.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def in_words(control: Control, value: Any) -> str:
    if isinstance(control, Switch):
        return "yes" if value else "no"
    if isinstance(control, Menu):
        return control.choices[value]
    if isinstance(value, str):
        return value
    if value is None and isinstance(control, Box):
        return control.hint
    return f"{value:g}"
