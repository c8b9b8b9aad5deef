"""Years and amounts that are far from any that the stock has had."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import SPECIFICATIONS, Column
from nsrkc_core.dataset.specifications import published_specifications
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import Problem, listed
from nsrkc_core.inputs.questions import Answers, Question
from nsrkc_core.inputs.sheets.grids import consecutive_runs, rows_in_words
from nsrkc_core.inputs.sheets.units import is_in_million_lb

_LONGEST_GAP_YEARS = 5
_FAR = 5  # times beyond the published values; a slipped digit is a factor of 10


class Slip(NamedTuple):
    """`finding` is a sentence without its full stop, about the rows at these `lines` of a file."""

    id: str
    finding: str
    lines: frozenset[int]

    def is_kept(self, answers: Answers) -> bool:
        choices = {"skip": f"Pass over {rows_in_words(self.lines)}", "keep": "It is right: keep it"}
        text = f"{self.finding}. If that is a slip, correct the file and choose it again."
        return answers.to(Question(self.id, text, choices), "keep") == "keep"


class Scale(NamedTuple):
    """The least and the most that have been published, in million lb."""

    least: float
    most: float

    def is_far_from(self, amount: float) -> bool:
        return not self.least / _FAR <= amount <= _FAR * self.most

    def __str__(self) -> str:
        return f"the {self.least:.2g} to {self.most:.2g} million lb that have been published for this stock"


def published_scale(column: Column) -> Scale:
    amounts = [amount for amount in published_specifications().column(column.name) if amount]
    return Scale(min(amounts), max(amounts))


def far_years(years: Iterable[int], first: int, base: Dataset) -> set[int]:
    """Those that a long gap parts from the span from `first` to the latest known year, and from any that run on."""
    years = sorted(years)
    last = max(base.last_year, *base[SPECIFICATIONS].column("year"), *published_specifications().column("year"))
    for year in years:
        if last < year <= last + _LONGEST_GAP_YEARS:
            last = year
    for year in reversed(years):
        if first - _LONGEST_GAP_YEARS <= year < first:
            first = year
    return {year for year in years if not first <= year <= last}


def stray_year(years: Iterable[int]) -> int | None:
    """The one year that lies far outside a series which is otherwise unbroken."""
    runs = sorted(consecutive_runs(years), key=len)
    if len(runs) != 2:
        return None
    shorter, longer = runs
    gap = min(abs(shorter[0] - year) for year in longer)
    return shorter[0] if len(shorter) == 1 < len(longer) and gap > _LONGEST_GAP_YEARS else None


def _year_slips(base: Dataset, table: Table) -> list[Slip]:
    if "year" not in table.spec.names or table.name == "catch":  # a gap in the catch is refused
        return []
    years = table.column("year")
    known = base[table.name].column("year")
    first = (
        min([*known, *published_specifications().column("year")]) if table.name == SPECIFICATIONS else base.first_year
    )
    far = far_years(years, first, base) - set(known)
    lines = frozenset(line for line, year in zip(table.lines, years, strict=True) if year in far)
    if not lines:
        return []
    finding = f"the year {listed(sorted(far))} is far from the table's other years"
    return [Slip(f"year:{table.name}", f"{table.file}, {rows_in_words(lines)}: {finding}", lines)]


def _amount_slips(base: Dataset, table: Table, column: Column) -> list[Slip]:
    scale = published_scale(column)
    far = {}
    for line, row in zip(table.lines, table.records(), strict=True):
        amount = row[column.name]
        is_new = amount != base[table.name].of_year(row["year"]).get(column.name)
        if amount and is_new and scale.is_far_from(amount):
            far[line] = f"{amount:,.4g}"
    if not far:
        return []
    cause = f"{listed(far.values())} million lb is far from {scale}"
    finding = str(Problem(cause, f"{table.file}, {rows_in_words(far)}", column=column.name))
    return [Slip(f"scale:{column.name}", finding, frozenset(far))]


def slips(base: Dataset, table: Table, settled_columns: Sequence[str]) -> list[Slip]:
    """In a table that was read from a file. `settled_columns` have been asked about already."""
    all_slips = _year_slips(base, table)
    for column in table.spec.columns:
        if is_in_million_lb(column) and column.name not in settled_columns:
            all_slips += _amount_slips(base, table, column)
    return all_slips


def without_lines(table: Table, lines: frozenset[int]) -> Table:
    kept = {line: row for line, row in zip(table.lines, table.rows, strict=True) if line not in lines}
    return replace(table, rows=tuple(kept.values()), lines=tuple(kept))
