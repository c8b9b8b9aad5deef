"""The unit of each column, from wherever its table states one. Statements that disagree are never guessed at."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.cells import is_missing
from nsrkc_core.dataset.schema import Column
from nsrkc_core.errors import InputError, Problem, quoted, with_and
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.grids import Cells
from nsrkc_core.inputs.sheets.headers import is_remark, words
from nsrkc_core.inputs.sheets.printed_tables import Layout, cell_at
from nsrkc_core.inputs.sheets.unit_phrases import unit_phrases
from nsrkc_core.inputs.sheets.units import (
    Unit,
    holds_amounts,
    is_bare_multiple,
    is_in_million_lb,
    is_unit,
    is_weight_or_multiple,
    named_unit,
    stored_unit,
    units_of,
)

_UNIT_COLUMNS = ("unit", "units")
_NOTE_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")
_FAR_ABOVE_THE_LARGEST = 10


class Measured(NamedTuple):
    """A column that has a unit. `values` are those that are not 0, and `largest_known` is in the stored unit.

    `unknown_words` are in its header's brackets, and may be a unit that is not known.
    """

    name: str
    column: Column
    position: int
    header_unit: str
    values: Sequence[float]
    largest_known: float = 0
    unknown_words: str = ""


class _Mention(NamedTuple):
    """A unit that is stated outside the headers. A file's name `is_weak`: it never contradicts a header."""

    unit_words: str
    place: str
    subject: str = ""
    is_weak: bool = False
    is_beside_one_row: bool = False


class _Statement(NamedTuple):
    """`place` names where the unit is stated, for a message."""

    unit: Unit
    place: str


def _texts(cells: Cells) -> list[str]:
    """A row's words as one text, which a separator may have cut up, even inside "1,000". A row of units stays apart."""
    texts = [str(cell) for cell in cells if not is_missing(cell)]
    if all(is_unit(words(text)) for text in texts):
        return [f"({text})" for text in texts]
    return [" ".join(texts)]


def _mentions_in(text: str, place: str, is_weak: bool = False) -> list[_Mention]:
    return [_Mention(phrase.unit_words, place, phrase.subject, is_weak) for phrase in unit_phrases(text)]


def is_unit_column(header: object) -> bool:
    return words(header) in _UNIT_COLUMNS


class StatedUnits:
    """`of` gives each column's unit, and `notes` then say how the units were read.

    If the table `has_unread_columns`, a unit that fits none of `columns` may be theirs.
    """

    def __init__(
        self,
        layout: Layout,
        table: str,
        columns: Sequence[Measured],
        answers: Answers,
        has_unread_columns: bool = False,
    ) -> None:
        self._has_unread_columns = has_unread_columns
        self._layout = layout
        self._file = layout.sheet.file
        self._table = table
        self._columns = columns
        self._answers = answers
        self.notes: list[str] = []
        self._mentions = list(self._all_mentions())
        problems = [problem for measured in columns for problem in self._unconvertible(measured)]
        if problems:
            raise InputError(problems)

    def _header(self, measured: Measured) -> str:
        return str(self._layout.header[measured.position])

    def _problem(self, cause: str, header: str = "") -> Problem:
        return Problem(cause, self._file, self._table, self._layout.header_line, header)

    def _unit_column_mentions(self, position: int) -> list[_Mention]:
        cells = [cell_at(row.cells, position) for row in self._layout.data_rows if not is_remark(row.cells)]
        stated = {words(cell) for cell in cells if not is_missing(cell)}
        if len(stated) > 1 or not all(map(is_unit, stated)):
            cause = "this column must name one unit, such as t or million lb, for all the rows"
            raise InputError(self._problem(cause, self._layout.header[position]))
        return [_Mention(unit_words, "the column of units") for unit_words in stated]

    def _all_mentions(self) -> Iterator[_Mention]:
        layout = self._layout
        for line, cells in layout.titles:
            for text in _texts(cells):
                yield from _mentions_in(text, f"the title in row {line}")
        for line, cells in layout.data_rows:
            for text in _texts(cells) if is_remark(cells) else ():
                yield from _mentions_in(text, f"the note in row {line}")
        if layout.sheet.in_workbook:
            yield from _mentions_in(layout.sheet.title, "the sheet's name")
        else:
            yield from _mentions_in(re.sub(r"\.\w+$", "", layout.sheet.title), "the file's name", is_weak=True)
        # The corner of a table, over or under "Year", is another place for the unit of the whole.
        if all(measured.position != 0 for measured in self._columns):
            for corner in (layout.header[0], cell_at(layout.units, 0)):
                mentions = _mentions_in(str(corner), "the corner of the table")
                yield from (mention for mention in mentions if is_weight_or_multiple(mention.unit_words))
        for position, header in enumerate(layout.header):
            if self._columns and is_unit_column(header):
                yield from self._unit_column_mentions(position)
            elif words(header) in _NOTE_COLUMNS:
                for line, cells in layout.data_rows:
                    mentions = _mentions_in(str(cell_at(cells, position)), f"the note in row {line}")
                    yield from (mention._replace(is_beside_one_row=True) for mention in mentions)

    def _at_its_head(self, measured: Measured) -> list[_Mention]:
        below = cell_at(self._layout.units, measured.position)
        mentions = [_Mention(measured.header_unit, "its header")] if measured.header_unit else []
        if not is_missing(below):
            mentions.append(_Mention(words(below), "the row of units"))
        return mentions

    def _unconvertible(self, measured: Measured) -> Iterator[Problem]:
        for mention in self._at_its_head(measured):
            if named_unit(mention.unit_words, measured.column):
                continue
            if is_unit(mention.unit_words) or is_in_million_lb(measured.column):
                yield self._problem(_cannot_convert(mention, measured.column), self._header(measured))
            else:
                self.notes.append(f"{self._file}: the unit {quoted(mention.unit_words)} is not known, and is not used.")

    def _named_in(self, mention: _Mention) -> list[Measured]:
        """The columns that a remark such as "GHL in million lb" is about."""
        names = (words(self._header(measured).partition("(")[0]) for measured in self._columns)
        return [
            measured
            for measured, name in zip(self._columns, names, strict=True)
            if f" {name} " in f" {mention.subject} "
        ]

    def _is_about(self, mention: _Mention, measured: Measured) -> bool:
        if mention.is_weak and self._at_its_head(measured):
            return False
        named = self._named_in(mention)
        return measured in named if named else holds_amounts(measured.column)

    def _is_open_to_doubt(self, mention: _Mention) -> bool:
        """A title's "in thousands" over both crab and pot lifts may mean only one, and a row's note only that row."""
        if mention.is_beside_one_row:
            return True
        concerned = [other for other in self._columns if self._is_about(mention, other) and other.values]
        kinds = {units_of(other.column) for other in concerned if not self._at_its_head(other)}
        return is_bare_multiple(mention.unit_words) and not self._named_in(mention) and len(kinds) > 1

    def _statements(self, measured: Measured) -> list[_Statement]:
        column = measured.column
        at_its_head = _as_statements(self._at_its_head(measured), column)
        mentions = [mention for mention in self._mentions if self._is_about(mention, measured)]
        elsewhere = _as_statements(mentions, column)
        if at_its_head and at_its_head[0].unit in (statement.unit for statement in elsewhere):
            return at_its_head  # a title may list the units of several columns
        if not at_its_head and elsewhere and any(map(self._is_open_to_doubt, mentions)):
            elsewhere.append(_Statement(stored_unit(column), "the usual form of this table"))
        return [*at_its_head, *elsewhere]

    def _from_neighbours(self, measured: Measured) -> list[_Statement]:
        """A status table has one unit. Other tables often mix them, as a summer's catch dwarfs a winter's."""
        column = measured.column
        statements = [
            _Statement(statement.unit, f"the column {quoted(self._header(other))}")
            for other in self._columns
            if holds_amounts(column) and units_of(other.column) == units_of(column)
            for statement in self._statements(other)
        ]
        if is_in_million_lb(column):
            return statements
        most = _FAR_ABOVE_THE_LARGEST * measured.largest_known
        statements = [statement for statement in statements if max(measured.values) * statement.unit.factor <= most]
        if statements and all(float(value).is_integer() for value in measured.values):
            statements.append(_Statement(stored_unit(column), "the usual form of this table"))
        return statements

    def _check_other_kinds_of_unit(self, measured: Measured) -> None:
        """A title in tonnes cannot be right over numbers of crab, unless it is about another column."""
        if measured.unknown_words and is_in_million_lb(measured.column):
            cause = _cannot_convert(_Mention(measured.unknown_words, "its header"), measured.column)
            raise InputError(self._problem(cause, self._header(measured)))
        for mention in self._mentions:
            fits_a_column = any(named_unit(mention.unit_words, other.column) for other in self._columns)
            is_of_the_table = not (mention.is_weak or mention.is_beside_one_row)
            if not is_of_the_table or fits_a_column or not is_weight_or_multiple(mention.unit_words):
                continue
            if not self._is_about(mention, measured):
                continue
            cause = _cannot_convert(mention, measured.column)
            if is_in_million_lb(measured.column):
                raise InputError(self._problem(cause, self._header(measured)))
            if not self._has_unread_columns:
                cause += ". If it is about something else, name this column's unit in its header"
                raise InputError(self._problem(cause, self._header(measured)))
            self.notes.append(
                f"{self._file}: {quoted(mention.unit_words)} in {mention.place} is taken to be about a column that is "
                f"not read, and {measured.name} is read as {stored_unit(measured.column).name}."
            )

    def _chosen(self, measured: Measured, statements: Sequence[_Statement]) -> _Statement:
        by_name: dict[str, _Statement] = {}
        for statement in statements:
            by_name.setdefault(statement.unit.name, statement)
        if len(by_name) == 1:
            return statements[0]
        header = self._header(measured)
        claims = with_and(f"{name} by {statement.place}" for name, statement in by_name.items())
        question = Question(
            f"stated:{self._file}{self._layout.sheet.part}:{measured.position}",
            f"{self._file}: the unit of {quoted(header)} is unclear, as it is {claims}. Which is right?",
            {name: name.capitalize() for name in by_name},
        )
        cause = f"its unit is unclear, as it is {claims}: name each column's unit in its header, and nowhere else"
        return by_name[self._answers.to(question, self._problem(cause, header))]._replace(place="your answer")

    def of(self, measured: Measured) -> Unit | None:
        """None if the table states none for it."""
        if not measured.values:
            return None
        stored = stored_unit(measured.column)
        name = measured.name
        statements = self._statements(measured)
        if not statements:
            self._check_other_kinds_of_unit(measured)
            statements = self._from_neighbours(measured)
        if not statements:
            if is_in_million_lb(measured.column):
                self.notes.append(f"{self._file}: no unit is stated for {name}, so it is read as {stored.name}.")
            return None
        unit, place = self._chosen(measured, statements)
        if unit != stored:
            self.notes.append(f"{self._file}: {name} is converted from {unit.name} to {stored.name}, going by {place}.")
        elif is_in_million_lb(measured.column) and not measured.header_unit:
            self.notes.append(f"{self._file}: {name} is read as {stored.name}, going by {place}.")
        return unit


def _as_statements(mentions: Sequence[_Mention], column: Column) -> list[_Statement]:
    """Of those mentions that name a unit of this column."""
    statements = []
    for mention in mentions:
        if unit := named_unit(mention.unit_words, column):
            statements.append(_Statement(unit, mention.place))
    return statements


def _cannot_convert(mention: _Mention, column: Column) -> str:
    cause = f"{quoted(mention.unit_words)} cannot be converted to {stored_unit(column).name}"
    if is_in_million_lb(column):
        return f"{cause}, as {mention.place} names no unit of weight that is read: write t, 1000 t, lb or million lb"
    return f"{cause}, and {mention.place} gives that as the unit"
