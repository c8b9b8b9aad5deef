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
from nsrkc_core.inputs.gmacs.data_file import IN_NUMBERS, POOLED, RETAINED, TOTAL, GmacsFile, Record, commonest

CATCH_KINDS = {
    ("summer", RETAINED): "summer_retained",
    ("winter", RETAINED): "winter_commercial_retained",
    ("subsistence", RETAINED): "subsistence_retained",
    ("subsistence", TOTAL): "subsistence_total",
}
NumberedRows = list[tuple[int, list[Any]]]


class _Converter:
    def __init__(self, source: GmacsFile) -> None:
        self.file, self.source = source.name, source
        self.error, self.whole, self.role = source.error, source.whole, source.role_of
        self.passed_over: Counter[str] = Counter()
        self.input_sizes: dict[str, float] = {}
        self.survey_times: dict[str, float] = {}
        self.repeated_discards: dict[int, list[float]] = {}
        self.pooled_sources: set[str] = set()
        summer = [entry for entry in self.source.catches if self.role(entry) == "summer"]
        if not summer:
            raise InputError(
                Problem("there is no summer commercial catch, so the fishing season is unknown", self.file)
            )
        self.summer_season = self.whole(summer[0], "season", len(self.source.season_shares[self.source.years[0]]))

    def year(self, entry: Record) -> int:
        return self.whole(entry, "year", self.source.years[-1] + 1, self.source.years[0])

    def require_numbers(self, entry: Record) -> None:
        if entry.fields["units"] != IN_NUMBERS:
            raise self.error(entry, "units", "biomass is not read; give this in numbers of crab (units 2)")

    def day(self, year: int, season: int, through: float) -> date:
        """The mortality shares are shares of the year from 1 February, so they also date the seasons."""
        shares = self.source.season_shares[min(year, self.source.years[-1])]
        elapsed = sum(shares[: season - 1]) + through * shares[season - 1]
        return date(year, 2, 1) + timedelta(days=round(365 * min(max(elapsed, 0), 1)))

    def catch(self) -> NumberedRows:
        crab: dict[int, dict[str, float]] = {year: {} for year in self.source.years}
        lines, discards = {}, set(map(id, self.source.discards))
        for entry in (entry for entry in self.source.catches if id(entry) not in discards):
            column, year = CATCH_KINDS.get((self.role(entry), int(entry.fields["type"]))), self.year(entry)
            if column is None or year not in crab:
                self.passed_over["catch rows of other kinds or years"] += 1
                continue
            self.require_numbers(entry)
            if column in crab[year]:
                raise self.error(entry, "year", f"the {column.replace('_', ' ')} catch of {year} appears twice")
            if entry.fields["observed"] < 0:
                raise self.error(entry, "observed", f"{entry.fields['observed']:g} is negative")
            crab[year][column] = round(1000 * entry.fields["observed"] * entry.fields["multiplier"], 3)
            lines[year] = entry.line
        rows = []
        for year in range(self.source.years[0], max(lines, default=0) + 1):
            summer, winter, subsistence, total = (crab[year].get(column) for column in CATCH_KINDS.values())
            season = [self.day(year, self.summer_season, through) if summer else None for through in (0, 1)]
            cells = [year, summer or 0, None, *season, None, winter or 0, subsistence or 0, total]
            rows.append((lines.get(year, 0), cells))
        return rows

    def indices(self) -> tuple[NumberedRows, NumberedRows]:
        trawl, cpue = [], []
        for entry in self.source.indices:
            for column in ("series", "index"):
                self.whole(entry, column, len(self.source.index_types))
            role, year, values = self.role(entry), self.year(entry), [entry.fields["observed"], entry.fields["cv"]]
            if role.startswith(TRAWL_PREFIX):
                self.require_numbers(entry)
                season = self.whole(entry, "season", len(self.source.season_shares[self.source.years[0]]))
                middle = self.day(year, season, entry.fields["time"])
                trawl.append((entry.line, [year, role.removeprefix(TRAWL_PREFIX), middle, middle, *values]))
                if season == self.summer_season and entry.fields["time"] >= 0:
                    self.survey_times[f"{year} {role.removeprefix(TRAWL_PREFIX)}"] = entry.fields["time"]
            elif role == "summer":
                cpue.append((entry.line, [year, *values]))
                if entry.fields["season"] == self.summer_season and entry.fields["time"] >= 0:
                    self.survey_times[f"{year} {CPUE}"] = entry.fields["time"]
            elif role == "winter_pot":
                self.survey_times[f"{year} {WINTER_CPUE}"] = max(entry.fields["time"], 0)
            else:
                self.passed_over["index rows of other fleets"] += 1
        return trawl, cpue

    def other_series(self) -> dict[str, NumberedRows]:
        """Those that the file has take the place of the embedded ones."""
        discards = [
            (row.line, [self.year(row), round(1000 * row.fields["observed"] * row.fields["multiplier"], 3)])
            for row in self.source.discards
        ]
        winter = [(row.line, [self.year(row), row.fields["observed"]]) for row in self.source.winter_cpue]
        return {name: rows for name, rows in (("observed_discards", discards), ("winter_pot_cpue", winter)) if rows}

    def cv_factors(self) -> Iterator[tuple[str, float]]:
        for series, rows in ((DISCARDS, self.source.discards), (WINTER_CPUE, self.source.winter_cpue)):
            usual = commonest(rows, "cv")
            for row in (row for row in rows if row.fields["cv"] != usual and min(row.fields["cv"], usual) > 0):
                yield f"{self.year(row)} {series}", min(row.fields["cv"] / usual, 1e6)

    def cpue_blocks(self) -> list[int]:
        """The first year of each of the file's CPUE catchabilities but the first."""
        starts: dict[float, int] = {}
        for entry in sorted(self.source.indices, key=self.year):
            if self.role(entry) == "summer":
                starts.setdefault(entry.fields["index"], self.year(entry))
        return sorted(starts.values())[1:]

    def cells(self, source: str, year: int, shells: dict[int, Record]) -> list[float]:
        """The tables hold a sample without shell condition as new shell."""
        if shells.keys() == {POOLED}:
            self.pooled_sources.add(source)
            return [*shells[POOLED].counts, *[0] * len(LENGTHS_MM)]
        if shells.keys() != {1, 2}:
            cause = f"the {source} composition of {year} must have both shell conditions, or 0 for neither"
            raise self.error(next(iter(shells.values())), "shell", cause)
        return [*shells[1].counts, *shells[2].counts]

    def compositions(self) -> NumberedRows:
        samples: dict[tuple[str, int], dict[int, Record]] = defaultdict(dict)
        for entry in self.source.sizes:
            if (source := self.source.source_of(entry)) is None:
                self.passed_over["size composition rows of other kinds"] += 1
            elif samples[source, self.year(entry)].setdefault(self.source.shell_of(entry), entry) is not entry:
                raise self.error(entry, "year", f"this {source} composition appears twice")
        rows = []
        for (source, year), shells in samples.items():
            first, counts = next(iter(shells.values())), self.cells(source, year, shells)
            self.input_sizes[f"{source} {year}"] = max(sum(own.fields["sample_size"] for own in shells.values()), 0)
            if source == "observer_discard" and ("observer_total", year) in samples:
                if min(counts) < 0:
                    raise self.error(first, "counts", f"{min(counts):g} is negative")
                self.repeated_discards[year] = counts
                continue
            if 0 < sum(counts) < 2.5:
                raise self.error(first, "counts", "these are proportions; the model needs counts for its sample size")
            rows.append((first.line, [source, year, sum(counts), *counts]))
        return rows

    def tags(self) -> NumberedRows:
        groups: dict[tuple[int, int], tuple[int, list[float]]] = {}
        for entry in self.source.tags:
            release, recapture = (self.whole(entry, name, len(LENGTHS_MM)) - 1 for name in ("release", "recapture"))
            self.role(entry)
            key = (self.whole(entry, "years", 100), LENGTHS_MM[release])
            count = int(entry.fields["count"])  # GMACS drops any fraction
            groups.setdefault(key, (entry.line, [0.0] * len(LENGTHS_MM)))[1][recapture] += count
        return [(line, [*key, sum(counts), *counts]) for key, (line, counts) in groups.items()]

    def detail(self) -> GmacsDetail:
        """Once `tables` has been through the file."""
        at = self.summer_season - 1
        seasons = [
            (year, sum(own[:at]), own[at], sum(own[at + 1 :])) for year, own in self.source.season_shares.items()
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
        tables, problems = [], list[Problem]()
        for name, rows in numbered.items():
            try:
                tables.append(parse_rows(name, [cells for _, cells in rows], self.file, [line for line, _ in rows]))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)
        return tables


@lru_cache(maxsize=4)
def gmacs_dataset(source: GmacsFile) -> Dataset:
    """The notes say what was taken, left out and filled in."""
    converter, base, file = _Converter(source), embedded_dataset(), source.name
    classes = [
        (*row[:2], weight, row[3]) for row, weight in zip(base["length_classes"].rows, WEIGHTS_2023_LB, strict=True)
    ]
    data = base.with_tables([*converter.tables(), Table("length_classes", tuple(classes))], name=file, notes=())
    left_out = [f"{count} {what}" for what, count in converter.passed_over.items()]
    if data.last_year < converter.source.years[-1]:
        left_out.append(f"the years after {data.last_year}, which have no catch")
    notes = [
        f"Taken from {file}: catches {data.first_year}-{data.last_year}, {len(data['trawl'].rows)} trawl surveys, "
        f"{len(data['cpue'].rows)} years of CPUE, {len(data['length_compositions'].rows)} length compositions and "
        f"{len(data['tag_recoveries'].rows)} groups of tag recoveries. Season and survey dates come from its table of "
        "mortality shares, and sample sizes from its counts.",
        f"Left out: {'; '.join([*left_out, 'catch CVs and environmental data'])}.",
        f"Only the GMACS form uses the input sample sizes, and the {len(converter.repeated_discards)} discard "
        "compositions that repeat crab in that year's total catch.",
        f"Filled in from the embedded data: legal proportions, {'observed discards, ' * (not source.discards)}"
        f"{'winter pot CPUE, ' * (not source.winter_cpue)}the single-GLM CPUE, the periods and the discard methods' "
        "inputs. The table's weights are those of 2023.",
    ]
    if converter.pooled_sources:
        sources = ", ".join(sorted(converter.pooled_sources))
        notes.append(
            f"These lengths have no shell condition: {sources}. The table holds them as new shell, and every model "
            "fits them against both shell conditions together."
        )
    periods = [year for process, year in base["periods"].rows if process == "cpue_catchability"]
    if (blocks := converter.cpue_blocks()) != periods:
        notes.append(
            f"The file starts new CPUE catchabilities in {', '.join(map(str, blocks)) or 'no year'}. The GMACS form "
            f"follows it. The other models start them in {' and '.join(map(str, periods))}, as the periods table says."
        )
    return data.with_tables([], notes=tuple(notes), gmacs=converter.detail())
