"""The validated, immutable set of all input tables."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES, TRAWL_PREFIX
from nsrkc_core.dataset.specifications import published_specifications
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.dataset.validation import table_problems
from nsrkc_core.errors import InputError, quoted

if TYPE_CHECKING:
    import pandas as pd

_DIGEST_LENGTH = 24
_CATCH_YEAR = TABLES["catch"].names.index("year")


def survey_lengths_row(key: str) -> tuple[str, str]:
    """Where the lengths of a trawl survey such as "2019 ADFG" would be."""
    year, _, survey = key.partition(" ")
    return "length_compositions", f"{TRAWL_PREFIX}{survey} {year}"


@dataclass(frozen=True, repr=False)
class Dataset:
    """Get one from `load_dataset`; every change returns a new one."""

    name: str
    tables: tuple[Table, ...]
    notes: tuple[str, ...] = ()
    gmacs: GmacsDetail | None = None

    def __post_init__(self) -> None:
        by_name = {table.name: table for table in (published_specifications(), *self.tables)}
        object.__setattr__(self, "tables", tuple(by_name.get(name, Table(name)) for name in TABLES))
        if problems := [problem for table in self.tables for problem in table_problems(table)]:
            raise InputError(problems)

    def __repr__(self) -> str:
        return f"Dataset({self.name!r}, {self.first_year}-{self.last_year})"

    def __hash__(self) -> int:
        return hash(self.digest)

    def __getitem__(self, name: str) -> Table:
        for table in self.tables:
            if table.name == name:
                return table
        raise InputError(f"there is no table {quoted(name)}; the tables are {', '.join(TABLES)}")

    @cached_property
    def digest(self) -> str:
        """A hash of all that a fit can depend on, so without the name and notes."""
        if not self.gmacs:
            return self.tables_digest
        return hashlib.sha256((self.tables_digest + self.gmacs.json_for_digest()).encode()).hexdigest()[:_DIGEST_LENGTH]

    @cached_property
    def tables_digest(self) -> str:
        """Stored GMACS runs hold it, so what goes into it must not change."""
        digests = (table.digest for table in self.tables if table.name != SPECIFICATIONS)
        return hashlib.sha256("".join(digests).encode()).hexdigest()[:_DIGEST_LENGTH]

    @property
    def first_year(self) -> int:
        return self["catch"].rows[0][_CATCH_YEAR]

    @property
    def last_year(self) -> int:
        return self["catch"].rows[-1][_CATCH_YEAR]

    @cached_property
    def left_out(self) -> frozenset[tuple[str, str]]:
        """The (table, row) pairs that are drawn but not fitted, such as ("trawl", "1996 ADFG")."""
        return frozenset(self["left_out"].rows)

    def records(self, name: str) -> list[Record]:
        """A table's rows, each with its `key` and whether it is `used`."""
        table = self[name]
        records = table.records()
        for key, record in zip(table.keys, records, strict=True):
            record.update(key=key, used=(name, key) not in self.left_out)
        return records

    def frame(self, name: str) -> "pd.DataFrame":
        """A copy of one table."""
        import pandas as pd

        return pd.DataFrame(list(self[name].rows), columns=list(self[name].spec.names))

    def with_frame(self, name: str, frame: "pd.DataFrame") -> "Dataset":
        """These data with one table replaced."""
        columns = self[name].spec.names
        if missing := [column for column in columns if column not in frame.columns]:
            raise InputError(f"table {name} needs the columns {', '.join(missing)}")
        cells = frame[list(columns)].astype(object)
        return self.with_tables([parse_rows(name, cells.where(cells.notna(), None).to_numpy().tolist())])

    def with_tables(self, tables: Iterable[Table], **changes: Any) -> "Dataset":
        return replace(self, tables=(*self.tables, *tables), **changes)

    def survey_rows(self, key: str) -> list[tuple[str, str]]:
        """For `leaving_out`: the abundance of a trawl survey such as "2019 ADFG", and its lengths if it has any."""
        if key not in self["trawl"].keys:
            raise InputError(f"table trawl has no row {quoted(key)}")
        return [(name, row) for name, row in (("trawl", key), survey_lengths_row(key)) if row in self[name].keys]

    def leaving_out(self, rows: Iterable[tuple[str, str]]) -> "Dataset":
        """These data with exactly these (table, row) pairs left out of the fit."""
        wanted = frozenset(rows)
        if wanted == self.left_out:
            return self
        for name, key in wanted:
            if not self[name].spec.can_leave_out or key not in self[name].keys:
                raise InputError(f"table {name} has no row {quoted(key)} that can be left out")
        return self.with_tables([Table("left_out", tuple(sorted(wanted)))])


def dataset_to_document(dataset: Dataset) -> dict[str, Any]:
    """Plain JSON values. Columns are named so that a later schema can still read them.

    The specifications are left out: they belong to a review, and not to each of its models' data.
    """
    tables = {table.name: {"columns": table.spec.names, "rows": table.rows} for table in dataset.tables}
    del tables[SPECIFICATIONS]
    detail = {"gmacs": dataset.gmacs.model_dump(mode="json")} if dataset.gmacs else {}
    return {"name": dataset.name, "notes": dataset.notes, "tables": tables, **detail}


def dataset_from_document(document: Mapping[str, Any]) -> Dataset:
    try:
        tables = []
        for name, table in document["tables"].items():
            positions = [list(table["columns"]).index(column) for column in TABLES[name].names]
            tables.append(parse_rows(name, [[row[position] for position in positions] for row in table["rows"]]))
        detail = GmacsDetail(**document["gmacs"]) if "gmacs" in document else None
        return Dataset(str(document["name"]), tuple(tables), tuple(str(note) for note in document["notes"]), detail)
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError, AttributeError):
        raise InputError("the stored tables are damaged") from None
