"""Checks the search for other minima against jittered starts, over seeded scenarios."""

import argparse
import json
import math
import random
import tempfile
from pathlib import Path
from typing import Any

from nsrkc_core import fit, load_dataset, preset
from nsrkc_core.diagnostics.minima import SAME_MINIMUM, lower_minima
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.options import WEIGHTED_TERMS, weight_setting
from nsrkc_core.model.presets import PRESETS

JITTERED_STARTS = 60
USUAL_MODELS = [name for name, model in PRESETS.items() if not model.inferred and name != "gmacs"]


def scenario(seed: int, models: list[str]) -> tuple[str, Fit]:
    """The presets take turns. M, the last year, up to two weights and the rows left out each change half the time."""
    chance = random.Random(seed)
    data = load_dataset()
    model = models[seed % len(models)]
    changes: dict[str, float] = {}
    if chance.random() < 0.5:
        changes["natural_mortality"] = round(chance.uniform(0.08, 0.4), 2)
    if chance.random() < 0.5:
        changes["last_year"] = chance.randint(2008, (preset(model).last_year or data.last_year) - 1)
    if chance.random() < 0.5:
        terms = [term for term in WEIGHTED_TERMS if preset(model).has(weight_setting(term))]
        for term in chance.sample(terms, chance.randint(1, 2)):
            changes[weight_setting(term)] = chance.choice((0.25, 0.5, 2, 4) if term == "REC" else (0, 0.25, 0.5, 2, 4))
    rows = [(table, key) for table in ("trawl", "cpue", "length_compositions") for key in data[table].keys]
    left_out = chance.sample(rows, chance.randint(1, 8)) if chance.random() < 0.5 else []
    label = f"{model} {changes}, {len(left_out)} rows left out"
    return label, fit(data.leaving_out(left_out), preset(model, **changes))


def jittered_minima(base: Fit, saved: Path) -> list[dict[str, Any]]:
    """The `nll` and `estimates` of each jittered start that converged. They take seconds, so they are kept."""
    if not saved.exists():
        fits = [
            Fit(base.model, estimate(base.model, 1 + start, standard_errors=False)) for start in range(JITTERED_STARTS)
        ]
        saved.write_text(
            json.dumps(
                [
                    {"nll": jittered.nll["total"], "estimates": jittered.estimates}
                    for jittered in fits
                    if jittered.converged
                ]
            ),
            encoding="utf-8",
        )
    return json.loads(saved.read_text(encoding="utf-8"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first scenario's seed")
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--models", nargs="+", default=USUAL_MODELS)
    parser.add_argument("--keep", type=Path, help="a folder for the jitters; empty it after changing the models")
    arguments = parser.parse_args()
    print("Seed       Fit  Searched  Jittered")
    with_lower = missed = beyond_jitter = 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for seed in range(arguments.first, arguments.first + arguments.count):
            label, base = scenario(seed, arguments.models)
            fitted = base.nll["total"] if base.converged else math.inf
            searched = min([fitted, *(minimum.nll for minimum in lower_minima(base))])
            jittered = min([fitted, *(minimum["nll"] for minimum in jittered_minima(base, folder / f"{seed}.json"))])
            miss = jittered < searched - SAME_MINIMUM
            if miss:
                missed += 1
            if min(searched, jittered) < fitted - SAME_MINIMUM:
                with_lower += 1
            if searched < jittered - SAME_MINIMUM:
                beyond_jitter += 1
            print(
                f"{seed:4}{fitted:10.3f}{searched:10.3f}{jittered:10.3f} {'MISSED' if miss else '':6} {label}",
                flush=True,
            )
    print(f"{arguments.count} scenarios, {with_lower} with a lower minimum.")
    print(f"The search missed the lowest in {missed}, and beat every jittered start in {beyond_jitter}.")


if __name__ == "__main__":
    main()
