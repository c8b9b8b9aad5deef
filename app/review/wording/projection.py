"""What a projection and a closed loop found, in plain words, for the page and the command line."""

from collections.abc import Iterable

import numpy as np

from app.review.findings.approaching import Approaching
from app.review.findings.verdict import Pending
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.errors import counted
from nsrkc_core.harvest.rule import OFL_RULES
from nsrkc_core.projection.closed_loop import HOPEFUL_TRUTH, OTHER_TRUTHS, OWN_TRUTH, Study, TruthResult
from nsrkc_core.projection.perfect_knowledge import Policy, Projection

POLICY_NAMES: dict[Policy, str] = {"none": "No fishing", **{rule: RULE_NAMES[rule] for rule in OFL_RULES}}
ENOUGH_REPLICATES = 20
_NO_DIFFERENCE = 0.005
_SUPPOSING = {
    OWN_TRUTH: "If the model is right",
    OTHER_TRUTHS["21.1"]: "If all crab have one M",
    OTHER_TRUTHS["free-selectivity"]: "If large crab are alive but unseen",
    HOPEFUL_TRUTH: "If the assessment keeps overestimating the stock",
}


def projection_sentence(projection: Projection, units: Units) -> str:
    final = {
        policy: units.cell(float(np.median(paths.mmb[:, -1])), 2).text for policy, paths in projection.rules.items()
    }
    catch = {rule: units.cell(float(projection.rules[rule].retained.mean())).text for rule in OFL_RULES}
    return (
        f"By {projection.years[-1]} the median MMB is {final['length_independent']} {units.label} under the "
        f"length-independent rule and {final['length_dependent']} under the length-dependent one, against a B_MSY "
        f"of {units.cell(projection.bmsy, 2).text}. "
        f"They land {catch['length_independent']} and {catch['length_dependent']} a year on average."
    )


def _chance_in_words(chance: float) -> str:
    if chance < 0.01:
        return "under 1%"
    if chance > 0.99:
        return "over 99%"
    return f"{chance:.1%}" if chance < 0.1 else f"{chance:.0%}"


def approaching_sentence(finding: Approaching | Pending | None) -> str:
    """Fit for the minutes. Empty where there is no finding."""
    if finding is None:
        return ""
    if isinstance(finding, Pending):
        return "Whether the stock is approaching an overfished condition is not known until the retrospective has run."
    verdict = "approaching" if finding.is_approaching else "not approaching"
    subject = "As fitted, the stock" if finding.is_reversed else "The stock"
    as_fitted = (
        f"{subject} is {verdict} an overfished condition: if the whole {RULE_NAMES[finding.ofl_rule].lower()} OFL is "
        f"caught, the chance of falling below the MSST by {finding.year} is {_chance_in_words(finding.chance)}."
    )
    if finding.adjusted_chance is None:
        return as_fitted
    adjusted = f"Allowing for the retrospective pattern, it is {_chance_in_words(finding.adjusted_chance)}"
    if finding.is_reversed:
        return f"{as_fitted} {adjusted}, which reverses that verdict."
    return f"{as_fitted} {adjusted}."


def supposing(truth: str) -> str:
    """How a committee would say one of the loop's truths."""
    return _SUPPOSING.get(truth, f"If the stock follows {truth}")


def _span(values: Iterable[float]) -> str:
    percents = sorted(100 * value for value in values)
    low, high = f"{percents[0]:.0f}", f"{percents[-1]:.0f}"
    return f"{high}%" if low == high else f"{low} to {high}%"


def _measure(result: TruthResult, name: str) -> list[float]:
    return [result.rules[rule].measures[name].value or 0.0 for rule in OFL_RULES]


def _compared(study: Study, measure: str) -> str:
    by_truth = [_measure(truth, measure) for truth in study.truths.values()]
    changes = [dependent / independent - 1 for independent, dependent in by_truth if independent]
    if not changes or min(changes) < 0 < max(changes) or max(map(abs, changes)) < _NO_DIFFERENCE:
        return "no consistently different"
    return f"{_span(map(abs, changes))} {'more' if max(changes) > 0 else 'less'}"


def loop_conclusion(study: Study) -> tuple[str, str]:
    """The risk where it is highest, and then what the length-dependent rule buys."""
    trade = (
        f"The length-dependent rule lands {_compared(study, 'catch')} crab than the length-independent one, and ends "
        f"with {_compared(study, 'final_ratio')} MMB."
    )
    if not study.has_noise:
        return trade, "This is one future without noise, so it gives no chances."
    worst = max(study.truths, key=lambda name: sum(_measure(study.truths[name], "overfishing")))
    independent, dependent = _measure(study.truths[worst], "overfishing")
    if independent == 0 and dependent == 0:
        return "Neither rule overfishes in any case tried.", trade
    risk = (
        f"{supposing(worst)}, the length-independent rule overfishes in {independent:.0%} of years, and the "
        f"length-dependent rule in {dependent:.0%}."
    )
    return risk, f"That is the worst case tried, judged by the true length-independent OFL. {trade}"


def discards_sentence(study: Study) -> str:
    extra = [value for result in study.truths.values() for value in _measure(result, "extra_discards") if value > 0]
    meaning = "Overfishing is a retained catch over the retained part of the true OFL."
    if not extra:
        return meaning
    return f"{meaning} Discards kill {_span(extra)} more crab than the OFL formula allows for, which is not counted."


def replicates_caution(study: Study) -> str:
    fewest = min(result.replicates for result in study.truths.values())
    if fewest >= ENOUGH_REPLICATES or not study.has_noise:
        return ""
    return f"From only {counted(fewest, 'replicate')}, results and errors are rough, and 0% may not be 0."


def failure_sentence(study: Study) -> str:
    truths = study.truths.values()
    failed = sum(truth.failed for truth in truths)
    refits = sum(truth.refits for truth in truths)
    capped = sum(under_rule.capped for truth in truths for under_rule in truth.rules.values())
    consequence = ", and the last ABC stood" if failed else ""
    short = f" In {capped:,} years a season could not yield its catch." if capped else ""
    return f"{failed:,} of {refits:,} refits failed{consequence}.{short}"
