"""A data file's text."""

from collections.abc import Iterator, Sequence

from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.inputs.gmacs.data_file import (
    CATCH_COLUMNS,
    CHECK_MARK,
    INDEX_COLUMNS,
    SIZE_COLUMNS,
    TAG_COLUMNS,
    GmacsFile,
    Record,
)
from nsrkc_core.inputs.gmacs.writing.pen import line


def _table(title: str, rows: Sequence[Record], columns: Sequence[str], counted: bool = False) -> Iterator[str]:
    yield from ("", f"# {title}", f"# {', '.join(columns).replace('_', ' ')}{', crab in each length class' * counted}")
    yield from (line([*(row.fields[column] for column in columns), *row.counts * counted]) for row in rows)


def _frame(data: GmacsFile) -> Iterator[str]:
    counts = (len(data.season_types.counts), len(data.fleets), 1, data.shells, 1, len(LENGTHS_MM))
    counted = ("seasons", "fleets", "sexes", "shell conditions", "maturity states", "length classes")
    yield from (line([data.years[0]], "first year"), line([data.years[-1]], "last year"))
    yield from (line([count], f"number of {what}") for count, what in zip(counts, counted, strict=True))
    yield from (line([season], f"season of {event}") for event, season in data.events.fields.items())
    yield from map(line, ([own] for own in data.events.counts), ("season of the numbers printed", "largest class"))
    yield line(data.breaks.counts, "edges of the length classes, in mm")
    by_year = len(data.share_rows) > 1
    yield from ("", line([1 + by_year], "each season's share of the year's M: 1 is one row, and 2 a row for each year"))
    yield from (line(row.counts, str(year) * by_year) for year, row in zip(data.years, data.share_rows, strict=False))
    yield from ("", "# fleets", " ".join(data.fleets))
    yield line(data.season_types.counts, "each season's fishing: 0 is instantaneous, and 1 continuous")


def _catches(data: GmacsFile) -> Iterator[str]:
    yield from ("", line([0], "format of the catches"))
    yield from (line(row.counts, switch.meaning.removeprefix("the ")) for switch, row in data.switches)
    yield line([len(data.catch_frames)], "number of catch frames")
    yield line(map(len, data.catch_frames), "rows in each")
    for number, rows in enumerate(data.catch_frames, 1):
        title = f"frame {number}: {data.fleets[int(rows[0].fields['fleet']) - 1]}, in thousands of crab"
        yield from _table(f"{title}. Type 0 is total, 1 retained and 2 discarded catch", rows, CATCH_COLUMNS)


def _indices(data: GmacsFile) -> Iterator[str]:
    yield from ("", line([0], "format of the indices"), line([len(data.index_types)], "number of indices"))
    yield line(data.index_types, "what each sees: 1 is all crab caught, and 2 retained crab")
    yield line([len(data.indices)], "number of rows")
    yield from _table("trawl surveys and CPUE", data.indices, (*INDEX_COLUMNS, *["index"] * data.numbers_indices))
    yield from [f"{CHECK_MARK} # closes the indices"] * data.numbers_indices


def _lengths(data: GmacsFile) -> Iterator[str]:
    yield from ("", line([0], "format of the length samples"), line([len(data.matrices)], "number of matrices"))
    yield from (line(map(len, data.matrices), "rows in each"), line([len(LENGTHS_MM)] * len(data.matrices), "classes"))
    for number, rows in enumerate(data.matrices, 1):
        source = (data.source_of(rows[0]) or "other samples").replace("_", " ")
        shell = ("either", "new", "old")[data.shell_of(rows[0])]
        yield from _table(f"matrix {number}: {source}, {shell} shell", rows, SIZE_COLUMNS, counted=True)


def data_text(data: GmacsFile, title: str) -> str:
    tags = ["", line([data.growth_type], "type of growth data"), line([len(data.tags)], "number of rows")]
    tags += _table("tag recoveries, by length class", data.tags, TAG_COLUMNS)
    tail = ["", "# environmental data, which this model does not use, and the closing 9999", *data.tail, ""]
    return "\n".join([f"# {title}", *_frame(data), *_catches(data), *_indices(data), *_lengths(data), *tags, *tail])
