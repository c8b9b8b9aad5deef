"""Files on their way into a dataset: what they hold, what is still to be asked, and the data that result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.merging import UncheckedTable, added_to, in_place_of
from nsrkc_core.dataset.schema import INPUT_TABLES, SPECIFICATIONS
from nsrkc_core.dataset.specifications import with_published_years
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File, each_together
from nsrkc_core.inputs.gmacs.finding import refuse_unreadable
from nsrkc_core.inputs.gmacs.folder import find_gmacs_models, read_gmacs_files
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.inputs.questions import Answers, Question, Unanswered
from nsrkc_core.inputs.sheets.table_files import Contents, NoTable, fetch_tables, hold_a_fits_tables, read_tables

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
        left_out = self.base.left_out
        if self.contents.left_out:
            left_out = left_out | self.contents.left_out
        return self._dataset(tables, self._joint_name(), notes, left_out)

    def replaced(self) -> Dataset:
        """Tables that the files lack are kept from the current data, and the notes say which."""
        if self.gmacs_data is not None:
            return self.gmacs_data.with_tables([self.base[SPECIFICATIONS]])
        tables, notes = self._tables(in_place_of)
        if self.contents.has_first_edition:
            tables = [with_published_years(table) if table.name == SPECIFICATIONS else table for table in tables]
        earlier = self.contents.saved_notes
        if not self.whole:
            kept = [table for table in INPUT_TABLES if table not in self.contents.tables]
            taken = ", ".join(table.name for table in tables)
            earlier = [
                *self.base.notes,
                f"Read from {self.name}: {taken}. Kept from {self.base.name}: {', '.join(kept)}.",
            ]
        if self.contents.saved_name:
            name = self.contents.saved_name
        elif len(tables) == 1:
            name = self._joint_name()
        else:
            name = self.name
        left_out = self.base.left_out if self.contents.left_out is None else self.contents.left_out
        data = self._dataset(tables, name, [*earlier, *notes], left_out)
        return data.with_tables([], gmacs=self.contents.saved_gmacs) if self.whole else data

    def _joint_name(self) -> str:
        """The first data and the latest addition, so that the name does not grow with each."""
        first_name = self.base.name.partition(" + ")[0]
        return f"{first_name} + {self.name}"

    def _tables(
        self, combine: Callable[[Table, UncheckedTable], tuple[Table, list[str]]]
    ) -> tuple[list[Table], list[str]]:
        if self.question:
            raise InputError(Problem(self.question.text, self.name))
        tables = []
        notes = list(self.contents.notes)
        problems: list[Problem] = []
        for name in INPUT_TABLES:
            if name not in self.contents.tables:
                continue
            try:
                table, table_notes = combine(self.base[name], self.contents.tables[name])
            except InputError as error:
                problems += error.problems
            else:
                tables.append(table)
                notes += table_notes
        if problems:
            raise InputError([*problems, *(Problem(doubt) for doubt in self.contents.kept_doubts)])
        if not self.contents.saved_name:  # a download comes back as it went
            notes += self.contents.warnings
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
        return data.leaving_out((table, key) for table, key in left_out if key in data[table].keys)


def _gmacs_contents(data: Dataset) -> Contents:
    """Without the tables that the GMACS reader filled in, which would undo changes to the current data."""
    in_the_files = [name for name in INPUT_TABLES if data[name].file or data[name] != embedded_dataset()[name]]
    return Contents(
        {name: UncheckedTable(data[name]) for name in in_the_files},
        saved_gmacs=data.gmacs,
        saved_notes=list(data.notes),
    )


def read_incoming(
    files: Sequence[File], base: Dataset, name: str, answers: Mapping[str, str] | None = MappingProxyType({})
) -> Incoming:
    """`answers` are by question id. With None nothing is asked: a file's name decides, and doubtful units are kept."""
    name = name[:_LONGEST_NAME]
    if folder := read_gmacs_files(files, name, hold_a_fits_tables):
        return Incoming(base, name, _gmacs_contents(folder.data), run=folder.run, gmacs_data=folder.data)
    try:
        return Incoming(base, name, read_tables(files, base, name, Answers(answers)))
    except Unanswered as unanswered:
        return Incoming(base, name, question=unanswered.question)
    except NoTable:
        refuse_unreadable(files)
        raise


def read_ahead(files: Sequence[File]) -> None:
    """Touches every byte that will be wanted, so that NotSent asks for any which are still in the browser."""
    sent, models = find_gmacs_models(files, "the upload")
    if not models:
        wanted = [loose.file for loose in sent.loose_files() if loose.kind or loose.name.endswith((".dat", ".out"))]
        each_together(wanted, lambda file: file.content)
        fetch_tables(files)
