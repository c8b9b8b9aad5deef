"""A whole control file, in whichever layout reads through to its closing 9999."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.gmacs.configuration import FirstYear, Recruitment
from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.inputs.gmacs.control import biology, fishing
from nsrkc_core.inputs.gmacs.control.core import read_core
from nsrkc_core.inputs.gmacs.control.gear import read_gear
from nsrkc_core.inputs.gmacs.control.indices import read_indices
from nsrkc_core.inputs.gmacs.control.lengths import read_lengths
from nsrkc_core.inputs.gmacs.control.reader import ControlReader
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.layouts import LAYOUTS, Layout, layout_of, read_through, version_named
from nsrkc_core.inputs.gmacs.run_list import RunSettings
from nsrkc_core.inputs.gmacs.tape import Tape, uncommented_lines

TAG_EMPHASIS = "the emphasis on tag recoveries"
PENALTY_WEIGHTS = "the weight of the penalty"
PENALTIES = (
    "the mean of F deviations",
    "the mean F",
    "M deviations",
    "recruitment deviations",
    "initial deviations",
    "steps in recruitment",
    "the sex ratio",
    "free molting",
    "free selectivity",
    "steps in the first year's lengths",
    "male F deviations",
    "female F deviations",
    "random walks",
)


class Control(NamedTuple):
    """`topics` are fields of Configuration."""

    topics: dict[str, Any]
    weights_lb: list[float]
    tag_emphasis: float
    reader: ControlReader


class Pin(NamedTuple):
    """A gmacs.pin's values, which are in the order of one layout's rows."""

    starts: Sequence[float]
    layout: Layout


def read_in_layout(reader: ControlReader, run: RunSettings) -> Control:
    """Of the 13 penalties, those not named here are unused by GMACS or concern what is refused elsewhere."""
    tape = reader.tape
    reader.read_blocks()
    if reader.layout.has_treatments:
        tape.one("the number of environmental treatments").choice({0: "none"}, [0])
    recruitment, first_year = read_core(reader)
    weights = biology.read_weights(reader, run.lb_per_weight)
    topics: dict[str, Any] = {"maturity": biology.read_maturity(reader)}
    recruitment["classes"], topics["growth"], topics["molting"] = biology.read_growth(reader)
    topics["mortality"] = biology.read_mortality(reader)
    topics["selectivities"], topics["retentions"] = read_gear(reader)
    topics["catchabilities"], topics["extra_cvs"], topics["index_weights"] = read_indices(reader)
    f_controls = fishing.read_fishing(reader)
    topics["samplings"] = read_lengths(reader)
    tag_emphasis = tape.one(TAG_EMPHASIS).within(0)
    topics["discard_emphasis"] = fishing.read_catch_emphasis(reader)
    f_penalties = fishing.read_deviation_penalties(reader)
    penalty = dict(zip(PENALTIES, tape.each(PENALTY_WEIGHTS, PENALTIES), strict=True))
    tape.end()
    fishing.check_penalties(reader, f_controls, f_penalties, penalty["the mean F"], penalty["male F deviations"])
    topics["smoothness"] = penalty["free selectivity"].within(0)
    topics["recruitment"] = Recruitment(**recruitment, step_weight=penalty["steps in recruitment"].within(0))
    topics["first_year"] = FirstYear(**first_year, step_weight=penalty["steps in the first year's lengths"].within(0))
    return Control(topics, weights, tag_emphasis, reader)


def _is_older(text: str) -> bool:
    """Before there were blocks of years, a file began with a count of parameters and their rows of seven numbers."""
    version = version_named(text)
    widths = [len(words) for _, words in uncommented_lines(text)[:4]]
    return widths == [1, 7, 7, 7] or (version is not None and layout_of(version) is None)


def read_control(
    text: str,
    file: str,
    data: GmacsFile,
    run: RunSettings,
    pin: Pin | None = None,
    lacks: list[Unfollowed] | None = None,
) -> Control:
    """Layouts that differ only in their data files are told apart by this model's."""

    def read(tape: Tape, layout: Layout) -> Control:
        return read_in_layout(ControlReader(tape, layout, data, run.last_phase, pin.starts if pin else ()), run)

    likeliest_first = sorted(LAYOUTS, key=lambda layout: (layout in data.layouts, layout.version), reverse=True)
    return read_through(text, file, [pin.layout] if pin else likeliest_first, read, _is_older(text), lacks)
