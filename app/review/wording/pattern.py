"""What a retrospective pattern means for the advice, in plain words, for the page, the report and the command line."""

from collections.abc import Mapping

from app.ui.blocks import Number
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.diagnostics.pattern import adjusted_for, buffer_range, higher_mortality, telling_sources
from nsrkc_core.diagnostics.profile import NATURAL_MORTALITY
from nsrkc_core.diagnostics.retrospective import PeelErrors, Retrospective, judged_rhos
from nsrkc_core.errors import with_and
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


def buffer_range_sentence(status: Assessment, found: Retrospective, rule: OflRule) -> str:
    counts, (low, high) = judged_rhos(found.rho_by_peels), (f"{own:.0%}" for own in buffer_range(status, found, rule))
    if len(counts) < 2:
        return ""
    span = f"is {low}" if low == high else f"runs from {low} to {high}"
    return f"With {min(counts)} to {max(counts)} peels, rho's buffer {span}."


def hindsight_sentence(found: Retrospective, rule: OflRule, buffer: float, subject: str = "") -> str:
    subject = subject or f"A buffer of {percent(buffer)}"
    over, years = found.years_over(rule, buffer), len(found.hindsight)
    return (
        f"{subject} would have been too little in {len(over)} of the last {years} "
        f"year{'s' * (years != 1)}{f' ({with_and(map(str, over))})' * bool(over)}: {'the' if over else 'no'} ABC "
        f"would have been over the {RULE_NAMES[rule].lower()} OFL in hindsight."
    )


def adjustment_sentence(status: Assessment, found: Retrospective, units: Units) -> str:
    assert found.mohns_rho is not None
    adjusted, peels, rule = adjusted_for(status, found.mohns_rho), len(found.errors), OFL_RULES[0]
    now, then = (units.by_rule(own.ofl) for own in (status, adjusted))
    buffer = adjusted.buffer[rule] or 0.0
    sentences = [
        f"Adjusted for the rho of {Number(found.mohns_rho).text} over {peels} peel{'s' * (peels != 1)}, MMB would be "
        f"{units.text(adjusted.mmb, 2)}, not {units.cell(status.mmb, 2).text}, and the two OFLs {then}, not {now}.",
        f"That makes rho's buffer {buffer:.0%}, which allows only for the mean error.",
        hindsight_sentence(found, rule, buffer, "It"),
        buffer_range_sentence(status, found, rule),
    ]
    return " ".join(filter(None, sentences))


def source_name(source: str, fit: Fit) -> str:
    if source == NATURAL_MORTALITY:
        return f"A higher M, of {higher_mortality(fit):.2f}"
    return f"Less weight on the {TERM_NAMES[source][0].lower()}{TERM_NAMES[source][1:]}"


def source_sentence(fit: Fit, found: Retrospective, by_source: Mapping[str, PeelErrors | None]) -> str:
    if not (telling := telling_sources(found, by_source)):
        return (
            "Nothing that was tried explains the pattern. Neither a higher M nor less weight on any one source of data "
            "clearly shrinks both rho and the peels' errors."
        )
    now = PeelErrors.of(found.errors.values())
    effects = " ".join(
        f"{source_name(source, fit)}{',' * (source == NATURAL_MORTALITY)} brings them to {Number(own.rho).text} and "
        f"{own.mean_absolute_error:.3f}."
        for source, own in list(telling.items())[:_MOST_SOURCES]
    )
    effects += f" {len(telling) - _MOST_SOURCES} more of the trials helped too." * (len(telling) > _MOST_SOURCES)
    return (
        f"Where might the pattern come from? Rho is {Number(now.rho).text}, and the peels' mean absolute error "
        f"{now.mean_absolute_error:.3f}. {effects} That points to a cause, and does not prove it."
    )


def _high_or_low(error: float) -> str:
    return f"{abs(error):.1%} too {'high' if error > 0 else 'low'}"


def simulation_sentence(found: SimulationTest) -> str:
    """The largest bias leads, and the poorest coverage is named."""
    if not (bias := {name: found.bias[name].value or 0.0 for name in SIMULATED if name in found.bias}):
        return f"None of the {found.datasets:,} simulated datasets could be refitted."
    covered = {name: found.coverage[name].value or 0.0 for name in bias}
    worst, *others = sorted(bias, key=lambda name: -abs(bias[name]))
    poorest, calm = min([worst, *others], key=covered.__getitem__), found.bias_without_noise.get(worst)

    def signed(name: str) -> str:
        return f"{Number(bias[name], '+.1%').text} in {SIMULATED[name]}"

    sentences = [
        f"On {found.datasets:,} datasets simulated from this fit, the worst result is {SIMULATED[worst]}: it comes out "
        f"{_high_or_low(bias[worst])}, and its 95% interval holds the true value in {covered[worst]:.0%} of them.",
        "" if calm is None else f"Even on data without noise it is {_high_or_low(calm)}.",
        f"The interval of {SIMULATED[poorest]} holds it in only {covered[poorest]:.0%}." * (poorest != worst),
        f"The mean error is {with_and(map(signed, others))}.",
        f"Chance gave a rho as large as this fit's in {Number(found.rho_as_large.value, '.1%').text} of the datasets."
        * (found.rho_as_large.value is not None),
        f"{found.failed:,} could not be refitted, and are left out." * bool(found.failed),
    ]
    return " ".join(filter(None, sentences))
