"""The simulation test: datasets drawn from a fit and refitted, to see how the model does when it is right.

Each has the real years, CVs and effective sample sizes, and the estimated recruits. Refits start from the truth and
peels from the refit, so other minima are not searched for.
"""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.diagnostics.retrospective import most_peels, outside_guideline, retrospective
from nsrkc_core.diagnostics.runs import require_converged, require_count
from nsrkc_core.estimation.bounds import projected
from nsrkc_core.estimation.curvature import curvature_from_hessian
from nsrkc_core.estimation.fitting import estimates_at
from nsrkc_core.estimation.optimiser import minimise
from nsrkc_core.estimation.result import CONVERGED_GRADIENT, Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import management_quantities
from nsrkc_core.harvest.rule import HarvestRule, rule_for
from nsrkc_core.harvest.stock import fitted_stock
from nsrkc_core.harvest.uncertainty import intervals
from nsrkc_core.model.model import Model
from nsrkc_core.model.objective import Objective
from nsrkc_core.progress import Progress
from nsrkc_core.projection.performance import Measure, mean_of
from nsrkc_core.projection.sampling import sampled_shares, with_noise
from nsrkc_core.projection.workers import in_parallel
from nsrkc_core.units import Floats

MOST_DATASETS = 10_000
_DATASETS_A_JOB = 10
_WARM_DAMPING = 0.3
_PEEL_GRADIENT = 0.1  # which settles rho to about 0.01


@dataclass(frozen=True)
class SimulationTest:
    """`bias` is the mean relative error, and `coverage` the share of 95% intervals that hold the true value.

    `rho_as_large` is the share of datasets whose Mohn's rho is at least the real one, on the same side, and `concerns`
    the share that the retrospective's verdict would flag. Datasets whose refit `failed` are left out.
    `bias_without_noise` is the error of a refit to the predictions themselves, which the penalties and priors cause.
    """

    datasets: int
    failed: int
    bias: dict[str, Measure]
    coverage: dict[str, Measure]
    mohns_rho: float | None
    rho_as_large: Measure
    concerns: Measure
    rhos: Floats = field(repr=False)
    bias_without_noise: dict[str, float] = field(default_factory=dict)


class _Peel(NamedTuple):
    """The positions are of its parameters, free parameters and rows among those of the whole model.

    `curvature_lost` is what taking its years away does to the Hessian, which is much the same for every dataset.
    """

    model: Model
    parameters: list[int]
    free: list[int]
    indices: list[int]
    compositions: list[int]
    curvature_lost: Floats


class _Outcome(NamedTuple):
    errors: dict[str, float]
    covered: dict[str, bool]
    peel_errors: list[float]

    @property
    def rho_by_peels(self) -> dict[int, float]:
        counts = np.arange(1, len(self.peel_errors) + 1)
        return dict(enumerate(np.cumsum(self.peel_errors) / counts, 1))


def _objective(model: Model, values: Floats) -> Objective:
    """With no balancing deviation, so that a peel's free parameters are among the whole model's.

    The deviations sum to 0 at the minimum anyway.
    """
    is_estimated = [parameter.role == "estimated" for parameter in model.parameters]
    return Objective(model, np.where(is_estimated, values, model.start), balanced=False)


def _hessian(model: Model, values: Floats) -> Floats:
    objective = _objective(model, values)
    return objective.hessian(objective.start)


def _peel(fit: Fit, hessian: Floats, removed: int) -> _Peel:
    whole = fit.model
    model = Model(whole.data, whole.options.replace(last_year=whole.years[-1] - removed), drop_unknown_fixed=True)
    parameters = [whole.positions.get(parameter.name, 0) for parameter in model.parameters]
    objective = _objective(model, fit.values[parameters])
    places = {position: place for place, position in enumerate(_objective(whole, fit.values).free)}
    free = [places.get(parameters[position], 0) for position in objective.free]
    indices = [position for position, row in enumerate(whole.indices) if row.year in model.years]
    samples = [position for position, row in enumerate(whole.compositions) if row.year in model.years]
    curvature_lost = hessian[np.ix_(free, free)] - objective.hessian(objective.start)
    return _Peel(model, parameters, free, indices, samples, curvature_lost)


def _drawn(fit: Fit, random: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    """A weight counts as that many observations, so that the model is right about its data."""
    inputs = fit.model.inputs
    weights = np.where(inputs.indices["weight"] > 0, inputs.indices["weight"], 1)
    sds = np.sqrt((inputs.indices["variance"] + fit.extra_variances(inputs.indices)) / weights)
    data = with_noise(fit.predicted_indices, sds, fit.predicted_compositions, inputs.compositions["size"], random)
    return *data, sampled_shares(fit.predicted_tags, inputs.tags["size"], random)


def _observing(model: Model, indices: Floats, compositions: Floats, tags: Floats) -> Model:
    """A copy of the model, with these in place of its observations."""
    model = copy.copy(model)
    tables: dict[str, Any] = {}
    for name, observed in (("indices", indices), ("compositions", compositions), ("tags", tags)):
        tables[name] = getattr(model.inputs, name).copy()
        tables[name]["observed"] = observed
    model.inputs = model.inputs._replace(**tables)
    return model


def _minimum(objective: Objective, hessian: Floats, target: float) -> Floats | None:
    """All the parameters' values there, or None if none was reached."""
    with np.errstate(all="ignore"):
        _, gradient = objective(objective.start)
        held, _ = projected(objective, objective.start, gradient)
        point = minimise(objective, objective.start, _WARM_DAMPING, target, curvature_from_hessian(hessian, held))
        _, gradient = objective(point)
        _, steepest = projected(objective, point, gradient)
    return objective.work.values if steepest <= target else None


def _one_dataset(
    fit: Fit, rule: HarvestRule, hessian: Floats, peels: Sequence[_Peel], seed: Sequence[int] | None
) -> _Outcome | None:
    """Without a seed, there is no noise."""
    predicted = fit.predicted_indices, fit.predicted_compositions, fit.predicted_tags
    indices, compositions, tags = _drawn(fit, np.random.default_rng(seed)) if seed else predicted
    model = _observing(fit.model, indices, compositions, tags)
    values = _minimum(_objective(model, fit.values), hessian, CONVERGED_GRADIENT / 10)
    if values is None:
        return None
    whole = Objective(model, values)
    refitted = intervals(Fit(model, estimates_at(whole, whole.start)), rule)
    if not refitted:
        return None
    stock = fitted_stock(fit)
    peel_errors = []
    hessian = _hessian(model, values) if peels else hessian
    for peel in peels:
        peeled = _observing(peel.model, indices[peel.indices], compositions[peel.compositions], tags)
        objective = _objective(peeled, values[peel.parameters])
        reached = _minimum(objective, hessian[np.ix_(peel.free, peel.free)] - peel.curvature_lost, _PEEL_GRADIENT)
        if reached is None:
            return None
        values[peel.parameters] = reached
        february = objective.work.states[0]["february"][len(peeled.years)]
        mmb = tier4.mature_biomass(stock._replace(february=february), rule)
        peel_errors.append(float(mmb / refitted["mmb_by_year"].estimate[len(peeled.years)] - 1))
    truth = {name: value for name, value in management_quantities(stock, rule).items() if value}
    errors = {name: float(refitted[name].estimate / value - 1) for name, value in truth.items()}
    covered = {name: refitted[name].low <= value <= refitted[name].high for name, value in truth.items()}
    return _Outcome(errors, covered, peel_errors)


def _some_datasets(shared: tuple[Fit, HarvestRule, Floats, list[_Peel]], seeds: list[Any]) -> list[_Outcome | None]:
    shared = copy.deepcopy(shared)  # a cluster may hand over read-only arrays
    return [_one_dataset(*shared, seed) for seed in seeds]


def simulation_test(
    fit: Fit,
    rule: HarvestRule | None = None,
    *,
    datasets: int = 200,
    peels: int = 10,
    seed: int = 1,
    workers: int = -1,
    progress: Progress | None = None,
) -> SimulationTest:
    """A seed gives the same result on any number of workers."""
    require_converged(fit)
    rule = rule_for(fit, rule)
    require_count("datasets", datasets, 2, MOST_DATASETS)
    require_count("peels", peels, 0, most_peels(fit, rule))
    require_count("seed", seed, 0, 10**9)
    hessian = _hessian(fit.model, fit.values)
    seeds = [[seed, dataset] for dataset in range(datasets)]
    shared = fit, rule, hessian, [_peel(fit, hessian, removed + 1) for removed in range(peels)]
    jobs = [(shared, seeds[first : first + _DATASETS_A_JOB]) for first in range(0, datasets, _DATASETS_A_JOB)]
    done: list[_Outcome] = []
    with in_parallel(_some_datasets, jobs, workers) as outcomes:
        real_rho = retrospective(fit, rule, peels=peels).mohns_rho if peels else None
        for number, job_outcomes in enumerate(outcomes, 1):
            done += filter(None, job_outcomes)
            if progress:
                progress(number / len(jobs))
    names = list(done[0].errors) if done else []
    peeled = done if peels else []
    rhos = np.array([outcome.rho_by_peels[peels] for outcome in peeled])
    as_large = np.sign(real_rho) * rhos >= abs(real_rho) if real_rho else []
    flagged = [bool(outside_guideline(outcome.rho_by_peels)) for outcome in peeled]
    without_noise = _one_dataset(fit, rule, hessian, [], None)
    return SimulationTest(
        datasets=datasets,
        failed=datasets - len(done),
        bias={name: mean_of(np.array([outcome.errors[name] for outcome in done])) for name in names},
        coverage={name: mean_of(np.array([outcome.covered[name] for outcome in done], float)) for name in names},
        mohns_rho=real_rho,
        rho_as_large=mean_of(np.array(as_large, float)),
        concerns=mean_of(np.array(flagged, float)),
        rhos=rhos,
        bias_without_noise=without_noise.errors if without_noise else {},
    )
