"""The controls on F. Here each F is solved for, which is what GMACS finds only if it fits the catch closely."""

import math
from collections.abc import Sequence

from nsrkc_core.dataset.gmacs.parts import FISHERIES
from nsrkc_core.inputs.gmacs.control.reader import ControlReader
from nsrkc_core.inputs.gmacs.data_file import RETAINED
from nsrkc_core.inputs.gmacs.tape import Entry, Row

LOOSEST_CATCH_CV = 0.04  # at 0.03, solving for F moves no year's MMB by over 0.1%
CATCH_EMPHASIS = "the emphasis on catch"
_HEAVIEST = 1000  # emphasis on the discards
_FAINTEST_PULL = 0.01  # of a penalty on log F, as weight over variance; one year's catch pulls with about 1,000
_LATE_SD = "late penalty sd"
_DEVIATIONS = "penalty on male deviations"
_LEAST_ROOM = {
    "lower bound of log mean F": -10,
    "upper bound of log mean F": 1,
    "lower bound of the male deviations": -8,
    "upper bound of the male deviations": 8,
}
F_COLUMNS = (
    "initial male F",
    "initial female F",
    "early penalty sd",
    _LATE_SD,
    "male phase",
    "female phase",
    *_LEAST_ROOM,
    "lower bound of the female deviations",
    "upper bound of the female deviations",
)
_EXACT = "Each F is solved for here, so that the retained catch is exact"


def read_fishing(reader: ControlReader) -> list[Row]:
    rows = [reader.tape.row(f"the controls on F of {fleet}", F_COLUMNS) for fleet in reader.data.fleets]
    for role, row in zip(reader.data.roles, rows, strict=True):
        if role not in FISHERIES:
            continue
        if not reader.is_estimated(row["male phase"]):
            row["male phase"].refuse(f"GMACS then does not estimate this F. {_EXACT}")
        for column, room in _LEAST_ROOM.items():
            if row[column].value / room < 1:  # the bound is nearer to 0 than the room, or on its other side
                row[column].refuse(f"{_EXACT}, which needs room to {room}")
    return rows


def read_catch_emphasis(reader: ControlReader) -> float:
    """Reads the emphasis on each catch frame, and gives that on the summer discards."""
    data = reader.data
    on_discards: list[float] = []
    names = [f"frame {number}" for number in range(1, len(data.catch_frames) + 1)]
    for entry, frame in zip(reader.tape.each(CATCH_EMPHASIS, names), data.catch_frames, strict=True):
        emphasis = entry.within(0)
        retained = [row for row in frame if row.fields["type"] == RETAINED]
        discards = [row for row in frame if data.is_summer_discards(row)]
        if emphasis and len(retained) + len(discards) < len(frame):
            entry.refuse("Only retained catch and numbers of summer discards are fitted, and this frame holds another")
        if discards:
            on_discards.append(emphasis)
            if emphasis != on_discards[0] or emphasis > _HEAVIEST:
                entry.refuse(f"Only one emphasis for all the summer discards is followed, of up to {_HEAVIEST}")
        loosest = max((row.fields["cv"] for row in retained), default=0)
        if emphasis < 1 and loosest > LOOSEST_CATCH_CV * math.sqrt(emphasis):
            entry.refuse(f"GMACS then fits this catch loosely. {_EXACT}")
    return min(on_discards[0], _HEAVIEST) if on_discards and data.discards else 0.0


def read_deviation_penalties(reader: ControlReader) -> list[Row]:
    """A penalty on the deviations' mean costs nothing, as the mean F takes it up."""
    columns = ("penalty on the male mean", "penalty on the female mean", _DEVIATIONS, "penalty on female deviations")
    return [reader.tape.row(f"the F of {fleet}", columns) for fleet in reader.data.fleets]


def check_penalties(
    reader: ControlReader, controls: Sequence[Row], penalties: Sequence[Row], on_mean: Entry, on_deviations: Entry
) -> None:
    fished = [fleet for fleet, role in enumerate(reader.data.roles) if role in FISHERIES]
    if any(abs(on_mean.value) > _FAINTEST_PULL * controls[fleet][_LATE_SD].value ** 2 for fleet in fished):
        on_mean.refuse(f"A penalty that pulls on the mean F is not followed. {_EXACT}")
    if any(abs(on_deviations.value * penalties[fleet][_DEVIATIONS].value) > _FAINTEST_PULL for fleet in fished):
        on_deviations.refuse(f"A penalty on each year's F is not followed. {_EXACT}")
