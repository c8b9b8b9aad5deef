"""Both rules against several truths, with the assessment refitted every simulated year, in parallel."""

import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.errors import InputError, quoted
from nsrkc_core.estimation.fitting import fit as fit_model
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import Assessment, assess
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule, rule_for
from nsrkc_core.model.presets import preset
from nsrkc_core.progress import Progress
from nsrkc_core.projection.manager import Assessor, Refit
from nsrkc_core.projection.outlook import LIMITS, Futures, Outlook, futures
from nsrkc_core.projection.perfect_knowledge import matching_buffer
from nsrkc_core.projection.performance import Measure, Performance, interpolated_buffer, performance
from nsrkc_core.projection.replicate import History, simulate
from nsrkc_core.projection.sampling import SampledTruth, design
from nsrkc_core.projection.workers import in_parallel

LOOP_LIMITS = (
    f"{LIMITS} The catch is known exactly, there is a trawl survey every year, and each refit starts from the last, so "
    "it is not searched for other minima."
)
OTHER_TRUTHS = {"21.1": "Model 21.1, one M for all", "free-selectivity": "Free selectivity, large crab unseen"}
LOOP_REPLICATES = 100
OWN_TRUTH = "The fitted model"
HOPEFUL_TRUTH = "Higher future M, so that the assessment overestimates"
HIGHER_MORTALITY = 1.4
_SAME_CPUE = 0.02  # a relative difference
_LEAST_BUFFER_STEP = 0.1  # two buffers any closer would give a noisy slope


class World(NamedTuple):
    """A fit as the real stock, with every future M multiplied, unknown to the manager."""

    fit: Fit
    mortality_multiplier: float = 1.0


@dataclass(frozen=True)
class TruthResult:
    """`matching_buffer` is the length-dependent buffer that leaves the same final MMB as the other rule.

    `refits` and `failed` include the runs that were made to find it.
    """

    bmsy: float
    replicates: int
    rules: dict[OflRule, Performance]
    matching_buffer: Measure
    refits: int
    failed: int


@dataclass(frozen=True)
class Study:
    years: list[int]
    truths: dict[str, TruthResult] = field(repr=False)
    has_noise: bool = True


class _Trial(NamedTuple):
    ofl_rule: OflRule
    rule: HarvestRule


def truth_like(fit: Fit, model: str) -> Fit:
    """A preset fitted to the same data, years and CPUE series."""
    options = preset(model, last_year=fit.model.years[-1])
    if options.has("cpue_series"):
        options = options.replace(cpue_series=fit.model.options.cpue_series)
    return fit_model(fit.model.data, options)


def default_truths(fit: Fit) -> dict[str, Fit | World]:
    others = {name: truth_like(fit, model) for model, name in OTHER_TRUTHS.items()}
    return {OWN_TRUTH: fit, **others, HOPEFUL_TRUTH: World(fit, HIGHER_MORTALITY)}


def _latest_cpue(fit: Fit) -> float:
    return [row.observed for row in fit.model.indices if row.term == "CPUE"][-1]


def _check_truth(name: str, truth: Fit, fit: Fit) -> None:
    if not truth.converged:
        raise InputError(f"the truth {quoted(name)} is not a converged fit")
    if truth.model.years[-1] != fit.model.years[-1]:
        raise InputError(f"the truth {quoted(name)} ends in {truth.model.years[-1]}, not {fit.model.years[-1]}")
    design(truth.model)  # which refuses data that lack what it must simulate
    design(fit.model)
    if not math.isclose(_latest_cpue(truth), _latest_cpue(fit), rel_tol=_SAME_CPUE):
        raise InputError(f"the truth {quoted(name)} fits another CPUE series, so its CPUE would be on another scale")


def _trials(fit: Fit, rule: HarvestRule, outlook: Outlook, match_buffer: bool) -> list[_Trial]:
    """Both rules and, to find the matching buffer, a second length-dependent one near it."""
    trials = [_Trial(name, rule) for name in OFL_RULES]
    if match_buffer:
        set_now = rule.buffer_length_dependent
        guess = matching_buffer(fit, rule, outlook)
        if abs(guess - set_now) < _LEAST_BUFFER_STEP:
            guess = set_now + (_LEAST_BUFFER_STEP if set_now < 0.5 else -_LEAST_BUFFER_STEP)
        trials.append(_Trial("length_dependent", rule.replace(buffer_length_dependent=guess)))
    return trials


def _one_replicate(
    truth: World,
    fit: Fit,
    trials: Sequence[_Trial],
    outlook: Outlook,
    future: Futures,
    replicate: int,
) -> list[History]:
    # A cluster may hand over read-only arrays, for which the kernels would be compiled again. This copy is
    # writable, and ten times as quick as deepcopy's.
    truth, fit, future = pickle.loads(pickle.dumps((truth, fit, future), protocol=4))
    refits: dict[int, Refit] = {}
    return [
        simulate(
            SampledTruth(truth.fit, rule, truth.mortality_multiplier),
            Assessor(fit, rule, refits),
            name,
            outlook,
            future,
            replicate,
        )
        for name, rule in trials
    ]


def _truth_result(done: Sequence[list[History]], today: Assessment, trials: Sequence[_Trial]) -> TruthResult:
    """`done` has a history for each replicate and trial."""
    by_trial = [performance(histories, today) for histories in zip(*done, strict=True)]
    independent, *dependent = by_trial
    buffers = [trial.rule.buffer_length_dependent for trial in trials[1:]]
    tried = dict(zip(buffers, dependent, strict=True))
    buffer = interpolated_buffer(independent, tried) if len(tried) > 1 else Measure(None, None)
    rules: dict[OflRule, Performance] = {"length_independent": independent, "length_dependent": dependent[0]}
    refits = sum(outcome.refits for outcome in by_trial)
    failed = sum(outcome.failed for outcome in by_trial)
    return TruthResult(today.bmsy, len(done), rules, buffer, refits, failed)


def closed_loop(
    fit: Fit,
    rule: HarvestRule | None = None,
    *,
    truths: Mapping[str, Fit | World] | None = None,
    match_buffer: bool = True,
    workers: int = -1,
    progress: Progress | None = None,
    so_far: Callable[[Study], None] | None = None,
    **settings: Any,
) -> Study:
    """`fit` is the manager's model, and `settings` are the fields of Outlook, with 100 replicates unless given.

    Replicates run in joblib's current backend. `so_far` is given the study each time that one more is done.
    """
    require_converged(fit)
    rule = rule_for(fit, rule).for_any_form()  # a truth need not have the manager's form
    outlook = Outlook(**{"replicates": LOOP_REPLICATES, **settings})
    truths = truths or default_truths(fit)
    worlds = {name: truth if isinstance(truth, World) else World(truth) for name, truth in truths.items()}
    for name, world in worlds.items():
        _check_truth(name, world.fit, fit)
    trials = _trials(fit, rule, outlook, match_buffer)
    drawn = {name: futures(world.fit, outlook) for name, world in worlds.items()}
    today = {name: assess(world.fit, rule) for name, world in worlds.items()}
    jobs = [(name, replicate) for replicate in range(outlook.draws) for name in worlds]
    arguments = [
        (worlds[name], fit, trials, outlook, drawn[name].only(replicate), replicate) for name, replicate in jobs
    ]
    first_year = fit.model.years[-1] + 1
    years = list(range(first_year, first_year + outlook.years))
    done: dict[str, list[list[History]]] = {name: [] for name in worlds}
    results: dict[str, TruthResult] = {}
    with in_parallel(_one_replicate, arguments, workers) as outcomes:
        for number, ((name, replicate), histories) in enumerate(zip(jobs, outcomes, strict=True), 1):
            done[name].append(histories)
            if so_far or replicate + 1 == outlook.draws:
                results[name] = _truth_result(done[name], today[name], trials)
            study = Study(years, dict(results), not outlook.mean_recruitment)
            if so_far:
                so_far(study)
            if progress:
                progress(number / len(jobs))
    return study
