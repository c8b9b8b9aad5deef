"""Refits from scattered starting values, to look for a better minimum."""

from dataclasses import dataclass, field

from nsrkc_core.diagnostics.minima import SAME_MINIMUM
from nsrkc_core.diagnostics.runs import Run, require_count, summarise
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.progress import Progress, tracked

MAX_STARTS = 300


@dataclass(frozen=True)
class Jitter:
    """`runs` are keyed by their seeds. If one beats the fit, `better_start` holds it, for the `start` option."""

    better_seed: int | None
    at_same_minimum: int
    better_start: dict[str, float] = field(repr=False)
    runs: dict[int, Run] = field(repr=False)

    @property
    def failed(self) -> int:
        return sum(not run.converged for run in self.runs.values())


def jitter(
    fit: Fit, rule: HarvestRule | None = None, *, starts: int = 100, seed: int = 1, progress: Progress | None = None
) -> Jitter:
    """Start k is scattered by the seed `seed + k`. Any converged start beats a fit that failed."""
    if fit.held:
        raise InputError("a jitter needs a fit, but the estimates are held: switch back to refitting")
    require_count("starts", starts, 1, MAX_STARTS)
    runs, estimates = {}, {}
    for start_seed in tracked(range(seed, seed + starts), progress):
        result = Fit(fit.model, estimate(fit.model, start_seed, standard_errors=False))
        runs[start_seed] = summarise(result, rule)
        estimates[start_seed] = result.estimates
    gaps = {start_seed: run.nll["total"] - fit.nll["total"] for start_seed, run in runs.items() if run.converged}
    best = min(gaps, key=lambda start_seed: gaps[start_seed], default=None)
    same = sum(abs(gap) <= SAME_MINIMUM for gap in gaps.values())
    if best is None or (fit.converged and gaps[best] >= -SAME_MINIMUM):
        return Jitter(None, same, {}, runs)
    return Jitter(best, same, {name: round(value, 3) for name, value in estimates[best].items()}, runs)
