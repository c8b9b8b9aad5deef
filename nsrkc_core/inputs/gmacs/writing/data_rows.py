"""The rows of a data file. Each that came in keeps its place, and every number in it that has not been changed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.inputs.gmacs.data_file import SIZE_BREAKS, GmacsFile, Record
from nsrkc_core.inputs.gmacs.writing.catch_rows import CatchRows
from nsrkc_core.inputs.gmacs.writing.index_rows import IndexRecords
from nsrkc_core.inputs.gmacs.writing.length_rows import SampleRows, tag_rows
from nsrkc_core.inputs.gmacs.writing.records import Fleets, same
from nsrkc_core.inputs.gmacs.writing.wanted import Wanted

_RECAPTURES_BY_CLASS = 3
_USUAL_SHARES = (0, 0, 1, 1, 1, 0, 0)  # the seasons that have any of the year's M
# Stands for the original file when there is none. Its seven seasons are those of the assessment.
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


class DataRows(NamedTuple):
    """`frames_from` and `matrices_from` give the position of each in the original file, or None for a new one."""

    file: GmacsFile
    frames_from: list[int | None]
    matrices_from: list[int | None]


def _spread(share: float, pattern: Sequence[float]) -> list[float]:
    """Over some seasons in proportion to `pattern`. If that is all 0, the last season takes the whole share."""
    weights = pattern if any(pattern) else [*pattern[:-1], 1]
    return [round(share * weight / sum(weights), 9) for weight in weights]


def _share_rows(original: GmacsFile, wanted: Wanted, summer_season: int) -> list[Record]:
    """A year's shares before and after the summer fishery are spread over the seasons as the last row's are."""
    original_shares = original.season_shares if original.share_rows else {}
    pattern: Sequence[float] = list(original_shares.values())[-1] if original_shares else _USUAL_SHARES
    summer = summer_season - 1
    before_during_after: list[slice] = [slice(summer), slice(summer, summer + 1), slice(summer + 1, None)]
    rows = []
    for year in wanted.years:
        shares = list(original_shares.get(year, pattern))
        if not same((sum(shares[seasons]) for seasons in before_during_after), wanted.seasons[year]):
            for seasons, share in zip(before_during_after, wanted.seasons[year], strict=True):
                shares[seasons] = _spread(share, pattern[seasons])
        rows.append(Record(0, {}, tuple(shares)))
    is_one_row = len(original.share_rows) == 1 and all(row == rows[0] for row in rows)
    return rows[:1] if is_one_row else rows


def data_rows(original: GmacsFile, wanted: Wanted) -> DataRows:
    fleets = Fleets(original)
    for curve in wanted.configuration.selectivities:
        for role in curve.fleets:
            fleets.number(role)  # a fleet with a curve is listed even if it has no rows
    samples = SampleRows(original, wanted, fleets)
    indices = IndexRecords(original, wanted, fleets)
    frames = CatchRows(original, wanted, fleets).frames()
    matrices = samples.matrices()
    file = replace(
        original,
        years=wanted.years,
        shells=samples.shells,
        share_rows=_share_rows(original, wanted, fleets.season("summer")),
        catch_frames=[frame.rows for frame in frames],
        matrices=[matrix.rows for matrix in matrices],
        indices=indices.rows(),
        index_types=indices.types,
        tags=tag_rows(original, wanted, fleets),
        fleets=fleets.names,
        roles=fleets.roles,
    )
    return DataRows(file, [frame.was for frame in frames], [matrix.was for matrix in matrices])
