"""What a retrospective pattern means for the advice, in plain words, for the page, the report and the command line."""

from collections.abc import Mapping

from app.ui.blocks import Number
from app.ui.units import Units
from nsrkc_core.diagnostics.pattern import adjusted_for
from nsrkc_core.errors import with_and
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.model.options import TERM_NAMES
from nsrkc_core.projection.simulation import SimulationTest

_TELLING_FALL = 0.25  # a source is named if lightening it takes this share off rho
SIMULATED = {"mmb": "MMB", "bmsy": "B_MSY", "ofl_length_independent": "the OFL"}


def adjustment_sentence(status: Assessment, rho: float, peels: int, units: Units) -> str:
    adjusted = adjusted_for(status, rho)
    now, then = (units.by_rule(own.ofl) for own in (status, adjusted))
    buffers = dict.fromkeys(Number(buffer, ".0%").text for buffer in adjusted.buffer.values() if buffer)
    cover = f"A buffer of {' and '.join(buffers)} covers that." if buffers else "That calls for no buffer."
    if len(buffers) > 1:
        cover = f"Buffers of {' and '.join(buffers)}, one for each rule, cover that."
    return (
        f"Adjusted for the rho of {Number(rho).text} over {peels} peel{'s' * (peels != 1)}, MMB would be "
        f"{units.text(adjusted.mmb, 2)}, not {units.cell(status.mmb, 2).text}, and the two OFLs {then}, not {now}. "
        f"{cover}"
    )


def source_sentence(rho: float, by_source: Mapping[str, float | None]) -> str:
    known = sorted((abs(own), own, term) for term, own in by_source.items() if own is not None)
    telling = [(own, term) for size, own, term in known if size <= (1 - _TELLING_FALL) * abs(rho)]
    if not telling:
        return "No one source of data explains the pattern: with any one at a tenth of its weight, most of it stays."
    names = (TERM_NAMES[term][0].lower() + TERM_NAMES[term][1:] for _, term in telling)
    rhos = (Number(own).text for own, _ in telling)
    return (
        f"The pattern comes most from the {with_and(names)}. With {'each' if telling[1:] else 'that'} at a tenth of "
        f"its weight, rho falls from {Number(rho).text} to {with_and(rhos)}. That does not prove those data wrong."
    )


def simulation_sentence(found: SimulationTest) -> str:
    if not (names := [name for name in SIMULATED if name in found.bias]):
        return f"None of the {found.datasets:,} simulated datasets could be refitted."
    biases = with_and(f"{Number(found.bias[name].value, '+.1%').text} in {SIMULATED[name]}" for name in names)
    covered = [found.coverage[name].value or 0 for name in names]
    chance = (
        f" Chance gave a rho as large as this fit's in {Number(found.rho_as_large.value, '.1%').text} of them."
        if found.rho_as_large.value is not None
        else ""
    )
    failed = f" {found.failed:,} could not be refitted, and are left out." if found.failed else ""
    return (
        f"On {found.datasets:,} datasets simulated from this fit, the model's mean error is {biases}. Its 95% "
        f"intervals hold the true value in {min(covered):.0%} to {max(covered):.0%} of them.{chance}{failed}"
    )
