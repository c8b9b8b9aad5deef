"""gmacs.dat, which names a model's files and says how to run it."""

from typing import NamedTuple

from nsrkc_core.errors import InputError, quoted
from nsrkc_core.inputs.gmacs.kinds import named_files
from nsrkc_core.inputs.gmacs.output import MILLION_LB_PER_UNIT
from nsrkc_core.inputs.gmacs.tape import END_MARK, Tape

PEEL = "the number of years peeled"
_NUMBERS_WITH_THREE_FOR_JITTER = 14  # between the stock's name and the closing 9999


class RunSettings(NamedTuple):
    """The defaults serve a model that came without its gmacs.dat."""

    lb_per_weight: float = 1.0
    peeled: int = 0
    last_phase: int = 1000
    labels: tuple[str, ...] = ("1000_lbs", "thousands", "Norton_Sound_red_king_crab")  # two units and the stock


def _jitter_columns(words_left: list[str]) -> list[str]:
    """Some files have a third number for the jitter, which only the place of the closing 9999 shows."""
    last = _NUMBERS_WITH_THREE_FOR_JITTER
    if len(words_left) > last and words_left[last] == str(END_MARK) and words_left[1] in ("0", "1"):
        return ["switch", "switch for a pin file", "standard deviation"]
    return ["switch", "standard deviation"]


def read_run_list(tape: Tape, text: str, most_peeled: int) -> RunSettings:
    """A jitter and the outputs asked for do not change the model. ADMB reads a gmacs.pin whatever its switch says."""
    for _, name in named_files(text):
        for _ in name.split():
            tape.word("the names of the three files")
    line, unit = tape.word("the weight unit")
    if (million_lb := MILLION_LB_PER_UNIT.get(unit.lower())) is None:
        cause = f"the weight unit {quoted(unit)} is not one of {', '.join(MILLION_LB_PER_UNIT)}"
        raise InputError(tape.faults.problem(cause, line))
    labels = (unit, tape.word("the unit of numbers").text, tape.word("the stock's name").text)
    tape.row("the jitter", _jitter_columns(tape.words_left))
    tape.each("the switch for standard errors", ["reference points", "recruits", "MMB", "mean F", "dynamic B0"])
    peeled = tape.one(PEEL).whole(0, most_peeled)
    last_phase = tape.one("the last phase of estimation").whole()
    calls = tape.one("the limit on function calls")
    if calls.whole(high=10**12) > 0:
        calls.refuse("GMACS then stops before it has finished fitting; -1 is no limit")
    tape.one("the switch for reference points")
    tape.one("the switch for a pin file")
    tape.one("the amount of screen output")
    tape.end()
    return RunSettings(1000 * million_lb, peeled, last_phase, labels)
