"""What a retrospective pattern means for the advice, in plain words, for the page, the report and the command line."""

from collections.abc import Mapping

from app.ui.blocks import Number
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.diagnostics.pattern import adjusted_for, buffer_range, higher_mortality, telling_sources
from nsrkc_core.diagnostics.profile import NATURAL_MORTALITY
from nsrkc_core.diagnostics.retrospective import PeelErrors, Retrospective, judged_rhos
from nsrkc_core.errors import counted, with_and
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.rule import OFL_RULES, OflRule
from nsrkc_core.model.options import TERM_NAMES
from nsrkc_core.projection.simulation import SimulationTest

_MOST_SOURCES = 3
SIMULATED = {
    "mmb": "MMB",
    "bmsy": "B_MSY",
    "ratio": "MMB/B_MSY",
    "ofl_length_independent": "the length-independent OFL",
    "ofl_length_dependent": "the length-dependent OFL",
}


def buffer_range_sentence(status: Assessment, retrospective: Retrospective, rule: OflRule) -> str:
    counts = judged_rhos(retrospective.rho_by_peels)
    lowest, highest = buffer_range(status, retrospective, rule)
    low, high = f"{lowest:.0%}", f"{highest:.0%}"
    if len(counts) < 2:
        return ""
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    return f"With {min(counts)} to {max(counts)} peels, rho's buffer {span}."


def hindsight_sentence(retrospective: Retrospective, rule: OflRule, buffer: float, subject: str = "") -> str:
    subject = subject or f"A buffer of {percent(buffer)}"
    over = retrospective.years_over(rule, buffer)
    years = counted(len(retrospective.hindsight), "year")
    outcome = f" ({with_and(map(str, over))}): the ABC" if over else ": no ABC"
    return (
        f"{subject} would have been too little in {len(over)} of the last {years}"
        f"{outcome} would have been over the {RULE_NAMES[rule].lower()} OFL in hindsight."
    )


def adjustment_sentence(status: Assessment, retrospective: Retrospective, units: Units) -> str:
    assert retrospective.mohns_rho is not None
    adjusted = adjusted_for(status, retrospective.mohns_rho)
    peels = counted(len(retrospective.errors), "peel")
    rule = OFL_RULES[0]
    now = units.by_rule(status.ofl)
    then = units.by_rule(adjusted.ofl)
    buffer = adjusted.buffer[rule] or 0.0
    sentences = [
        f"Adjusted for the rho of {Number(retrospective.mohns_rho).text} over {peels}, MMB would be "
        f"{units.text(adjusted.mmb, 2)}, not {units.cell(status.mmb, 2).text}, and the two OFLs {then}, not {now}.",
        f"That makes rho's buffer {buffer:.0%}, which allows only for the mean error.",
        hindsight_sentence(retrospective, rule, buffer, "It"),
        buffer_range_sentence(status, retrospective, rule),
    ]
    return " ".join(filter(None, sentences))


def source_name(source: str, fit: Fit) -> str:
    if source == NATURAL_MORTALITY:
        return f"A higher M, of {higher_mortality(fit):.2f}"
    return f"Less weight on the {TERM_NAMES[source][0].lower()}{TERM_NAMES[source][1:]}"


def source_sentence(fit: Fit, retrospective: Retrospective, by_source: Mapping[str, PeelErrors | None]) -> str:
    if not (telling := telling_sources(retrospective, by_source)):
        return (
            "Nothing that was tried explains the pattern. Neither a higher M nor less weight on any one source of data "
            "clearly shrinks both rho and the peels' errors."
        )
    now = PeelErrors.of(retrospective.errors.values())
    effects = []
    for source, errors in list(telling.items())[:_MOST_SOURCES]:
        trial = source_name(source, fit)
        if source == NATURAL_MORTALITY:
            trial += ","
        effects.append(f"{trial} brings them to {Number(errors.rho).text} and {errors.mean_absolute_error:.3f}.")
    if len(telling) > _MOST_SOURCES:
        effects.append(f"{len(telling) - _MOST_SOURCES} more of the trials helped too.")
    return (
        f"Where might the pattern come from? Rho is {Number(now.rho).text}, and the peels' mean absolute error "
        f"{now.mean_absolute_error:.3f}. {' '.join(effects)} That points to a cause, and does not prove it."
    )


def _high_or_low(error: float) -> str:
    return f"{abs(error):.1%} too {'high' if error > 0 else 'low'}"


def simulation_sentence(simulation: SimulationTest) -> str:
    """The largest bias leads, and the poorest coverage is named."""
    bias = {name: simulation.bias[name].value or 0.0 for name in SIMULATED if name in simulation.bias}
    if not bias:
        return f"None of the {simulation.datasets:,} simulated datasets could be refitted."
    covered = {name: simulation.coverage[name].value or 0.0 for name in bias}
    worst, *others = sorted(bias, key=lambda name: -abs(bias[name]))
    poorest = min([worst, *others], key=lambda name: covered[name])
    without_noise = simulation.bias_without_noise.get(worst)

    def signed(name: str) -> str:
        return f"{Number(bias[name], '+.1%').text} in {SIMULATED[name]}"

    sentences = [
        f"On {simulation.datasets:,} datasets simulated from this fit, the worst result is {SIMULATED[worst]}: "
        f"it comes out {_high_or_low(bias[worst])}, and its 95% interval holds the true value in "
        f"{covered[worst]:.0%} of them.",
    ]
    if without_noise is not None:
        sentences.append(f"Even on data without noise it is {_high_or_low(without_noise)}.")
    if poorest != worst:
        sentences.append(f"The interval of {SIMULATED[poorest]} holds it in only {covered[poorest]:.0%}.")
    sentences.append(f"The mean error is {with_and(map(signed, others))}.")
    if simulation.rho_as_large.value is not None:
        share = Number(simulation.rho_as_large.value, ".1%").text
        sentences.append(f"Chance gave a rho as large as this fit's in {share} of the datasets.")
    if simulation.failed:
        sentences.append(f"{simulation.failed:,} could not be refitted, and are left out.")
    return " ".join(sentences)
