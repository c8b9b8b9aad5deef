"""The projection, and the closed loop and the simulation test on every core.

python -m benchmarks.projection [GMACS_FOLDER] also times that model's closed loop against the last release's.
"""

import sys
import time
from functools import partial
from pathlib import Path

import nsrkc_core as core
from benchmarks.common import report, seconds
from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio, turn_about, worker
from nsrkc_core.estimation.result import Fit

DATASETS = 200


def main() -> None:
    for model in ("21.0", "gmacs"):
        fit = core.fit(None, core.preset(model))
        core.project(fit)
        report(
            f"{model}: 1,000 replicates of 20 years, three policies",
            1e3 * seconds(lambda fit=fit: core.project(fit), 15),
            "ms",
        )
    fit = core.fit()
    arrivals = []
    started = time.perf_counter()
    # Today's assessment sets the first year's catch, so 20 refits take 21 years.
    study = core.closed_loop(
        fit, truths={"own": fit}, match_buffer=False, years=21, so_far=lambda _: arrivals.append(time.perf_counter())
    )
    truth = study.truths["own"]
    report("Closed loop: first result", arrivals[0] - started, "s")
    report(f"Closed loop: {truth.refits:,} refits, {truth.failed} failed", arrivals[-1] - started, "s")
    _simulation_against_cold_fits(fit)


def _simulation_against_cold_fits(fit: Fit) -> None:
    cold = seconds(lambda: core.intervals(core.fit()), calls=DATASETS) * DATASETS
    for peels in (0, 10):
        taken = seconds(lambda peels=peels: core.simulation_test(fit, datasets=DATASETS, peels=peels))
        report(f"Simulation test with {peels} peels, over {DATASETS} cold fits", taken / cold, "×", 1)


def loop_against_release(folder: str) -> None:
    """All four truths and the matching buffer, as the dashboard runs them, but with fewer replicates."""
    with checkout(RELEASE) as other, worker(HERE) as ours, worker(other) as theirs:
        for timer in (ours, theirs):
            timer(f"fit = core.fit(core.load_dataset({str(Path(folder).resolve())!r}), core.preset('gmacs'))")
        loops = [partial(timer, "core.closed_loop(fit, replicates=5, workers=1)") for timer in (ours, theirs)]
        report_ratio(f"Closed loop, beside {RELEASE}", *turn_about(loops, 3), 0.6)


if __name__ == "__main__":
    if sys.argv[1:]:
        loop_against_release(sys.argv[1])
    main()
