"""A data file's text."""

from collections.abc import Iterator, Sequence

from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.inputs.gmacs.data_file import (
    CATCH_COLUMNS,
    CHECK_MARK,
    INDEX_COLUMNS,
    POOLED,
    SIZE_COLUMNS,
    TAG_COLUMNS,
    GmacsFile,
    Record,
)
from nsrkc_core.inputs.gmacs.writing.length_rows import NEW_SHELL, OLD_SHELL
from nsrkc_core.inputs.gmacs.writing.pen import as_comment, line

_SHELL_NAMES = {POOLED: "either", NEW_SHELL: "new", OLD_SHELL: "old"}


def _table(title: str, rows: Sequence[Record], columns: Sequence[str], has_counts: bool = False) -> Iterator[str]:
    headings = [column.replace("_", " ") for column in columns]
    if has_counts:
        headings.append("crab in each length class")
    yield from ("", f"# {title}", f"# {', '.join(headings)}")
    for row in rows:
        numbers = [row.fields[column] for column in columns]
        yield line([*numbers, *row.counts] if has_counts else numbers)


def _season_shares(data: GmacsFile) -> Iterator[str]:
    is_by_year = len(data.share_rows) > 1
    yield ""
    yield line([2 if is_by_year else 1], "each season's share of the year's M: 1 is one row, and 2 a row for each year")
    for year, row in zip(data.years, data.share_rows, strict=False):
        yield line(row.counts, str(year) if is_by_year else "")


def _opening(data: GmacsFile) -> Iterator[str]:
    yield line([data.years[0]], "first year")
    yield line([data.years[-1]], "last year")
    yield line([len(data.season_types.counts)], "number of seasons")
    yield line([len(data.fleets)], "number of fleets")
    yield line([1], "number of sexes")
    yield line([data.shells], "number of shell conditions")
    yield line([1], "number of maturity states")
    yield line([len(LENGTHS_MM)], "number of length classes")
    for event, season in data.events.fields.items():
        yield line([season], f"season of {event}")
    for number, meaning in zip(data.events.counts, ("season of the numbers printed", "largest class"), strict=False):
        yield line([number], meaning)
    yield line(data.breaks.counts, "edges of the length classes, in mm")
    yield from _season_shares(data)
    yield from ("", "# fleets", " ".join(data.fleets))
    yield line(data.season_types.counts, "each season's fishing: 0 is instantaneous, and 1 continuous")


def _catches(data: GmacsFile) -> Iterator[str]:
    yield from ("", line([0], "format of the catches"))
    yield from (line(row.counts, as_comment(switch.meaning)) for switch, row in data.switches)
    yield line([len(data.catch_frames)], "number of catch frames")
    yield line(map(len, data.catch_frames), "rows in each")
    for number, rows in enumerate(data.catch_frames, 1):
        title = f"frame {number}: {data.fleets[int(rows[0].fields['fleet']) - 1]}, in thousands of crab"
        yield from _table(f"{title}. Type 0 is total, 1 retained and 2 discarded catch", rows, CATCH_COLUMNS)


def _indices(data: GmacsFile) -> Iterator[str]:
    yield from ("", line([0], "format of the indices"), line([len(data.index_types)], "number of indices"))
    yield line(data.index_types, "what each sees: 1 is all crab caught, and 2 retained crab")
    yield line([len(data.indices)], "number of rows")
    columns = (*INDEX_COLUMNS, "index") if data.numbers_indices else INDEX_COLUMNS
    yield from _table("trawl surveys and CPUE", data.indices, columns)
    if data.numbers_indices:
        yield f"{CHECK_MARK} # closes the indices"


def _lengths(data: GmacsFile) -> Iterator[str]:
    yield from ("", line([0], "format of the length samples"), line([len(data.matrices)], "number of matrices"))
    yield from (line(map(len, data.matrices), "rows in each"), line([len(LENGTHS_MM)] * len(data.matrices), "classes"))
    for number, rows in enumerate(data.matrices, 1):
        source = (data.source_of(rows[0]) or "other samples").replace("_", " ")
        shell = _SHELL_NAMES[data.shell_of(rows[0])]
        yield from _table(f"matrix {number}: {source}, {shell} shell", rows, SIZE_COLUMNS, has_counts=True)


def data_text(data: GmacsFile, title: str) -> str:
    tags = ["", line([data.growth_type], "type of growth data"), line([len(data.tags)], "number of rows")]
    tags += _table("tag recoveries, by length class", data.tags, TAG_COLUMNS)
    tail = ["", "# environmental data, which this model does not use, and the closing 9999", *data.tail, ""]
    return "\n".join([f"# {title}", *_opening(data), *_catches(data), *_indices(data), *_lengths(data), *tags, *tail])
