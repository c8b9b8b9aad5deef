"""Writing a settings file by reading it: the reader asks for each number in GMACS's order, and is handed it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.tape import Entry, Row, Switch, Tape
from nsrkc_core.inputs.gmacs.writing.revision import Draft, passages_of


def spelled(number: float) -> str:
    return f"{number:.15g}"


def line(numbers: Iterable[float], comment: str = "") -> str:
    words = " ".join(map(spelled, numbers))
    return f"{words:<30} # {comment}" if comment else words


class Pen(Tape):
    """`values` are by subject and column. A number that is not among them is the `usual` one, or else 0.

    `usual` is by subject, in the order of its columns, or by column alone.
    """

    def __init__(
        self,
        file: str,
        given: Iterable[Row],
        usual: Mapping[str, float | Sequence[float]],
        switches: Sequence[Switch] = (),
    ) -> None:
        super().__init__("", file, switches)
        self._usual, self._lines, self._heading = usual, list[str](), ""
        self.values: dict[str, dict[str, float]] = defaultdict(dict)
        for row in given:
            self.values[row.subject] = {column: entry.value for column, entry in row.entries.items()}

    def set_one(self, subject: str, value: float) -> None:
        self.values[subject] = {"": value}

    def set_each(self, subject: str, values: Iterable[float]) -> None:
        self.values[subject] = {str(at): value for at, value in enumerate(values)}

    def _value(self, subject: str, column: str, position: int) -> float:
        usual = self._usual.get(subject, self._usual.get(column, 0))
        return self.values[subject].get(column, usual[position] if isinstance(usual, Sequence) else usual)

    def _next_row(self, subject: str, meanings: Mapping[str, str]) -> Row:
        values = {column: float(self._value(subject, column, at)) for at, column in enumerate(meanings)}
        comment = subject.removeprefix("the ")
        if subject != self._heading and meanings.keys() - {""}:
            if "0" in meanings:
                heading = "for " + ", ".join(meaning.removeprefix(f"{subject} for ") for meaning in meanings.values())
            else:
                heading = ", ".join(meanings)
            self._lines += ["", f"# {heading}"] * (heading != self._heading)
            self._heading = heading
        elif self._heading:
            self._lines.append("")
            self._heading = ""
        self._lines += [line(values.values(), comment)] * bool(values)
        entries = {
            column: Entry(own, len(self._lines), meanings[column], self.faults, len(self.rows))
            for column, own in values.items()
        }
        return Row(subject, entries)

    def draft(self, *title: str) -> Draft:
        """Raises InputError if it is impossible. What is merely not followed shows when the folder is read back."""
        if faults := [fault.problem for fault in self.faults.found if fault.kind != "unfollowed"]:
            raise InputError(faults)
        return Draft("\n".join([*(f"# {words}" for words in title), *self._lines, ""]), passages_of(self.rows))
