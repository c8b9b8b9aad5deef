"""Seeded random structures, with priors, written as folders for GMACS to run. Each README.txt says what it should find.

python -m benchmarks.random_folders OUT COUNT [FOLDER ...] takes the embedded data and each of those folders in turn.
"""

import sys
from pathlib import Path

import nsrkc_core as core
from benchmarks.random_structures import random_priors, random_structure
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.estimation.result import Fit


def random_request(data: Dataset, seed: int) -> Fit:
    options = random_structure(seed)
    priors = random_priors(core.fit(data, core.preset("gmacs", **options)), seed)
    return core.fit(data, core.preset("gmacs", **options, priors=priors))


def main(out: str, count: str, *folders: str) -> None:
    datasets = {"embedded": core.load_dataset()} | {Path(folder).name: core.load_dataset(folder) for folder in folders}
    names = list(datasets)
    for seed in range(int(count)):
        name = names[seed % len(names)]
        folder = Path(out, f"{seed:03}_{name}")
        try:
            fit = random_request(datasets[name], seed)
            core.write_gmacs(fit, folder)
        except core.InputError as error:
            print(f"{folder.name}: refused: {error}", flush=True)
        else:
            print(f"{folder.name}: OFL {core.assess(fit).ofl['length_independent']:.5f}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
