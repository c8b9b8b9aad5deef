"""A data file's crab by length class: the matrices of length samples, and the tag recoveries."""

from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.inputs.gmacs.data_file import POOLED, SIZE_SOURCES, TOTAL, GmacsFile, Record
from nsrkc_core.inputs.gmacs.writing.records import MALES, Block, Fleets, changed, keeps_unused, same, with_new
from nsrkc_core.inputs.gmacs.writing.wanted import Sample, Wanted

NEW_SHELL, OLD_SHELL = 1, 2
_FLEET_AND_KIND = {source: key for key, source in SIZE_SOURCES.items()}


def _counts(sample: Sample, shell: int) -> tuple[float, ...]:
    if shell == POOLED:
        return tuple(map(sum, zip(*sample.counts, strict=True)))
    return tuple(sample.counts[shell - 1])


class SampleRows:
    """Where the shell conditions are being pooled, a source's new-shell matrix takes all its crab."""

    def __init__(self, original: GmacsFile, wanted: Wanted, fleets: Fleets) -> None:
        self._original, self._wanted, self._fleets = original, wanted, fleets
        self.shells = 1 if wanted.has_one_shell else original.shells
        self._is_pooling = self.shells < original.shells

    def _shell_of(self, row: Record) -> int:
        return POOLED if self.shells == 1 else self._original.shell_of(row)

    def _revised(self, row: Record) -> Record | None:
        """None for a row that is to go."""
        source, year = self._original.source_of(row), int(row.fields["year"])
        if source and (source, year) in self._wanted.samples:
            sample = self._wanted.samples[source, year]
            counts = _counts(sample, self._shell_of(row))
            if not same(counts, row.counts):
                row = row._replace(counts=counts)
            return changed(row, shell=POOLED, sample_size=sample.size) if self._is_pooling else row
        years = self._wanted.years
        is_unused = source is None or year > years[-1]
        if is_unused and keeps_unused(row, self._original, years) and not self._is_pooling:
            return row
        return None

    def _new_samples(self) -> dict[str, dict[int, Sample]]:
        """Those that the original file lacks, by source and year."""
        had = {(self._original.source_of(row), row.fields["year"]) for row in self._original.sizes}
        new: dict[str, dict[int, Sample]] = {}
        for (source, year), sample in self._wanted.samples.items():
            if (source, year) not in had:
                new.setdefault(source, {})[year] = sample
        return new

    def _add_samples(self, matrices: list[Block], source: str, samples: dict[int, Sample]) -> None:
        """To the source's matrices, or to new ones if it has none."""
        by_shell = {}
        for matrix in matrices:
            first_row = None if matrix.was is None else self._original.matrices[matrix.was][0]
            if first_row and self._original.source_of(first_row) == source:
                by_shell[self._shell_of(first_row)] = matrix
        if not by_shell:
            is_pooled = self.shells == 1 or all(len(sample.counts) == 1 for sample in samples.values())
            shells = [POOLED] if is_pooled else [NEW_SHELL, OLD_SHELL]
            by_shell = {shell: Block(None, []) for shell in shells}
            matrices += by_shell.values()
        role, kind = _FLEET_AND_KIND.get(source, (source, TOTAL))
        for shell, matrix in by_shell.items():
            new = []
            for year, sample in samples.items():
                fields = {"type": kind, "shell": shell, "maturity": 0, "sample_size": sample.size / len(by_shell)}
                new.append(self._fleets.new_row(role, year, fields, _counts(sample, shell)))
            matrix.rows[:] = with_new(matrix.rows, new, "year")

    def matrices(self) -> list[Block]:
        matrices = []
        for position, rows in enumerate(self._original.matrices):
            if not rows or (self._is_pooling and self._original.shell_of(rows[0]) == OLD_SHELL):
                continue
            matrices.append(Block(position, [row for row in map(self._revised, rows) if row is not None]))
        for source, samples in self._new_samples().items():
            self._add_samples(matrices, source, samples)
        return [matrix for matrix in matrices if matrix.rows]


def _tag_group(row: Record) -> tuple[int, int]:
    """Its years at liberty, and its release class counted from 0."""
    return int(row.fields["years"]), int(row.fields["release"]) - 1


def _recaptures(original: GmacsFile, group: tuple[int, int]) -> list[int]:
    """By length class. GMACS drops the fraction of each count."""
    rows = [row.fields for row in original.tags if _tag_group(row) == group]
    numbers = range(1, len(LENGTHS_MM) + 1)
    return [sum(int(row["count"]) for row in rows if row["recapture"] == number) for number in numbers]


def tag_rows(original: GmacsFile, wanted: Wanted, fleets: Fleets) -> list[Record]:
    """A group of tags keeps its original rows, unless any of its counts has changed."""
    tagging, years = wanted.configuration.tagging, wanted.years
    unchanged = {group for group, counts in wanted.tags.items() if same(_recaptures(original, group), counts)}
    rows = [row for row in original.tags if _tag_group(row) in unchanged]
    usual = {"sex": MALES, "matrix": 1, "fleet": fleets.number(tagging.fleet), "recapture_year": tagging.year}
    for (liberty, release), counts in wanted.tags.items():
        if (liberty, release) in unchanged:
            continue
        for recapture, count in enumerate(counts, 1):
            if count:
                fields = {"release": release + 1, "recapture": recapture, "years": liberty, "count": count}
                rows.append(Record(0, {**fields, **usual}))
    return [changed(row, recapture_year=min(max(row.fields["recapture_year"], years[0]), years[-1])) for row in rows]
