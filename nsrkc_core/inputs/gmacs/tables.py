"""A parsed GMACS .dat file as this model's tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.gmacs.detail import WEIGHTS_2023_LB, GmacsDetail
from nsrkc_core.dataset.gmacs.parts import CPUE, DISCARDS, WINTER_CPUE
from nsrkc_core.dataset.limits import MAX_PERIODS
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.gmacs.data_file import (
    IN_NUMBERS,
    NEW_SHELL,
    OLD_SHELL,
    POOLED,
    RETAINED,
    TOTAL,
    GmacsFile,
    Record,
    commonest,
)

CATCH_KINDS = {
    ("summer", RETAINED): "summer_retained",
    ("winter", RETAINED): "winter_commercial_retained",
    ("subsistence", RETAINED): "subsistence_retained",
    ("subsistence", TOTAL): "subsistence_total",
}
NumberedRows = list[tuple[int, list[Any]]]  # the cells of each row, after its line in the file
_LARGEST_SUM_OF_SHARES = 2.5  # a sample whose cells add up to less is of proportions, and not of counts
_LARGEST_CV_FACTOR = 1e6


def _crab(row: Record) -> float:
    """The file gives a catch in thousands."""
    return round(1000 * row.fields["observed"] * row.fields["multiplier"], 3)


class _Converter:
    """Makes each table, and on the way gathers what the tables cannot hold."""

    def __init__(self, source: GmacsFile) -> None:
        self.source = source
        self.season_count = len(source.share_rows[0].counts)
        self.passed_over: Counter[str] = Counter()
        self.input_sizes: dict[str, float] = {}
        self.survey_times: dict[str, float] = {}
        self.repeated_discards: dict[int, list[float]] = {}
        self.pooled_sources: set[str] = set()
        summer = [row for row in self.source.catches if self.source.role_of(row) == "summer"]
        if not summer:
            raise InputError(
                Problem("there is no summer commercial catch, so the fishing season is unknown", self.source.name)
            )
        self.summer_season = self.source.whole(summer[0], "season", self.season_count)

    def year(self, row: Record) -> int:
        return self.source.whole(row, "year", self.source.years[-1] + 1, self.source.years[0])

    def require_numbers(self, row: Record) -> None:
        if row.fields["units"] != IN_NUMBERS:
            raise self.source.error(row, "units", "biomass is not read; give this in numbers of crab (units 2)")

    def day(self, year: int, season: int, through: float) -> date:
        """The mortality shares are shares of the year from 1 February, so they also date the seasons."""
        shares = self.source.season_shares[min(year, self.source.years[-1])]
        elapsed = sum(shares[: season - 1]) + through * shares[season - 1]
        return date(year, 2, 1) + timedelta(days=round(365 * min(max(elapsed, 0), 1)))

    def catch(self) -> NumberedRows:
        crab: dict[int, dict[str, float]] = {year: {} for year in self.source.years}
        lines = {}
        discards = set(map(id, self.source.discards))
        for row in self.source.catches:
            if id(row) in discards:
                continue
            column = CATCH_KINDS.get((self.source.role_of(row), int(row.fields["type"])))
            year = self.year(row)
            if column is None or year not in crab:
                self.passed_over["catch rows of other kinds or years"] += 1
                continue
            self.require_numbers(row)
            if column in crab[year]:
                raise self.source.error(row, "year", f"the {column.replace('_', ' ')} catch of {year} appears twice")
            if row.fields["observed"] < 0:
                raise self.source.error(row, "observed", f"{row.fields['observed']:g} is negative")
            crab[year][column] = _crab(row)
            lines[year] = row.line
        rows = []
        for year in range(self.source.years[0], max(lines, default=0) + 1):
            summer, winter, subsistence, total = (crab[year].get(column) for column in CATCH_KINDS.values())
            season = [self.day(year, self.summer_season, through) if summer else None for through in (0, 1)]
            cells = [year, summer or 0, None, *season, None, winter or 0, subsistence or 0, total]
            rows.append((lines.get(year, 0), cells))
        return rows

    def indices(self) -> tuple[NumberedRows, NumberedRows]:
        trawl, cpue = [], []
        for row in self.source.indices:
            for column in ("series", "index"):
                self.source.whole(row, column, len(self.source.index_types))
            role = self.source.role_of(row)
            year = self.year(row)
            time = row.fields["time"]
            values = [row.fields["observed"], row.fields["cv"]]
            is_timed_in_summer = row.fields["season"] == self.summer_season and time >= 0
            if role.startswith(TRAWL_PREFIX):
                self.require_numbers(row)
                survey = role.removeprefix(TRAWL_PREFIX)
                middle = self.day(year, self.source.whole(row, "season", self.season_count), time)
                trawl.append((row.line, [year, survey, middle, middle, *values]))
                if is_timed_in_summer:
                    self.survey_times[f"{year} {survey}"] = time
            elif role == "summer":
                cpue.append((row.line, [year, *values]))
                if is_timed_in_summer:
                    self.survey_times[f"{year} {CPUE}"] = time
            elif role == "winter_pot":
                self.survey_times[f"{year} {WINTER_CPUE}"] = max(time, 0)
            else:
                self.passed_over["index rows of other fleets"] += 1
        return trawl, cpue

    def other_series(self) -> dict[str, NumberedRows]:
        """Those that the file has take the place of the embedded ones."""
        discards = [(row.line, [self.year(row), _crab(row)]) for row in self.source.discards]
        winter = [(row.line, [self.year(row), row.fields["observed"]]) for row in self.source.winter_cpue]
        return {name: rows for name, rows in (("observed_discards", discards), ("winter_pot_cpue", winter)) if rows}

    def cv_factors(self) -> Iterator[tuple[str, float]]:
        for series, rows in ((DISCARDS, self.source.discards), (WINTER_CPUE, self.source.winter_cpue)):
            usual = commonest(rows, "cv")
            for row in rows:
                cv = row.fields["cv"]
                if cv != usual and cv > 0 and usual > 0:
                    yield f"{self.year(row)} {series}", min(cv / usual, _LARGEST_CV_FACTOR)

    def cpue_blocks(self) -> list[int]:
        """The first year of each of the file's CPUE catchabilities but the first."""
        starts: dict[float, int] = {}
        for row in sorted(self.source.indices, key=self.year):
            if self.source.role_of(row) == "summer":
                starts.setdefault(row.fields["index"], self.year(row))
        return sorted(starts.values())[1:]

    def cells(self, source: str, year: int, shells: dict[int, Record]) -> list[float]:
        """The tables hold a sample without shell condition as new shell."""
        if shells.keys() == {POOLED}:
            self.pooled_sources.add(source)
            return [*shells[POOLED].counts, *[0] * len(LENGTHS_MM)]
        if shells.keys() != {NEW_SHELL, OLD_SHELL}:
            cause = f"the {source} composition of {year} must have both shell conditions, or 0 for neither"
            raise self.source.error(next(iter(shells.values())), "shell", cause)
        return [*shells[NEW_SHELL].counts, *shells[OLD_SHELL].counts]

    def compositions(self) -> NumberedRows:
        samples: dict[tuple[str, int], dict[int, Record]] = defaultdict(dict)
        for row in self.source.sizes:
            source = self.source.source_of(row)
            if source is None:
                self.passed_over["size composition rows of other kinds"] += 1
                continue
            shells = samples[source, self.year(row)]
            shell = self.source.shell_of(row)
            if shell in shells:
                raise self.source.error(row, "year", f"this {source} composition appears twice")
            shells[shell] = row
        rows = []
        for (source, year), shells in samples.items():
            first = next(iter(shells.values()))
            counts = self.cells(source, year, shells)
            self.input_sizes[f"{source} {year}"] = max(sum(row.fields["sample_size"] for row in shells.values()), 0)
            if source == "observer_discard" and ("observer_total", year) in samples:
                if min(counts) < 0:
                    raise self.source.error(first, "counts", f"{min(counts):g} is negative")
                self.repeated_discards[year] = counts
                continue
            if 0 < sum(counts) < _LARGEST_SUM_OF_SHARES:
                cause = "these are proportions; the model needs counts for its sample size"
                raise self.source.error(first, "counts", cause)
            rows.append((first.line, [source, year, sum(counts), *counts]))
        return rows

    def tags(self) -> NumberedRows:
        groups: dict[tuple[int, int], tuple[int, list[float]]] = {}
        for row in self.source.tags:
            release = self.source.whole(row, "release", len(LENGTHS_MM)) - 1
            recapture = self.source.whole(row, "recapture", len(LENGTHS_MM)) - 1
            self.source.whole(row, "fleet", len(self.source.fleets))  # only as a check
            key = (self.source.whole(row, "years", 100), LENGTHS_MM[release])
            _, counts = groups.setdefault(key, (row.line, [0.0] * len(LENGTHS_MM)))
            counts[recapture] += int(row.fields["count"])  # GMACS drops any fraction
        return [(line, [*key, sum(counts), *counts]) for key, (line, counts) in groups.items()]

    def detail(self) -> GmacsDetail:
        """Once `tables` has been through the file."""
        summer = self.summer_season - 1
        seasons = [
            (year, sum(shares[:summer]), shares[summer], sum(shares[summer + 1 :]))
            for year, shares in self.source.season_shares.items()
        ]
        return GmacsDetail(
            seasons=seasons,
            survey_times=list(self.survey_times.items()),
            cpue_blocks=sorted(set(self.cpue_blocks()))[:MAX_PERIODS],
            input_sizes=list(self.input_sizes.items()),
            repeated_discards=list(self.repeated_discards.items()),
            pooled_sources=sorted(self.pooled_sources),
            cv_factors=list(self.cv_factors()),
        )

    def tables(self) -> list[Table]:
        trawl, cpue = self.indices()
        numbered = {
            "catch": self.catch(),
            "trawl": trawl,
            "cpue": cpue,
            "length_compositions": self.compositions(),
            "tag_recoveries": self.tags(),
            **self.other_series(),
        }
        tables = []
        problems: list[Problem] = []
        for name, rows in numbered.items():
            try:
                lines = [line for line, _ in rows]
                tables.append(parse_rows(name, [cells for _, cells in rows], self.source.name, lines))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        return tables


def _notes(data: Dataset, converter: _Converter) -> list[str]:
    """What was taken, left out and filled in."""
    source = converter.source
    filled_in = ["legal proportions"]
    if not source.discards:
        filled_in.append("observed discards")
    if not source.winter_cpue:
        filled_in.append("winter pot CPUE")
    left_out = [f"{count} {what}" for what, count in converter.passed_over.items()]
    if data.last_year < source.years[-1]:
        left_out.append(f"the years after {data.last_year}, which have no catch")
    notes = [
        f"Taken from {source.name}: catches {data.first_year}-{data.last_year}, "
        f"{len(data['trawl'].rows)} trawl surveys, "
        f"{len(data['cpue'].rows)} years of CPUE, {len(data['length_compositions'].rows)} length compositions and "
        f"{len(data['tag_recoveries'].rows)} groups of tag recoveries. Season and survey dates come from its table of "
        "mortality shares, and sample sizes from its counts.",
        f"Left out: {'; '.join([*left_out, 'catch CVs and environmental data'])}.",
        f"Only the GMACS form uses the input sample sizes, and the {len(converter.repeated_discards)} discard "
        "compositions that repeat crab in that year's total catch.",
        f"Filled in from the built-in data of earlier assessments: {', '.join(filled_in)}, the single-GLM CPUE, the "
        "periods and the discard methods' inputs. The table's weights are those of 2023.",
    ]
    if converter.pooled_sources:
        sources = ", ".join(sorted(converter.pooled_sources))
        notes.append(
            f"These lengths have no shell condition: {sources}. The table holds them as new shell, and every model "
            "fits them against both shell conditions together."
        )
    periods = [year for process, year in data["periods"].rows if process == "cpue_catchability"]
    blocks = converter.cpue_blocks()
    if blocks != periods:
        notes.append(
            f"The file starts new CPUE catchabilities in {', '.join(map(str, blocks)) or 'no year'}. The GMACS form "
            f"follows it. The other models start them in {' and '.join(map(str, periods))}, as the periods table says."
        )
    return notes


@lru_cache(maxsize=4)
def gmacs_dataset(source: GmacsFile) -> Dataset:
    """The embedded data give whatever a GMACS data file lacks."""
    converter = _Converter(source)
    embedded = embedded_dataset()
    classes = [
        (length, midpoint, weight, legal)
        for (length, midpoint, _, legal), weight in zip(embedded["length_classes"].rows, WEIGHTS_2023_LB, strict=True)
    ]
    tables = [*converter.tables(), Table("length_classes", tuple(classes))]
    data = embedded.with_tables(tables, name=source.name, notes=())
    return data.with_tables([], notes=tuple(_notes(data, converter)), gmacs=converter.detail())
