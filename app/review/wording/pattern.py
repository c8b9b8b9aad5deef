"""What a retrospective pattern means for the advice, in plain words, for the page, the report and the command line."""

from collections.abc import Mapping

from app.ui.blocks import Number
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.diagnostics.pattern import SourceTrial, adjusted_for, buffer_range, higher_mortality, telling_sources
from nsrkc_core.diagnostics.profile import NATURAL_MORTALITY
from nsrkc_core.diagnostics.retrospective import GUIDELINE_IN_WORDS, PeelErrors, Retrospective, judged_rhos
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


def _span_of_years(years: list[int]) -> str:
    return str(years[0]) if len(years) == 1 else f"{years[0]} to {years[-1]}"


def years_too_little(retrospective: Retrospective, rule: OflRule, buffer: float) -> str:
    """As "5 of the last 10 years, in 1 episode (2016 to 2020)"."""
    of_the_last = f"of the last {counted(len(retrospective.hindsight), 'year')}"
    episodes = retrospective.episodes_over(rule, buffer)
    if not episodes:
        return f"none {of_the_last}"
    spans = with_and(map(_span_of_years, episodes))
    return f"{sum(map(len, episodes))} {of_the_last}, in {counted(len(episodes), 'episode')} ({spans})"


def hindsight_sentence(retrospective: Retrospective, rule: OflRule, buffer: float) -> str:
    return (
        f"A buffer of {percent(buffer)} would have been too little in {years_too_little(retrospective, rule, buffer)}. "
        f"Too little leaves the ABC over the {RULE_NAMES[rule].lower()} OFL in hindsight."
    )


def worst_year(retrospective: Retrospective, rule: OflRule) -> int:
    needed = retrospective.buffers_needed(rule)
    return max(needed, key=lambda year: needed[year])


def buffer_needed_sentence(retrospective: Retrospective, rule: OflRule) -> str:
    """Empty if no year needed a buffer."""
    if not (buffer := retrospective.buffer_in_hindsight(rule)):
        return ""
    return f"It would have taken a buffer of {buffer:.0%} to cover the worst year, {worst_year(retrospective, rule)}."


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
        f"It would have been too little in {years_too_little(retrospective, rule, buffer)}.",
        buffer_range_sentence(status, retrospective, rule),
    ]
    return " ".join(filter(None, sentences))


def source_name(source: str, fit: Fit) -> str:
    if source == NATURAL_MORTALITY:
        return f"A higher M, of {higher_mortality(fit):.2f}"
    return f"Less weight on the {TERM_NAMES[source][0].lower()}{TERM_NAMES[source][1:]}"


def _drawbacks(trial: SourceTrial) -> str:
    """Why a trial that shrinks the pattern is no simple cure for it. Empty if there is no such reason."""
    clauses = []
    if trial.pattern_left:
        fewest = min(trial.pattern_left)
        rho = Number(trial.pattern_left[fewest]).text
        clauses.append(f"its rho over {counted(fewest, 'peel')} is {rho}, outside {GUIDELINE_IN_WORDS}")
    if trial.moves_bmsy:
        verb = "raises" if trial.bmsy_change > 0 else "lowers"
        clauses.append(f"it {verb} B_MSY by {abs(trial.bmsy_change):.0%}")
    return f"But {', and '.join(clauses)}." if clauses else ""


def source_sentence(fit: Fit, retrospective: Retrospective, by_source: Mapping[str, SourceTrial | None]) -> str:
    if not (telling := telling_sources(retrospective, by_source)):
        return (
            "Nothing that was tried explains the pattern. Neither a higher M nor less weight on any one source of data "
            "clearly shrinks both rho and the peels' errors."
        )
    now = PeelErrors.of(retrospective.errors.values())
    effects = []
    for source, trial in list(telling.items())[:_MOST_SOURCES]:
        change = source_name(source, fit)
        if source == NATURAL_MORTALITY:
            change += ","
        effects.append(f"{change} brings them to {Number(trial.rho).text} and {trial.mean_absolute_error:.3f}.")
        if drawbacks := _drawbacks(trial):
            effects.append(drawbacks)
    if len(telling) > _MOST_SOURCES:
        effects.append(f"{len(telling) - _MOST_SOURCES} more of the trials helped too.")
    return (
        f"Where might the pattern come from? Rho is {Number(now.rho).text}, and the peels' mean absolute error "
        f"{now.mean_absolute_error:.3f}. {' '.join(effects)} These are clues, and prove no cause."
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
