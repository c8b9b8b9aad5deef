"""Each change of a GMACS model's structure against the model as it comes, turn about. None may compile anything.

python -m benchmarks.structure [FOLDER] varies that folder's model, and otherwise the one on the embedded data.
"""

import sys
import time
from statistics import median
from typing import Any

import nsrkc_core as core
from benchmarks.common import report
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.model.gmacs.configured import options_for_data
from nsrkc_core.model.gmacs.kernels.objective import evaluate
from nsrkc_core.model.model import Model
from tests.gmacs_folders import BY_HAND

_TURNS = 15


def _seconds(data: Dataset, changes: dict[str, Any]) -> float:
    """From the options to the standard errors, with nothing cached."""
    started = time.process_time()
    assert estimate(Model(data, options_for_data(data, core.preset("gmacs", **changes)))).covariance
    return time.process_time() - started


def main(folder: str | None = None) -> None:
    data = core.load_dataset(folder)
    _seconds(data, {})
    compiled = len(evaluate.signatures)
    for name, changes in BY_HAND.items():
        ratios = [_seconds(data, changes) / _seconds(data, {}) for _ in range(_TURNS)]
        report(f"{name}, against the model as it comes", median(ratios), "×", 2)
    report("Kernels compiled for these changes", len(evaluate.signatures) - compiled, "", 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
