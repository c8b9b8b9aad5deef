"""The units that a title, a footnote or a name mentions among its other words."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from nsrkc_core.inputs.sheets.headers import words
from nsrkc_core.inputs.sheets.units import is_unit, is_weight_or_multiple

_LONGEST_TEXT = 1000
_MOST_WORDS_IN_A_UNIT = 5
_CLAUSE_END = re.compile(r"([()\[\];:=]|,(?!\d{3}\b)|\.\s+(?=[A-Z0-9])|\s[-–—]\s)")
_CONVERSION = re.compile(r"\d[\d,.]*\s*[a-z ]{1,16}=\s*\d[\d,.]*\s*[a-z ]+", re.IGNORECASE)  # as "1 t = 2,205 lb"
_YEAR = re.compile(r"\b(19|20)\d\d( \d\d)?$")
_BEFORE_A_UNIT = ("in", "unit", "units", "x")
_BEFORE_ANOTHER_WEIGHT = ("from", "to", "per", "than", "under", "over", "below", "above", "was", "were", "by", "not")
_MORE_OFTEN_WORDS = ("male", "males", "n", "no", "y", "yr", "year", "years", "d", "mil", "mill")


class UnitPhrase(NamedTuple):
    """`subject` is the words between the unit before it and this one, which may say what is measured in it."""

    unit_words: str
    subject: str


def _unit_end(clause: list[str], start: int) -> int | None:
    """Where the longest unit that starts at this word ends."""
    if clause[start] == "in":
        return None
    ends = range(min(start + _MOST_WORDS_IN_A_UNIT, len(clause)), start, -1)
    return next((end for end in ends if is_unit(" ".join(clause[start:end]))), None)


def _is_meant_as_a_unit(before: list[str], unit_words: str, after: list[str], is_set_apart: bool) -> bool:
    """It is in "catch in t" and "(crab)", but not in "red king crab", "483,000 lb" or "converted from kg"."""
    previous = before[-1] if before else ""
    follows_a_number = previous.isdigit() and not _YEAR.search(" ".join(before))
    is_a_quantity = follows_a_number and not unit_words.startswith("1")  # "Table 3 1000 t" gives none
    is_another_weight = previous in _BEFORE_ANOTHER_WEIGHT and before[-2:] != ["converted", "to"]
    if is_a_quantity or is_another_weight or unit_words in _MORE_OFTEN_WORDS:
        return False
    if unit_words == "t":
        return not after or previous in _BEFORE_A_UNIT
    if is_weight_or_multiple(unit_words):
        return True
    ends_its_phrase = not after or after[0] in ("unless", "except", "and", "for", "by")
    is_introduced = previous in _BEFORE_A_UNIT or unit_words.startswith("x") or (is_set_apart and not before)
    return ends_its_phrase and is_introduced


def unit_phrases(text: str) -> Iterator[UnitPhrase]:
    pieces = _CLAUSE_END.split(_CONVERSION.sub(";", text[:_LONGEST_TEXT]))
    subject: list[str] = []
    for mark, piece in zip(["", *pieces[1::2]], pieces[::2], strict=True):
        clause = words(piece).split()
        position = 0
        while position < len(clause):
            end = _unit_end(clause, position) or position + 1
            phrase = " ".join(clause[position:end])
            is_set_apart = mark in ("(", "[", ":", "=")
            if is_unit(phrase) and _is_meant_as_a_unit(clause[:position], phrase, clause[end:], is_set_apart):
                yield UnitPhrase(phrase, " ".join(subject))
                subject = []
            else:
                subject.append(phrase)
            position = end
