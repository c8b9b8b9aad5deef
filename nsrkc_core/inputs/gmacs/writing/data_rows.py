"""The rows of a data file. Each that came in keeps its place, and every number in it that has not been changed."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from nsrkc_core.dataset.gmacs.parts import CPUE
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.inputs.gmacs.control.fishing import LOOSEST_CATCH_CV
from nsrkc_core.inputs.gmacs.control.indices import POT_SERIES, series_of
from nsrkc_core.inputs.gmacs.data_checks import handling_mortality
from nsrkc_core.inputs.gmacs.data_file import (
    DISCARDED,
    IN_NUMBERS,
    POOLED,
    RETAINED,
    SIZE_BREAKS,
    SIZE_SOURCES,
    TOTAL,
    GmacsFile,
    Record,
)
from nsrkc_core.inputs.gmacs.tables import CATCH_KINDS
from nsrkc_core.inputs.gmacs.writing.wanted import Sample, Wanted

_CATCH_CV = min(0.03, LOOSEST_CATCH_CV)
_RECAPTURES_BY_CLASS = 3
_OLD_SHELL = 2
_POT_FLEETS = {series: fleet for fleet, series in POT_SERIES.items()}
# Winter fishing is in the second of seven seasons and summer fishing in the fourth, as in the assessment.
EMPTY_FILE = GmacsFile(
    name="nsrkc.dat",
    years=range(0),
    shells=2,
    events=Record(0, {"recruitment": 7, "molting": 4, "MMB": 1}, (1, len(LENGTHS_MM))),
    breaks=Record(0, {}, SIZE_BREAKS),
    share_rows=[],
    fleets=["Winter_Com", "Subsistence", "Summer_Com"],
    roles=["winter", "subsistence", "summer"],
    season_types=Record(0, {}, (1,) * 7),
    catch_frames=[],
    index_types=[],
    indices=[],
    numbers_indices=True,
    matrices=[],
    tags=[],
    growth_type=_RECAPTURES_BY_CLASS,
    tail=["0", "0", "9999"],
    last_line=0,
)
_USUAL_SHARES, _USUAL_SEASONS = (0, 0, 1, 1, 1, 0, 0), {"winter": 2, "summer": 4}


def _same(one: Iterable[float], other: Iterable[float]) -> bool:
    return all(math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9) for a, b in zip(one, other, strict=True))


def _changed(row: Record, **fields: float) -> Record:
    new = {name: value for name, value in fields.items() if not _same([row.fields[name]], [value])}
    return row._replace(fields={**row.fields, **new})


def _with_new(rows: list[Record], new: list[Record], *order: str) -> list[Record]:
    return sorted([*rows, *new], key=lambda row: [row.fields[column] for column in order]) if new else rows


class DataRows:
    """`frames_from` and `matrices_from` give the place of each in the file that came in, or None for a new one."""

    def __init__(self, given: GmacsFile, wanted: Wanted) -> None:
        self._given, self._wanted, self._shells = given, wanted, 1 if wanted.has_one_shell else given.shells
        self._fleets, self._roles, self._index_types = [*given.fleets], [*given.roles], [*given.index_types]
        for curve in wanted.configuration.selectivities:
            for role in curve.fleets:
                self._fleet(role)
        frames, matrices = self._frames(), self._matrices()
        self.frames_from, self.matrices_from = ([at for at, rows in own if rows] for own in (frames, matrices))
        self.file = replace(
            given,
            years=wanted.years,
            shells=self._shells,
            share_rows=self._share_rows(),
            catch_frames=[rows for _, rows in frames if rows],
            matrices=[rows for _, rows in matrices if rows],
            indices=self._indices(),
            index_types=self._index_types,
            tags=self._tags(),
            fleets=self._fleets,
            roles=self._roles,
        )

    def _fleet(self, role: str) -> int:
        if role not in self._roles:
            self._roles.append(role)
            self._fleets.append("Winter_Pot" if role == "winter_pot" else f"{role.removeprefix(TRAWL_PREFIX)}_Trawl")
        return self._roles.index(role) + 1

    def _season(self, role: str) -> int:
        if self._given.catches:
            return self._given.season_of(role)
        return _USUAL_SEASONS["summer" if role == "summer" or role.startswith(TRAWL_PREFIX) else "winter"]

    def _placed(self, role: str, year: int) -> dict[str, float]:
        return {"year": year, "season": self._season(role), "fleet": self._fleet(role), "sex": 1}

    def _stays(self, row: Record) -> bool:
        """For a row that the model does not use."""
        return row.fields["year"] <= self._wanted.years[-1] or self._given.years[-1] == self._wanted.years[-1]

    def _share_rows(self) -> list[Record]:
        """A year's shares before and after the summer fishery are spread over the seasons as the last row's are."""
        given, at = self._given.season_shares if self._given.share_rows else {}, self._season("summer") - 1
        model: Sequence[float] = list(given.values())[-1] if given else _USUAL_SHARES
        parts: list[slice] = [slice(at), slice(at, at + 1), slice(at + 1, None)]
        rows = []
        for year in self._wanted.years:
            wanted, shares = self._wanted.seasons[year], list(given.get(year, model))
            if not _same((sum(shares[part]) for part in parts), wanted):
                for part, share in zip(parts, wanted, strict=True):
                    spread = list(model[part]) if any(model[part]) else [*model[part][:-1], 1]
                    shares[part] = [round(share * own / sum(spread), 9) for own in spread]
            rows.append(Record(0, {}, tuple(shares)))
        is_one_row = len(self._given.share_rows) == 1 and all(row == rows[0] for row in rows)
        return rows[:1] if is_one_row else rows

    def _frames(self) -> list[tuple[int | None, list[Record]]]:
        """A year without a catch has no row, or GMACS would estimate an F for it."""
        handling, crab = self._wanted.configuration.handling_mortality, {}
        for row in self._wanted.catch:
            for (role, kind), column in CATCH_KINDS.items():
                if row[column] and row[CATCH_KINDS[role, RETAINED]]:
                    crab[role, kind, row["year"]] = row[column] / 1000
        fished, discards = {(role, year) for role, _, year in crab}, dict(self._wanted.discards)
        rehandled = {"mortality": handling} if handling != handling_mortality(self._given) else {}
        frames: list[tuple[int | None, list[Record]]] = []
        for at, frame in enumerate(self._given.catch_frames):
            frames.append((at, []))
            for own in frame:
                role, kind, year = self._given.role_of(own), int(own.fields["type"]), int(own.fields["year"])
                if (amount := crab.pop((role, kind, year), None)) is not None:
                    frames[-1][1].append(_changed(own, observed=amount / own.fields["multiplier"], **rehandled))
                elif self._wanted.discards and self._given.is_summer_discards(own) and year in self._wanted.years:
                    if point := discards.pop(year, None):
                        times = own.fields["multiplier"] or 1
                        changes = {"observed": point.observed / times, "multiplier": times, "cv": point.cv}
                        frames[-1][1].append(_changed(own, **changes, **rehandled))
                    elif not own.fields["observed"] and (role, year) in fished:
                        frames[-1][1].append(_changed(own, **rehandled))
                elif year > self._wanted.years[-1] and self._stays(own):
                    frames[-1][1].append(own)
                elif (role, year) in fished and ((role, kind) not in CATCH_KINDS or not own.fields["observed"]):
                    frames[-1][1].append(_changed(own, **rehandled))
        usual = {"cv": _CATCH_CV, "units": IN_NUMBERS, "multiplier": 1, "effort": 0, "mortality": handling}
        for role, kind in CATCH_KINDS:
            new = [
                Record(0, {**self._placed(role, key[2]), "observed": amount, "type": kind, **usual})
                for key, amount in crab.items()
                if key[:2] == (role, kind)
            ]
            alike = (
                rows
                for _, rows in frames
                if any((own.fields["fleet"], own.fields["type"]) == (self._fleet(role), kind) for own in rows)
            )
            if (rows := next(alike, None)) is None:
                frames.append((None, new))
            else:
                rows[:] = _with_new(rows, [_changed(own, cv=rows[-1].fields["cv"]) for own in new], "year")
        new = [
            Record(
                0, {**self._placed("summer", year), **usual, "type": DISCARDED, "observed": own.observed, "cv": own.cv}
            )
            for year, own in discards.items()
        ]
        if rows := next((rows for _, rows in frames if any(map(self._given.is_summer_discards, rows))), None):
            rows[:] = _with_new(rows, new, "year")
            return frames
        return [*frames, (None, new)]

    def _numbers(self, series: str, year: int, new_ones: dict[tuple[int, str], int]) -> dict[str, float]:
        """Which index a row belongs to: that of the series' row before it, if that began with the same catchability."""

        def catchability(own_series: str | None, own_year: float) -> int | None:
            shared_ones = enumerate(self._wanted.configuration.catchabilities)
            return next((at for at, own in shared_ones if own.covers(own_series or "", int(own_year))), None)

        given, at = self._given, catchability(series, year)
        assert at is not None
        rows = [row.fields for row in given.indices if series_of(given.role_of(row)) == series]
        if nearest := min(rows, key=lambda own: (own["year"] > year, abs(own["year"] - year)), default=None):
            first = min(
                (row for row in given.indices if row.fields["index"] == nearest["index"]),
                key=lambda row: row.fields["year"],
            )
            if catchability(series_of(given.role_of(first)), first.fields["year"]) == at:
                return {column: nearest[column] for column in ("series", "index")}
        if (at, series) not in new_ones:
            self._index_types.append(1 + (series == CPUE))
            new_ones[at, series] = len(self._index_types)
        return dict.fromkeys(("series", "index"), new_ones[at, series])

    def _indices(self) -> list[Record]:
        points, rows, new_ones = dict(self._wanted.indices), [], dict[tuple[int, str], int]()
        for row in self._given.indices:
            series, year = series_of(self._given.role_of(row)), int(row.fields["year"])
            if series and (point := points.pop((series, year), None)):
                rows.append(_changed(row, **point._asdict(), **self._numbers(series, year, new_ones)))
            elif self._stays(row) and (series is None or year > self._wanted.years[-1]):
                rows.append(row)
        new = []
        for (series, year), point in points.items():
            placed = self._placed(_POT_FLEETS.get(series, TRAWL_PREFIX + series), year)
            usual = {"maturity": 0, "units": IN_NUMBERS}
            new.append(Record(0, {**placed, **point._asdict(), **usual, **self._numbers(series, year, new_ones)}))
        return _with_new(rows, new, "series", "year")

    def _sample_row(self, source: str, year: int, sample: Sample, shell: int) -> Record:
        role, kind = next((key for key, own in SIZE_SOURCES.items() if own == source), (source, TOTAL))
        described = {"type": kind, "shell": shell, "maturity": 0, "sample_size": sample.size / len(sample.counts)}
        return Record(0, {**self._placed(role, year), **described}, self._counts(sample, shell))

    @staticmethod
    def _counts(sample: Sample, shell: int) -> tuple[float, ...]:
        return tuple(sample.counts[shell - 1] if shell else map(sum, zip(*sample.counts, strict=True)))

    def _shell_of(self, row: Record) -> int:
        return self._given.shell_of(row) * (self._shells - 1)

    def _matrices(self) -> list[tuple[int | None, list[Record]]]:
        """Where the shell conditions are being pooled, a source's new-shell matrix takes all its crab."""
        given, samples, is_pooling = self._given, self._wanted.samples, self._shells < self._given.shells
        matrices: list[tuple[int | None, list[Record]]] = []
        for at, matrix in enumerate(given.matrices):
            rows = []
            for row in matrix:
                source, year = given.source_of(row), int(row.fields["year"])
                if source and (sample := samples.get((source, year))):
                    counts = self._counts(sample, self._shell_of(row))
                    own = row if _same(counts, row.counts) else row._replace(counts=counts)
                    rows.append(_changed(own, shell=POOLED, sample_size=sample.size) if is_pooling else own)
                elif self._stays(row) and (source is None or year > self._wanted.years[-1]) and not is_pooling:
                    rows.append(row)
            matrices.append((at, [] if is_pooling and matrix and given.shell_of(matrix[0]) == _OLD_SHELL else rows))
        had = {(given.source_of(row), row.fields["year"]) for row in given.sizes}
        for source in dict.fromkeys(key[0] for key in samples if key not in had):
            new = {year: sample for (own, year), sample in samples.items() if own == source and (own, year) not in had}
            theirs = [at for at, matrix in enumerate(given.matrices) if matrix and given.source_of(matrix[0]) == source]
            shells = {
                self._shell_of(given.matrices[at][0]): matrices[at][1]
                for at in theirs
                if not (is_pooling and given.shell_of(given.matrices[at][0]) == _OLD_SHELL)
            }
            if not shells:
                is_pooled = self._shells == 1 or all(len(own.counts) == 1 for own in new.values())
                shells = {shell: [] for shell in ((0,) if is_pooled else (1, 2))}
                matrices += [(None, rows) for rows in shells.values()]
            for shell, rows in shells.items():
                added = [self._sample_row(source, year, sample, shell) for year, sample in new.items()]
                sized = [
                    _changed(row, sample_size=own.size / len(shells))
                    for row, own in zip(added, new.values(), strict=True)
                ]
                rows[:] = _with_new(rows, sized, "year")
        return matrices

    def _tags(self) -> list[Record]:
        def group(row: Record) -> tuple[int, int]:
            return int(row.fields["years"]), int(row.fields["release"]) - 1

        def counts(key: tuple[int, int]) -> Sequence[float]:
            own = [row.fields for row in self._given.tags if group(row) == key]
            return [
                sum(int(row["count"]) for row in own if row["recapture"] == at + 1) for at in range(len(LENGTHS_MM))
            ]

        tagging, years = self._wanted.configuration.tagging, self._wanted.years
        unchanged = {key for key, wanted in self._wanted.tags.items() if _same(counts(key), wanted)}
        usual = {"sex": 1, "matrix": 1, "fleet": self._fleet(tagging.fleet), "recapture_year": tagging.year}
        new = [
            Record(0, {"release": release + 1, "recapture": at + 1, "years": liberty, "count": count, **usual})
            for (liberty, release), wanted in self._wanted.tags.items()
            for at, count in enumerate(wanted)
            if count and (liberty, release) not in unchanged
        ]
        rows = [*(row for row in self._given.tags if group(row) in unchanged), *new]
        return [
            _changed(row, recapture_year=min(max(row.fields["recapture_year"], years[0]), years[-1])) for row in rows
        ]
