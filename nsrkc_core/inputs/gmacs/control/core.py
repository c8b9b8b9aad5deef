"""The general controls and core parameters: recruitment, and the first year's crab."""

import math
from itertools import pairwise
from typing import Any

from nsrkc_core.dataset.gmacs.parts import Parameter
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR, SHELLS
from nsrkc_core.inputs.gmacs.control.reader import (
    BLOCK,
    CLASS_NAMES,
    LOWER,
    MAIN,
    PHASE,
    PRIOR,
    PRIOR_CENTRE,
    PRIOR_SD,
    START,
    UPPER,
    ControlReader,
)
from nsrkc_core.inputs.gmacs.layouts import BIAS_CORRECTION
from nsrkc_core.inputs.gmacs.tape import Entry

LAST_DEVIATION = "the last year of recruitment deviations"
DEVIATION_PHASE = "the phase of recruitment deviations"
FIRST_DEVIATION = "the first year of recruitment deviations"
LENGTH_SCALE = "the scale of the recruits' lengths"
SMALLEST_LENGTH_SCALE = 0.01  # below this the recruits' lengths are too narrow for the kernel's quadrature
_NO_CRAB = -20  # a logit below this is nothing
_OLD_COLUMNS = (START, LOWER, UPPER, PHASE, PRIOR, PRIOR_CENTRE, PRIOR_SD)
_INITIAL_CONDITIONS = {0: "unfished", 1: "fished equilibrium", 2: "free", 3: "free and scaled", 5: "no crab"}
_FISHED_EQUILIBRIUM, _FREE, _FREE_AND_SCALED = 1, 2, 3


def _general_controls(reader: ControlReader) -> tuple[dict[str, Any], Entry, Entry]:
    """Recruitment's settings, and the first year's type and reference class.

    The controls that concern females or Tier 3 have no effect here.
    """
    tape = reader.tape
    years = reader.data.years
    first = tape.one(FIRST_DEVIATION)
    first_year = first.whole(years[0], years[-1]) if first.value else years[0]
    last_year = tape.one(LAST_DEVIATION).whole(first_year, years[-1])
    tape.one("the switch for a terminal molt").must_be([0], "A terminal molt is not followed")
    deviates = reader.is_estimated(tape.one(DEVIATION_PHASE))
    tape.one("the phase of the recruits' sex ratio")
    tape.one("the recruits' sex ratio")
    conditions = tape.one("the type of initial conditions")
    conditions.called("initial conditions").choice(_INITIAL_CONDITIONS, [_FREE_AND_SCALED])
    reference = tape.one("the reference class of the first year's lengths")
    tape.one("the males' share in mature biomass").must_be([1], "Only mature male biomass, 1, is followed")
    tape.one("the stock-recruit relationship").must_be([0], "Only 0, no relationship, is followed")
    tape.one("the switch for the mean sex ratio")
    tape.one("the number of years to equilibrium")
    tape.one("the phase of random walks")
    ramp = tape.each(BIAS_CORRECTION, ["its start", "full effect", "its decline", "its end"])
    if in_force := [entry for entry in ramp if entry.whole(high=LAST_YEAR) >= years[0]]:
        in_force[0].refuse("A bias correction of recruitment is not followed; 0 is none")
    first_year = first_year if first_year > years[0] else FIRST_YEAR
    recruitment = {"deviates": deviates, "first_year": first_year, "years_short": years[-1] - last_year}
    return recruitment, conditions, reference


def logit_subject(shell: str, length: str) -> str:
    return f"the first year's logit of {shell}-shell crab of {length}"


def _core_row(reader: ControlReader, subject: str) -> int:
    if not reader.layout.has_treatments:
        return reader.parameter_row(subject, _OLD_COLUMNS, "T_pars_est")
    place = reader.parameter_row(subject, MAIN, "T_pars_est")
    row = reader.row_at(place)
    if row[BLOCK].whole(0, 100):
        row[BLOCK].stop("A core parameter that changes over the years is not followed")
    reader.steady(row)
    return place


def _old_shell_penalty(reader: ControlReader, places: list[int]) -> float:
    """GMACS smooths these classes too, which adds a constant."""
    logits = [reader.parameter(place) for place in places]
    for place, logit in zip(places, logits, strict=True):
        if logit.estimated or logit.start > _NO_CRAB:
            entry = reader.row_at(place)[PHASE if logit.estimated else START]
            entry.refuse("The first year is followed only without old-shell crab: fixed at -100")
    steps = [larger.start - smaller.start for smaller, larger in pairwise(logits)]
    return sum(0.5 * (math.log(2 * math.pi) + step**2) for step in steps)


def _length_scale(reader: ControlReader, place: int) -> Parameter:
    scale = reader.parameter(place, positive=True)
    if (scale.upper if scale.estimated else scale.start) <= SMALLEST_LENGTH_SCALE:
        entry = reader.row_at(place)[UPPER if scale.estimated else START]
        entry.refuse(f"Only a scale above {SMALLEST_LENGTH_SCALE} is followed")
        return scale
    return scale.replace(start=max(scale.start, SMALLEST_LENGTH_SCALE), lower=max(scale.lower, SMALLEST_LENGTH_SCALE))


def _logit_rows(reader: ControlReader, shell: str, reference_class: int) -> list[int]:
    """The places of one shell condition's logits. The new-shell reference class has none."""
    if shell not in SHELLS[: reader.data.shells]:
        return []
    return [
        _core_row(reader, logit_subject(shell, name))
        for length_class, name in enumerate(CLASS_NAMES)
        if (shell, length_class) != ("new", reference_class)
    ]


def _pass_over_initial_conditions(reader: ControlReader, conditions: Entry) -> None:
    """These are refused, but their rows are counted so that the rest of the file can be read."""
    counts = {_FISHED_EQUILIBRIUM: len(reader.data.fleets), _FREE: len(CLASS_NAMES) * reader.data.shells}
    for number in range(counts.get(int(conditions.value), 0)):
        _core_row(reader, f"parameter {number + 1} of the initial conditions")


def read_core(reader: ControlReader) -> tuple[dict[str, Any], dict[str, Any]]:
    """Most fields of Recruitment and of FirstYear. Later sections give the rest."""
    recruitment, conditions, reference = _general_controls(reader)
    reference_class = reference.whole(1, len(CLASS_NAMES)) - 1
    unfished = _core_row(reader, "log unfished recruitment")
    abundance = _core_row(reader, "log initial abundance")
    mean = _core_row(reader, "log mean recruitment")
    length = _core_row(reader, "the recruits' mean length")
    scale = _core_row(reader, LENGTH_SCALE)
    sd = _core_row(reader, "the log sd of recruitment")
    _core_row(reader, "steepness")
    correlation = _core_row(reader, "the autocorrelation of recruitment")
    unfished_phase = reader.row_at(unfished)[PHASE]
    if unfished_phase.whole() > 0:
        unfished_phase.refuse("GMACS itself stops unless it is fixed")
    if conditions.value == _FREE_AND_SCALED:
        new_shell = _logit_rows(reader, "new", reference_class)
        old_shell = _logit_rows(reader, "old", reference_class)
    else:
        _pass_over_initial_conditions(reader, conditions)
        new_shell, old_shell = [], []
    recruitment |= {
        "log_mean": reader.parameter(mean),
        "mean_length": reader.parameter(length, positive=True),
        "length_scale": _length_scale(reader, scale),
        "log_sd": reader.parameter(sd),
        "correlation": reader.parameter(correlation),
    }
    first_year = {
        "log_abundance": reader.parameter(abundance),
        "logits": [reader.parameter(place) for place in new_shell],
        "reference_class": reference_class,
        "old_shell_penalty": _old_shell_penalty(reader, old_shell),
    }
    return recruitment, first_year
