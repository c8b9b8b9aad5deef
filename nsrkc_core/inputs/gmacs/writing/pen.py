"""Writing a settings file by reading it: the reader asks for each number in GMACS's order, and is handed it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.tape import Entry, Row, Switch, Tape
from nsrkc_core.inputs.gmacs.writing.revision import Draft, passages_of


def line(numbers: Iterable[float], comment: str = "") -> str:
    words = " ".join(f"{number:.15g}" for number in numbers)
    return f"{words:<30} # {comment}" if comment else words


def as_comment(subject: str) -> str:
    return subject.removeprefix("the ")


class Pen(Tape):
    """`values` are by subject and column. A number that is not among them is the `usual` one, or else 0.

    `usual` is by subject, in the order of its columns, or by column alone.
    """

    def __init__(
        self,
        file: str,
        original_rows: Iterable[Row],
        usual: Mapping[str, float | Sequence[float]],
        switches: Sequence[Switch] = (),
    ) -> None:
        super().__init__("", file, switches)
        self._usual = usual
        self._lines: list[str] = []
        self._heading = ""  # of the table that is being written, if any
        self._names_by_subject: dict[str, Sequence[str]] = {}
        self.values: dict[str, dict[str, float]] = defaultdict(dict)
        for row in original_rows:
            self.values[row.subject] = {column: entry.value for column, entry in row.entries.items()}

    def set_one(self, subject: str, value: float) -> None:
        self.values[subject] = {"": value}

    def set_each(self, subject: str, values: Iterable[float]) -> None:
        self.values[subject] = {str(position): value for position, value in enumerate(values)}

    def _value(self, subject: str, column: str, position: int) -> float:
        usual = self._usual.get(subject, self._usual.get(column, 0))
        return self.values[subject].get(column, usual[position] if isinstance(usual, Sequence) else usual)

    def each(self, subject: str, names: Sequence[str]) -> list[Entry]:
        self._names_by_subject[subject] = names
        return super().each(subject, names)

    def _write_heading(self, subject: str, columns: Sequence[str]) -> None:
        """Rows with the same columns make one table under one heading. A lone number has no columns to name."""
        if not any(columns):
            heading = ""
        elif subject in self._names_by_subject:
            heading = "for " + ", ".join(self._names_by_subject[subject])
        else:
            heading = ", ".join(columns)
        if heading != self._heading:
            self._lines += ["", f"# {heading}"] if heading else [""]
        self._heading = heading

    def _next_row(self, subject: str, meanings: Mapping[str, str]) -> Row:
        values = {column: float(self._value(subject, column, position)) for position, column in enumerate(meanings)}
        self._write_heading(subject, list(meanings))
        if values:
            self._lines.append(line(values.values(), as_comment(subject)))
        entries = {
            column: Entry(value, len(self._lines), meanings[column], self.faults, len(self.rows))
            for column, value in values.items()
        }
        return Row(subject, entries)

    def draft(self, *title: str) -> Draft:
        """Raises InputError if it is impossible. What is merely not followed shows when the folder is read back."""
        if faults := [fault.problem for fault in self.faults.found if fault.kind != "unfollowed"]:
            raise InputError(faults)
        return Draft("\n".join([*(f"# {words}" for words in title), *self._lines, ""]), passages_of(self.rows))
