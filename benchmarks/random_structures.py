"""Seeded random changes to a GMACS model's structure, and the most extreme OFLs that pass as plausible.

python -m benchmarks.random_structures FOLDER [COUNT]
"""

import random
import sys
from collections import Counter
from collections.abc import Callable
from typing import Any

import nsrkc_core as core
from nsrkc_core.dataset.gmacs.priors import PRIORS
from nsrkc_core.dataset.gmacs.shapes import CHOSEN_SHAPES
from nsrkc_core.diagnostics.plausibility import plausibility
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.gmacs.scales import natural_values

_MOST_CHANGES = 4
_EXTREMES = 10
_BREAK_YEARS = (1993, 2000, 2005, 2008, 2012, 2016)
_PERIODIC = ("molting", "summer_selectivity", "trawl_selectivity", "adfg_trawl_catchability")
_MORTALITY_STEPS = ([], [104], [114], [134], [114, 134], [104, 124])
Options = dict[str, Any]


def _mortality_block(chance: random.Random) -> Options:
    first = chance.randint(1980, 2018)
    return {"mortality_block": [first, first + chance.randint(0, 5)]}


# Each is a request that a review could make.
_CHANGES: tuple[Callable[[random.Random], Options], ...] = (
    lambda chance: {"natural_mortality": round(chance.uniform(0.12, 0.35), 2)},
    lambda chance: {"freed": ["base_natural_mortality"]},
    lambda chance: {"mortality_steps_mm": chance.choice(_MORTALITY_STEPS)},
    _mortality_block,
    lambda chance: {"selectivity_shapes": {"summer": chance.choice(CHOSEN_SHAPES)}},
    lambda chance: {"selectivity_shapes": {"winter": chance.choice(CHOSEN_SHAPES)}},
    lambda chance: {"selectivity_shapes": {"nmfs_trawl": chance.choice(CHOSEN_SHAPES)}},
    lambda chance: {"shared_selectivity": {chance.choice(("adfg_trawl", "nbs_trawl", "winter_pot")): "own"}},
    lambda chance: {"shared_catchability": {"nbs_trawl": chance.choice(("nmfs_trawl", "adfg_trawl"))}},
    lambda chance: {"freed": ["adfg_trawl_catchability"]},
    lambda chance: {"curve_breaks": {chance.choice(_PERIODIC): [chance.choice(_BREAK_YEARS)]}},
    lambda chance: {"pool_shells": True},
    lambda chance: {"robust_lengths": True},
    lambda chance: {"fit_discards": True},
    lambda chance: {"weight_wcpue": 1},
)


def random_structure(seed: int) -> Options:
    """One to four changes, as options of `preset("gmacs")`. A model's data may not bear them: `fit` then says so."""
    chance = random.Random(seed)
    options: Options = {}
    for change in chance.sample(_CHANGES, chance.randint(1, _MOST_CHANGES)):
        for name, value in change(chance).items():
            if name not in options:
                options[name] = value
            elif isinstance(value, dict):
                options[name] |= value
            else:
                options[name] += value
    if "base_natural_mortality" in options.get("freed", ()):
        options.pop("natural_mortality", None)  # which would fix it again
    return options


def random_priors(fit: Fit, seed: int) -> Options:
    """Up to two priors near this fit's estimates, as the option `priors`."""
    chance = random.Random(f"priors {seed}")
    naturals = fit.model.naturals
    estimates = natural_values(naturals, fit.values.tolist())
    positions = [
        position
        for position, natural in enumerate(naturals)
        if fit.model.parameters[position].role == "estimated" and not natural.scale.as_variance
    ]
    priors = {}
    for position in chance.sample(positions, chance.randint(0, 2)):
        kind = chance.choice(list(PRIORS)) if estimates[position] > 0 else "normal"
        centre = estimates[position] * chance.uniform(0.8, 1.2)
        sd = 0.2 if PRIORS[kind].sd_is_relative else 0.2 * abs(centre)
        priors[fit.model.parameters[position].name] = {"kind": kind, "centre": centre, "sd": sd}
    return priors


def main(folder: str, count: str = "100") -> None:
    data = core.load_dataset(folder)
    usual_ofl = core.assess(core.fit(data, core.preset("gmacs"))).ofl["length_independent"]
    tally: Counter[str] = Counter()
    passing = {}
    for seed in range(int(count)):
        try:
            fit = core.fit(data, core.preset("gmacs", **random_structure(seed)))
        except core.InputError:
            tally["refused"] += 1
            continue
        if not fit.converged:
            tally["failed"] += 1
            continue
        judged = plausibility(fit)
        tally[judged.grade] += 1
        if judged.grade == "plausible":
            passing[seed] = core.assess(fit).ofl["length_independent"] / usual_ofl
    print(dict(tally))
    for seed in sorted(passing, key=lambda seed: min(passing[seed], 1 / max(passing[seed], 1)))[:_EXTREMES]:
        print(f"seed {seed}: OFL {passing[seed] * usual_ofl:.3f} ({passing[seed] - 1:+.0%})", random_structure(seed))


if __name__ == "__main__":
    main(*sys.argv[1:])
