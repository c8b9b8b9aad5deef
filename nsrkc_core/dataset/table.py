"""One immutable input table."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from nsrkc_core.dataset.schema import TABLES, TableSpec
from nsrkc_core.errors import Problem

Row = tuple[Any, ...]
Record = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """Rows in key order. `file` and `lines` say where they were read, for messages only; line 0 is not in the file."""

    name: str
    rows: tuple[Row, ...] = ()
    file: str = field(default="", compare=False)
    lines: tuple[int, ...] = field(default=(), compare=False)

    @property
    def spec(self) -> TableSpec:
        return TABLES[self.name]

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """What people call each row, such as "1996 ADFG"."""
        length = self.spec.key_length
        return tuple(" ".join(str(part) for part in row[:length]) for row in self.rows)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(json.dumps([self.name, self.rows]).encode()).hexdigest()

    def records(self) -> list[Record]:
        names = self.spec.names
        return [dict(zip(names, row, strict=True)) for row in self.rows]

    def of_year(self, year: int) -> Record:
        """The row of a table that has one a year, or nothing."""
        for row in self.rows:
            if row[0] == year:  # such a table starts with its year
                return dict(zip(self.spec.names, row, strict=True))
        return {}

    def column(self, name: str) -> list[Any]:
        position = self.spec.names.index(name)
        return [row[position] for row in self.rows]

    def problem(self, index: int | None, column: str, cause: str) -> Problem:
        if index is None:
            return Problem(cause, self.file, self.name, None, column)
        line = self.lines[index] if self.lines else index + 1
        cause = f"{cause} ({self.keys[index]})"
        if line == 0:
            return Problem(cause, table=self.name, column=column)
        return Problem(cause, self.file, self.name, line, column)
