"""gmacs.dat, which names a model's files and says how to run it."""

from typing import NamedTuple

from nsrkc_core.errors import InputError, quoted
from nsrkc_core.inputs.gmacs.kinds import named_files
from nsrkc_core.inputs.gmacs.output import MILLION_LB_PER_UNIT
from nsrkc_core.inputs.gmacs.tape import END_MARK, Tape

PEEL = "the number of years peeled"
_NUMBERS_WITH_TWO_FOR_JITTER = 13


class RunSettings(NamedTuple):
    """The defaults serve a model that came without its gmacs.dat."""

    lb_per_weight: float = 1.0
    peeled: int = 0
    last_phase: int = 1000
    labels: tuple[str, ...] = ("1000_lbs", "thousands", "Norton_Sound_red_king_crab")  # two units and the stock


def read_run_list(tape: Tape, text: str, most_peeled: int) -> RunSettings:
    """A jitter and the outputs asked for do not change the model. ADMB reads a gmacs.pin whatever its switch says."""
    for _, name in named_files(text):
        for _ in name.split():
            tape.word("the names of the three files")
    line, unit = tape.word("the weight unit")
    if (million_lb := MILLION_LB_PER_UNIT.get(unit.lower())) is None:
        cause = f"the weight unit {quoted(unit)} is not one of {', '.join(MILLION_LB_PER_UNIT)}"
        raise InputError(tape.faults.problem(cause, line))
    labels = (unit, *(tape.word(what)[1] for what in ("the unit of numbers", "the stock's name")))
    left = tape.words_left
    has_three = left[_NUMBERS_WITH_TWO_FOR_JITTER + 1 :][:1] == [str(END_MARK)] and left[1] in ("0", "1")
    tape.row("the jitter", ["switch", *["switch for a pin file"] * has_three, "standard deviation"])
    tape.each("the switch for standard errors", ["reference points", "recruits", "MMB", "mean F", "dynamic B0"])
    peeled = tape.one(PEEL).whole(0, most_peeled)
    last_phase = tape.one("the last phase of estimation").whole()
    if (calls := tape.one("the limit on function calls")).whole(high=10**12) > 0:
        calls.refuse("GMACS then stops before it has finished fitting; -1 is no limit")
    tape.one("the switch for reference points")
    tape.one("the switch for a pin file")
    tape.one("the amount of screen output")
    tape.end()
    return RunSettings(1000 * million_lb, peeled, last_phase, labels)
