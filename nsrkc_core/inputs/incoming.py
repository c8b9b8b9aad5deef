"""Files on their way into a dataset: what they hold, what is still to be asked, and the data that result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.merging import Given, added_to, in_place_of
from nsrkc_core.dataset.schema import INPUT_TABLES, SPECIFICATIONS
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, each_together
from nsrkc_core.inputs.gmacs.folder import find_gmacs_models, read_gmacs_files
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.inputs.questions import Answers, Question, Unanswered
from nsrkc_core.inputs.sheets.table_files import Contents, fetch_tables, hold_a_fits_tables, read_tables

__all__ = ["Incoming", "Question", "read_ahead", "read_incoming"]

_LONGEST_NAME = 80


@dataclass(frozen=True)
class Incoming:
    """`added` and `replaced` may be called once `question` is None."""

    base: Dataset
    name: str
    contents: Contents = field(default_factory=Contents)
    question: Question | None = None
    run: GmacsRun | None = None
    gmacs_data: Dataset | None = None

    @property
    def whole(self) -> bool:
        """Whether the files are a complete dataset."""
        return self.gmacs_data is not None or self.contents.tables.keys() >= INPUT_TABLES.keys() - {SPECIFICATIONS}

    def added(self) -> Dataset:
        """The current data with the new rows, and with the new values in rows that have the same key."""
        tables, notes = self._tables(added_to)
        taken = ", ".join(table.name for table in tables)
        notes = [*self.base.notes, f"Added from {self.name}: {taken}.", *self.contents.saved_notes, *notes]
        return self._dataset(tables, self._joint_name(), notes, self.base.left_out | (self.contents.left_out or set()))

    def replaced(self) -> Dataset:
        """Tables that the files lack are kept from the current data, and the notes say which."""
        if self.gmacs_data is not None:
            return self.gmacs_data.with_tables([self.base[SPECIFICATIONS]])
        tables, notes = self._tables(in_place_of)
        earlier = self.contents.saved_notes
        if not self.whole:
            kept = [table for table in INPUT_TABLES if table not in self.contents.tables]
            taken = ", ".join(table.name for table in tables)
            earlier = [
                *self.base.notes,
                f"Read from {self.name}: {taken}. Kept from {self.base.name}: {', '.join(kept)}.",
            ]
        name = self.contents.saved_name or (self._joint_name() if len(tables) == 1 else self.name)
        left_out = self.base.left_out if self.contents.left_out is None else self.contents.left_out
        data = self._dataset(tables, name, [*earlier, *notes], left_out)
        return data.with_tables([], gmacs=self.contents.saved_gmacs) if self.whole else data

    def _joint_name(self) -> str:
        return f"{self.base.name.partition(' + ')[0]} + {self.name}"

    def _tables(self, combine: Callable[[Table, Given], tuple[Table, list[str]]]) -> tuple[list[Table], list[str]]:
        if self.question:
            raise InputError(Problem(self.question.text, self.name))
        tables, notes, problems = [], list(self.contents.notes), list[Problem]()
        for name in (name for name in INPUT_TABLES if name in self.contents.tables):
            try:
                table, own_notes = combine(self.base[name], self.contents.tables[name])
            except InputError as error:
                problems += error.problems
            else:
                tables.append(table)
                notes += own_notes
        if problems:
            raise InputError([*problems, *(Problem(doubt) for doubt in self.contents.kept_doubts)])
        notes += [] if self.contents.saved_name else self.contents.warnings  # a download comes back as it went
        return tables, [*notes, *self.contents.kept_doubts]

    def _dataset(
        self, tables: list[Table], name: str, notes: list[str], left_out: frozenset[tuple[str, str]]
    ) -> Dataset:
        data = self.base.with_tables(
            [*tables, Table("left_out")],
            name=name[:_LONGEST_NAME],
            notes=tuple(dict.fromkeys(notes)),
            gmacs=self.contents.saved_gmacs or self.base.gmacs,
        )
        return data.leaving_out(row for row in left_out if row[1] in data[row[0]].keys)


def _own_contents(data: Dataset) -> Contents:
    """Without the tables that the GMACS reader filled in, which would undo changes to the current data."""
    own = [name for name in INPUT_TABLES if data[name].file or data[name] != embedded_dataset()[name]]
    return Contents({name: Given(data[name]) for name in own}, saved_gmacs=data.gmacs, saved_notes=list(data.notes))


def read_incoming(
    files: Sequence[File], base: Dataset, name: str, answers: Mapping[str, str] | None = MappingProxyType({})
) -> Incoming:
    """`answers` are by question id. With None nothing is asked: a file's name decides, and doubtful units are kept."""
    name = name[:_LONGEST_NAME]
    if folder := read_gmacs_files(files, name, hold_a_fits_tables):
        return Incoming(base, name, _own_contents(folder.data), run=folder.run, gmacs_data=folder.data)
    try:
        return Incoming(base, name, read_tables(files, base, name, Answers(answers)))
    except Unanswered as unanswered:
        return Incoming(base, name, question=unanswered.question)


def read_ahead(files: Sequence[File]) -> None:
    """Touches every byte that will be wanted, so that NotSent asks for any which are still in the browser."""
    sent, models = find_gmacs_models(files, "the upload")
    if not models:
        wanted = [own.file for own in sent.loose_files() if own.kind or own.name.endswith((".dat", ".out"))]
        each_together(wanted, lambda file: file.content)
        fetch_tables(files)
