"""What `nsrkc project` prints. Biomass is in million lb."""

from typing import Any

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

_LOOP_COLUMNS = {
    "catch": ("Mean catch", ".3f"),
    "final_ratio": ("MMB/B_MSY", ".2f"),
    "overfishing": ("Overfishing", ".0%"),
    "overfishing_own": ("By own OFL", ".0%"),
    "overfished": ("Overfished", ".0%"),
    "declared_overfished": ("Declared so", ".0%"),
}


def _medians(mmb: Floats, retained: Floats) -> dict[str, list[float]]:
    return {"mmb": np.median(mmb, axis=0).tolist(), "retained": np.median(retained, axis=0).tolist()}


def _truth_document(result: TruthResult) -> dict[str, Any]:
    rules = {
        rule: {
            **_medians(own.mmb, own.retained),
            "measures": {name: measure._asdict() for name, measure in own.measures.items()},
            "refits": own.refits,
            "failed": own.failed,
        }
        for rule, own in result.rules.items()
    }
    return {
        "bmsy": result.bmsy,
        "replicates": result.replicates,
        "refits": result.refits,
        "failed": result.failed,
        "matching_buffer": result.matching_buffer._asdict(),
        "rules": rules,
    }


def projection_document(found: Projection, study: Study | None) -> dict[str, Any]:
    """With a study, the two rules' medians are those of its first truth."""
    rules: dict[str, Any] = {policy: _medians(own.mmb, own.retained) for policy, own in found.rules.items()}
    document = {"years": found.years, "bmsy": found.bmsy, "msst": found.msst, "rules": rules}
    if study is None:
        return document
    first = next(iter(study.truths.values()))
    rules.update({rule: _medians(own.mmb, own.retained) for rule, own in first.rules.items()})
    return {**document, "closed_loop": {name: _truth_document(result) for name, result in study.truths.items()}}


def _chances(found: Projection) -> list[str]:
    """One future gives no chances."""
    chances = (f"{name.lower()} {found.chance_overfished(policy)[-1]:.1%}" for policy, name in POLICY_NAMES.items())
    return [f"Overfished in {found.years[-1]}: {', '.join(chances)}."] * (len(found.rules["none"].mmb) > 1)


def _loop_table(study: Study) -> list[str]:
    shown = {name: own for name, own in _LOOP_COLUMNS.items() if study.has_noise or "%" not in own[1]}
    lines = [f"{'':20}" + "".join(f"{label:>13}" for label, _ in shown.values())]
    for truth, result in study.truths.items():
        buffer = result.matching_buffer.value
        match = "" if buffer is None else f" (a length-dependent buffer of {buffer:.1%} leaves the other rule's MMB)"
        lines.append(supposing(truth) + match)
        for rule, own in result.rules.items():
            cells = (Number(own.measures[name].value, spec).text for name, (_, spec) in shown.items())
            lines.append(f"  {POLICY_NAMES[rule]:<18}" + "".join(f"{cell:>13}" for cell in cells))
    return lines


def projection_lines(found: Projection, study: Study | None) -> list[str]:
    rules = projection_document(found, study)["rules"]
    lines = [
        f"{supposing(next(iter(study.truths)))}: medians in closed loop."
        if study
        else "Medians, with perfect knowledge."
    ]
    lines += [
        f"{'':4}" + "".join(f"{name:>20}" for name in POLICY_NAMES.values()),
        "Year" + f"{'MMB':>10}{'Retained':>10}" * 3,
    ]
    for at, year in enumerate(found.years):
        lines.append(
            f"{year}" + "".join(f"{own['mmb'][at]:10.3f}{own['retained'][at]:10.3f}" for own in rules.values())
        )
    if study is None:
        return [*lines, "", projection_sentence(found, Units()), *_chances(found), LIMITS]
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
