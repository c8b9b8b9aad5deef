"""Rules that span several cells of a row, or several rows of a table."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from nsrkc_core.dataset.limits import MAX_PERIODS, MAX_SURVEYS, MAX_YEARS
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, FEWEST_YEARS, LENGTHS_MM, RECAPTURE_CELLS
from nsrkc_core.dataset.table import Record, Table
from nsrkc_core.errors import Problem

Causes = Iterator[tuple[str, str]]  # (column, cause)
SUM_TOLERANCE = 0.08  # sixteen cells, each rounded to two decimals
_CLASS_WIDTH_MM = 10


def _near(total: float, target: float) -> bool:
    return abs(total - target) <= SUM_TOLERANCE * target


def _season(row: Record, start: str, end: str) -> Causes:
    for column in (start, end):
        if row[column] and not f"{row['year']}-05-01" <= row[column] <= f"{row['year']}-12-31":
            yield column, f"{row[column]} is not between May and December {row['year']}"
    if bool(row[start]) != bool(row[end]):
        yield (end if row[start] else start), f"give both {start} and {end}, or neither"
    elif row[start] and row[start] > row[end]:
        yield end, f"{row[end]} is before {start}, {row[start]}"


def _catch(row: Record) -> Causes:
    yield from _season(row, "summer_open", "summer_close")
    if row["summer_retained"] and row["summer_midpoint_yr"] is None and not row["summer_open"]:
        yield "summer_midpoint_yr", "a summer catch needs its midpoint, or its opening and closing dates"
    retained, total = row["subsistence_retained"], row["subsistence_total"]
    if retained and total is not None and total < retained:
        yield "subsistence_total", f"{total:g} is less than the {retained:g} retained; leave it empty if unknown"


def _needs(row: Record, value: str, spread: str) -> Causes:
    if row[value] is not None and row[spread] is None:
        yield spread, f"a value is needed wherever {value} has one"


def _trawl(row: Record) -> Causes:
    yield from _season(row, "start", "end")
    yield from _needs(row, "abundance_thousands", "cv")


def _composition(row: Record, cells: Sequence[str]) -> Causes:
    values = [row[cell] or 0 for cell in cells]
    total = sum(values)
    size = row["sample_size"]
    span = f"{cells[0]} to {cells[-1]}"
    whole_crab = all(float(value).is_integer() for value in values)
    if total == 0:
        if size:
            yield span, f"the sample size is {size:g}, but every cell is empty or 0"
    elif size == 0 or (size is None and not whole_crab):
        yield "sample_size", "proportions need a sample size above 0"
    elif size is not None and not (_near(total, 1) or _near(total, 100) or _near(total, size)):
        yield span, f"the cells sum to {total:.4g}: proportions sum to 1, and counts to the sample size, {size:g}"


def _tags(row: Record) -> Causes:
    if row["release_length"] not in LENGTHS_MM:
        yield "release_length", f"{row['release_length']} is not one of the length classes {LENGTHS_MM}"
    yield from _composition(row, RECAPTURE_CELLS)


def _length_class(row: Record) -> Causes:
    if not row["length_from_mm"] <= row["midpoint_mm"] < row["length_from_mm"] + _CLASS_WIDTH_MM:
        yield "midpoint_mm", f"{row['midpoint_mm']:g} is not inside the class that starts at {row['length_from_mm']} mm"


def _observer(row: Record) -> Causes:
    for quantity in ("pot_lifts", "retained_crab", "retained_lb"):
        if row[f"sampled_{quantity}"] > row[f"fleet_{quantity}"]:
            yield f"sampled_{quantity}", f"is more than the whole fleet's {row[f'fleet_{quantity}']:g}"


_ROW_RULES: dict[str, Callable[[Record], Causes]] = {
    "catch": _catch,
    "trawl": _trawl,
    "cpue": lambda row: _needs(row, "cpue", "cv"),
    "cpue_single_glm": lambda row: _needs(row, "cpue", "se"),
    "length_compositions": lambda row: _composition(row, COMPOSITION_CELLS),
    "tag_recoveries": _tags,
    "length_classes": _length_class,
    "observer": _observer,
}


def row_problems(table: str, row: Record) -> Causes:
    return _ROW_RULES[table](row) if table in _ROW_RULES else iter(())


def _catch_years(table: Table) -> Iterator[Problem]:
    years = table.column("year")
    if not FEWEST_YEARS <= len(years) <= MAX_YEARS:
        yield table.problem(None, "year", f"has {len(years)} years, and the model takes {FEWEST_YEARS} to {MAX_YEARS}")
    for index, (before, year) in enumerate(pairwise(years), start=1):
        if year != before + 1:
            cause = f"the year before this one is {before}: every year needs a row, with zeros if there was no fishery"
            yield table.problem(index, "year", cause)


def _size_shares(table: Table) -> Iterator[Problem]:
    share_column = table.spec.names[-1]
    years = table.column("year")
    by_year = defaultdict(list)
    for year, share in zip(years, table.column(share_column), strict=True):
        by_year[year].append(share)
    for year, shares in by_year.items():
        total = sum(shares)
        are_counts = total > 0 and all(float(share).is_integer() for share in shares)
        if not (are_counts or _near(total, 1) or _near(total, 100)):
            yield table.problem(years.index(year), share_column, f"the shares of {year} sum to {total:.4g}, not 1")


def table_problems(table: Table) -> Iterator[Problem]:
    if table.name == "catch":
        yield from _catch_years(table)
    elif table.name == "length_classes":
        if tuple(table.column("length_from_mm")) != LENGTHS_MM:
            yield table.problem(None, "length_from_mm", f"the model needs exactly the classes {LENGTHS_MM}")
        elif not any(table.column("proportion_legal")):
            yield table.problem(None, "proportion_legal", "no class has any legal crab")
    elif table.name == "trawl" and len(set(table.column("survey"))) > MAX_SURVEYS:
        yield table.problem(None, "survey", f"names more than {MAX_SURVEYS} surveys")
    elif table.name == "periods" and max(Counter(table.column("process")).values(), default=0) > MAX_PERIODS:
        yield table.problem(None, "process", f"has more than {MAX_PERIODS} periods for one process")
    elif table.name in ("discard_lengths", "trawl_lengths_11"):
        yield from _size_shares(table)
