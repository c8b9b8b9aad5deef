"""A whole control file, in whichever layout reads through to its closing 9999."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from nsrkc_core.dataset.gmacs.configuration import FirstYear, Recruitment
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.control import biology, fishing
from nsrkc_core.inputs.gmacs.control.core import read_core
from nsrkc_core.inputs.gmacs.control.gear import read_gear
from nsrkc_core.inputs.gmacs.control.indices import read_indices
from nsrkc_core.inputs.gmacs.control.lengths import read_lengths
from nsrkc_core.inputs.gmacs.control.reader import LAYOUTS, ControlReader, Layout
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.run_list import RunSettings
from nsrkc_core.inputs.gmacs.tape import Tape

TAG_EMPHASIS, PENALTY_WEIGHTS = "the emphasis on tag recoveries", "the weight of the penalty"
PENALTIES = (
    *("the mean of F deviations", "the mean F", "M deviations", "recruitment deviations", "initial deviations"),
    *("steps in recruitment", "the sex ratio", "free molting", "free selectivity", "steps in the first year's lengths"),
    *("male F deviations", "female F deviations", "random walks"),
)


class Control(NamedTuple):
    """`topics` are fields of Configuration."""

    topics: dict[str, Any]
    weights_lb: list[float]
    tag_emphasis: float
    reader: ControlReader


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
    fishing.read_catch_emphasis(reader)
    f_penalties = fishing.read_deviation_penalties(reader)
    penalty = dict(zip(PENALTIES, tape.each(PENALTY_WEIGHTS, PENALTIES), strict=True))
    tape.end()
    fishing.check_penalties(reader, f_controls, f_penalties, penalty["the mean F"], penalty["male F deviations"])
    topics["smoothness"] = penalty["free selectivity"].within(0)
    topics["recruitment"] = Recruitment(**recruitment, step_weight=penalty["steps in recruitment"].within(0))
    topics["first_year"] = FirstYear(**first_year, step_weight=penalty["steps in the first year's lengths"].within(0))
    return Control(topics, weights, tag_emphasis, reader)


def layout_of_version(text: str) -> Layout | None:
    """By the version that a file's header names."""
    if not (named := re.search(r"Ver(?:si|is)on\s(\d{1,3})\.(\d{1,3})\.(\d{1,3})", text[:500])):
        return None
    return next((layout for layout in LAYOUTS if tuple(map(int, named.groups())) >= layout.version), LAYOUTS[-1])


def read_control(text: str, file: str, data: GmacsFile, run: RunSettings, starts: Sequence[float] = ()) -> Control:
    """If no layout reads through, the fault is that of the one which got furthest, since a header can be stale."""
    failures, named = [], layout_of_version(text)
    for layout in LAYOUTS:
        reader = ControlReader(Tape(text, file), layout, data, run.last_phase, starts)
        try:
            return read_in_layout(reader, run)
        except InputError as error:
            problems = [problem if problem.file else problem._replace(file=file) for problem in error.problems]
            # Before the parameters begin, a wrong layout can get a little further than the right one.
            progress = reader.tape.position if len(reader.parameter_rows) > 8 else 0
            failures.append(
                ((progress, layout == named, reader.tape.position), [*reader.tape.faults.unfollowed, *problems])
            )
    raise InputError(max(failures, key=lambda failure: failure[0])[1])
