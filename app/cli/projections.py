"""What `nsrkc project` prints. Biomass is in million lb."""

from typing import Any

import numpy as np

from app.review.projection_words import (
    POLICY_NAMES,
    failure_sentence,
    projection_sentence,
    replicates_caution,
    truth_sentence,
)
from app.ui.units import Units
from nsrkc_core.projection.closed_loop import LOOP_LIMITS, Study, TruthResult
from nsrkc_core.projection.outlook import LIMITS
from nsrkc_core.projection.perfect_knowledge import POLICIES, Projection
from nsrkc_core.units import Floats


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


def projection_lines(found: Projection, study: Study | None) -> list[str]:
    rules = projection_document(found, study)["rules"]
    lines = [
        f"Medians in closed loop. Truth: {next(iter(study.truths))}." if study else "Medians, with perfect knowledge."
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
        chances = (
            f"{name.lower()} {found.chance_overfished(policy)[-1]:.1%}"
            for policy, name in zip(POLICIES, POLICY_NAMES.values(), strict=True)
        )
        return [
            *lines,
            "",
            projection_sentence(found, Units()),
            f"Overfished in {found.years[-1]}: {', '.join(chances)}.",
            LIMITS,
        ]
    sentences = [truth_sentence(*item) for item in study.truths.items()]
    return [*lines, "", *sentences, f"{failure_sentence(study)} {replicates_caution(study)}".strip(), LOOP_LIMITS]
