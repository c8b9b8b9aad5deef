"""What a projection and a closed loop found, in plain words, for the page and the command line."""

import numpy as np

from app.ui.blocks import Number
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.harvest.rule import OFL_RULES
from nsrkc_core.projection.closed_loop import Study, TruthResult
from nsrkc_core.projection.perfect_knowledge import Policy, Projection
from nsrkc_core.projection.performance import Measure

POLICY_NAMES: dict[Policy, str] = {"none": "No fishing", **{rule: RULE_NAMES[rule] for rule in OFL_RULES}}
ENOUGH_REPLICATES = 20


def projection_sentence(found: Projection, units: Units) -> str:
    final = {policy: units.cell(float(np.median(own.mmb[:, -1])), 2).text for policy, own in found.rules.items()}
    catch = {rule: units.cell(float(found.rules[rule].retained.mean())).text for rule in OFL_RULES}
    return (
        f"By {found.years[-1]} the median MMB is {final['length_independent']} {units.label} under the "
        f"length-independent rule and {final['length_dependent']} under the length-dependent one, against a B_MSY "
        f"of {units.cell(found.bmsy, 2).text}. "
        f"They land {catch['length_independent']} and {catch['length_dependent']} a year on average."
    )


def _share(measure: Measure) -> str:
    return Number(measure.value, ".1%").text


def truth_sentence(name: str, result: TruthResult) -> str:
    independent, dependent = (result.rules[rule].measures for rule in OFL_RULES)

    def change(measure: str) -> str:
        before, after = independent[measure].value, dependent[measure].value
        return (
            f"{abs(after / before - 1):.0%} {'more' if after >= before else 'less'}"
            if before and after is not None
            else "no comparable"
        )

    buffer = result.matching_buffer
    error = f" (± {buffer.error:.1%})" if buffer.error is not None else ""
    match = (
        f" With a buffer of {buffer.value:.1%}{error}, it would end with the same MMB as the other rule."
        if buffer.value is not None
        else ""
    )
    return (
        f"Truth: {name}. The length-dependent rule lands {change('catch')} and leaves {change('final_ratio')} MMB. "
        f"It exceeds the true length-independent OFL in {_share(dependent['overfishing'])} of years, against "
        f"{_share(independent['overfishing'])}, and the stock is overfished in {_share(dependent['overfished'])}, "
        f"against {_share(independent['overfished'])}.{match}"
    )


def replicates_caution(study: Study) -> str:
    fewest = min(result.replicates for result in study.truths.values())
    if fewest >= ENOUGH_REPLICATES:
        return ""
    return f"From only {fewest} replicate{'s' * (fewest > 1)}, results and errors are rough, and 0% may not be 0."


def failure_sentence(study: Study) -> str:
    truths = study.truths.values()
    failed, refits = sum(own.failed for own in truths), sum(own.refits for own in truths)
    capped = sum(own.capped for result in truths for own in result.rules.values())
    short = f" In {capped:,} years a season could not yield its catch." if capped else ""
    return f"{failed:,} of {refits:,} refits failed{', and the last ABC stood' * bool(failed)}.{short}"
