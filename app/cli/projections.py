"""What `nsrkc project` prints. Biomass is in million lb."""

from typing import Any, NamedTuple

import numpy as np

from app.review.wording.projection import (
    POLICY_NAMES,
    discards_sentence,
    failure_sentence,
    loop_conclusion,
    projection_sentence,
    replicates_caution,
    supposing,
)
from app.ui.blocks import Number
from app.ui.units import Units
from nsrkc_core.projection.closed_loop import LOOP_LIMITS, Study, TruthResult
from nsrkc_core.projection.outlook import LIMITS
from nsrkc_core.projection.perfect_knowledge import Projection
from nsrkc_core.units import Floats


class _Column(NamedTuple):
    label: str
    spec: str
    is_chance: bool = False


_LOOP_COLUMNS = {
    "catch": _Column("Mean catch", ".3f"),
    "final_ratio": _Column("MMB/B_MSY", ".2f"),
    "overfishing": _Column("Overfishing", ".0%", is_chance=True),
    "overfishing_own": _Column("By own OFL", ".0%", is_chance=True),
    "overfished": _Column("Overfished", ".0%", is_chance=True),
    "declared_overfished": _Column("Declared so", ".0%", is_chance=True),
}


def _medians(mmb: Floats, retained: Floats) -> dict[str, list[float]]:
    return {"mmb": np.median(mmb, axis=0).tolist(), "retained": np.median(retained, axis=0).tolist()}


def _truth_document(result: TruthResult) -> dict[str, Any]:
    rules = {
        rule: {
            **_medians(outcome.mmb, outcome.retained),
            "measures": {name: measure._asdict() for name, measure in outcome.measures.items()},
            "refits": outcome.refits,
            "failed": outcome.failed,
        }
        for rule, outcome in result.rules.items()
    }
    return {
        "bmsy": result.bmsy,
        "replicates": result.replicates,
        "refits": result.refits,
        "failed": result.failed,
        "matching_buffer": result.matching_buffer._asdict(),
        "rules": rules,
    }


def projection_document(projection: Projection, study: Study | None) -> dict[str, Any]:
    """With a study, the two rules' medians are those of its first truth."""
    rules: dict[str, Any] = {
        policy: _medians(outcome.mmb, outcome.retained) for policy, outcome in projection.rules.items()
    }
    document = {"years": projection.years, "bmsy": projection.bmsy, "msst": projection.msst, "rules": rules}
    if study is None:
        return document
    first = next(iter(study.truths.values()))
    rules.update({rule: _medians(outcome.mmb, outcome.retained) for rule, outcome in first.rules.items()})
    return {**document, "closed_loop": {name: _truth_document(result) for name, result in study.truths.items()}}


def _chances(projection: Projection) -> list[str]:
    """One future gives no chances."""
    if len(projection.rules["none"].mmb) <= 1:
        return []
    chances = (
        f"{name.lower()} {projection.chance_overfished(policy)[-1]:.1%}" for policy, name in POLICY_NAMES.items()
    )
    return [f"Overfished in {projection.years[-1]}: {', '.join(chances)}."]


def _loop_table(study: Study) -> list[str]:
    shown = {name: column for name, column in _LOOP_COLUMNS.items() if study.has_noise or not column.is_chance}
    lines = [f"{'':20}" + "".join(f"{column.label:>13}" for column in shown.values())]
    for truth, result in study.truths.items():
        buffer = result.matching_buffer.value
        match = "" if buffer is None else f" (a length-dependent buffer of {buffer:.1%} leaves the other rule's MMB)"
        lines.append(supposing(truth) + match)
        for rule, outcome in result.rules.items():
            cells = (Number(outcome.measures[name].value, column.spec).text for name, column in shown.items())
            lines.append(f"  {POLICY_NAMES[rule]:<18}" + "".join(f"{cell:>13}" for cell in cells))
    return lines


def projection_lines(projection: Projection, study: Study | None) -> list[str]:
    rules = projection_document(projection, study)["rules"]
    if study:
        first_truth = next(iter(study.truths))
        heading = f"{supposing(first_truth)}: medians in closed loop."
    else:
        heading = "Medians, with perfect knowledge."
    lines = [
        heading,
        f"{'':4}" + "".join(f"{name:>20}" for name in POLICY_NAMES.values()),
        "Year" + f"{'MMB':>10}{'Retained':>10}" * len(POLICY_NAMES),
    ]
    for position, year in enumerate(projection.years):
        lines.append(
            f"{year}"
            + "".join(
                f"{medians['mmb'][position]:10.3f}{medians['retained'][position]:10.3f}" for medians in rules.values()
            )
        )
    if study is None:
        return [*lines, "", projection_sentence(projection, Units()), *_chances(projection), LIMITS]
    closing = f"{failure_sentence(study)} {replicates_caution(study)}".strip()
    return [
        *loop_conclusion(study),
        "",
        *_loop_table(study),
        "",
        *lines,
        "",
        discards_sentence(study),
        closing,
        LOOP_LIMITS,
    ]
