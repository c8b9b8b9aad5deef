"""The posterior of the OFL and stock status by MCMC, with the checks that say whether to believe it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice

import numpy as np

from nsrkc_core.diagnostics.minima import search_minima
from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.estimation.sampler import USUAL_ACCEPTANCE, WARM_UP, sample_in_rounds
from nsrkc_core.harvest.assessment import management_quantities
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, rule_for
from nsrkc_core.harvest.stock import model_stock
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.objective import Objective
from nsrkc_core.progress import Progress
from nsrkc_core.units import Floats

CHAINS = 4
DRAWS_PER_ROUND = 200
FEWEST_ROUNDS, MAX_ROUNDS = 2, 20
R_HAT_LIMIT = 1.01
PARAMETER_R_HAT_LIMIT = 1.1  # winter retention has a second mode that the chains seldom cross into
EFFECTIVE_DRAWS_NEEDED = 1000
TAIL_DRAWS_NEEDED = 400  # P* is a tail probability
FAR_LOWER = 3.0  # in −log L: a minimum whose likelihood is 20 times as high
DIVERGENT_SHARE_LIMIT = 0.05
_OFLS = {f"ofl_{name}" for name in OFL_RULES}
_BATCH = 250
_MOST_CAUSES = 4
_LEFT_AFTER_FEWEST_DRAWS = 0.3  # of the progress bar
_GMACS_ACCEPTANCE = 0.92  # its recruits' mean length and spread form a funnel, in which longer steps diverge
_GMACS_RETENTION_FACTOR = 1.25
GMACS_PRIOR_NOTE = (
    f"In the GMACS form, the length at half winter retention is kept within a factor of {_GMACS_RETENTION_FACTOR} "
    "of its estimate. So these draws describe this minimum alone, and leave out the other, with its very different OFL."
)


@dataclass(frozen=True)
class Posterior:
    """`cause` says why the chains have not converged. `r_hat` and `effective_draws` cover the parameters too.

    `lower_by` is how far under the fit its lowest other minimum lies, in −log L.
    """

    cause: str
    divergences: int
    r_hat: dict[str, float] = field(repr=False)
    effective_draws: dict[str, float] = field(repr=False)
    samples: Floats = field(repr=False)  # chain, draw, free parameter
    tail_draws: dict[str, float] = field(repr=False)
    of_model: str = field(repr=False)
    lower_by: float = 0.0

    @property
    def converged(self) -> bool:
        return not self.cause


def _identity(fit: Fit) -> str:
    return f"{fit.model.data.digest} {fit.held} {fit.model.options.model_dump_json()}"


def traces(fit: Fit, samples: Floats, rule: HarvestRule) -> dict[str, Floats]:
    """Each management quantity by chain and draw, converged or not."""
    objective = fit.objective()
    points = samples.reshape(-1, samples.shape[-1])
    batches = []
    for start in range(0, len(points), _BATCH):
        february, curves, _, fishing = objective.populations(points[start : start + _BATCH])
        batches.append(management_quantities(model_stock(fit.model, february, curves, fishing), rule))
    return {name: np.concatenate([batch[name] for batch in batches]).reshape(samples.shape[:2]) for name in batches[0]}


def posterior_draws(fit: Fit, posterior: Posterior, rule: HarvestRule | None = None) -> dict[str, Floats]:
    """Draws of the management quantities. Refuses another fit's chains, and chains that have not converged."""
    if posterior.of_model != _identity(fit):
        raise InputError("these chains were sampled from another fit: sample this fit's own")
    if not posterior.converged:
        raise InputError(f"the chains have not converged: {posterior.cause}")
    return {name: values.ravel() for name, values in traces(fit, posterior.samples, rule_for(fit, rule)).items()}


def _shortfalls(
    r_hat: dict[str, float], limits: dict[str, float], effective: dict[str, float], tails: dict[str, float]
) -> Iterator[str]:
    """Each test is written so that a statistic which is not a number fails it."""
    if not r_hat:
        yield "the chains never moved"
    for name, value in r_hat.items():
        if not value < limits[name]:
            yield f"R-hat of {name.replace('_', ' ')} is {value:.3f}, not under {limits[name]}"
    fewest = min(effective.get(name, np.inf) for name in _OFLS)
    if not fewest >= EFFECTIVE_DRAWS_NEEDED:
        yield f"the OFL has {fewest:.0f} effective draws, not {EFFECTIVE_DRAWS_NEEDED}"
    fewest_in_tails = min(tails.values(), default=np.inf)
    if not fewest_in_tails >= TAIL_DRAWS_NEEDED:
        yield f"the OFL's tails have {fewest_in_tails:.0f} effective draws, not {TAIL_DRAWS_NEEDED}"


def judge(fit: Fit, samples: Floats, divergences: int, with_parameters: bool = True) -> Posterior:
    """Rank-normalised split R-hat and bulk and tail effective sizes, under the model's own harvest rule."""
    from arviz_stats.base import array_stats

    rule = rule_for(fit)
    quantities = traces(fit, samples, rule.replace(bmsy_first_year=min(rule.bmsy_first_year, fit.model.years[-1])))
    series = dict(quantities)
    if with_parameters:
        for column, position in enumerate(fit.free):
            series[fit.model.parameters[position].name] = samples[..., column]
    varying = {name: values for name, values in series.items() if np.ptp(values) > 0}
    r_hat = {name: float(array_stats.rhat(values)) for name, values in varying.items()}
    effective = {name: float(array_stats.ess(values)) for name, values in varying.items()}
    tails = {
        name: float(array_stats.ess(varying[name], method="tail", prob=(0.05, 0.95))) for name in _OFLS & varying.keys()
    }

    limits = {name: R_HAT_LIMIT if name in quantities else PARAMETER_R_HAT_LIMIT for name in r_hat}
    causes = list(_shortfalls(r_hat, limits, effective, tails))
    transitions = samples[..., 0].size
    if divergences > DIVERGENT_SHARE_LIMIT * transitions:
        causes.append(f"{divergences} of {transitions} transitions diverged")
    return Posterior("; ".join(causes[:_MOST_CAUSES]), divergences, r_hat, effective, samples, tails, _identity(fit))


def _keep_to_this_minimum(fit: Fit, objective: Objective) -> None:
    """The chains cross between the GMACS form's two minima too seldom to weigh one against the other."""
    reach = np.log(_GMACS_RETENTION_FACTOR)
    for column, position in enumerate(fit.free):
        if fit.model.parameters[position].name.startswith("log_winter_retention_l50"):
            objective.lower[column] = max(objective.lower[column], objective.start[column] - reach)
            objective.upper[column] = min(objective.upper[column], objective.start[column] + reach)


def _recruit_ridge(fit: Fit) -> tuple[int, int] | None:
    """The places, among the free parameters, of the two logits of the recruits' lengths, if both are there."""
    curve = fit.model.curves[layout.RECRUIT_SHARES]
    free = fit.free.tolist()
    if curve.form != layout.SOFTMAX or curve.first not in free or curve.first + 1 not in free:
        return None
    return free.index(curve.first), free.index(curve.first + 1)


def _with_other_minima(fit: Fit, posterior: Posterior) -> Posterior:
    """Chains that agree with each other can all have missed a better fit, which no check on the chains can show."""
    drops = [fit.nll["total"] - Fit(fit.model, minimum).nll["total"] for minimum in search_minima(fit)]
    lower_by = max(drops, default=0.0)
    causes = []
    if lower_by > FAR_LOWER:
        causes.append(f"they start from this fit, and the likelihood has another minimum that is {lower_by:.1f} lower")
    if posterior.cause:
        causes.append(posterior.cause)
    return replace(posterior, cause="; ".join(causes), lower_by=lower_by)


def sample_posterior(fit: Fit, *, seed: int = 1, progress: Progress | None = None) -> Posterior:
    """Priors are uniform within the bounds. Sampling goes on until the checks pass, or for MAX_ROUNDS."""
    require_converged(fit)
    if not fit.parameter_count:
        raise InputError("every parameter is fixed, so there is nothing to sample")
    draws = count()
    fewest_draws = WARM_UP + FEWEST_ROUNDS * DRAWS_PER_ROUND

    def on_draw() -> None:
        if progress:  # the end is not known in advance, so the share only approaches 1
            progress(1 - _LEFT_AFTER_FEWEST_DRAWS ** (next(draws) / fewest_draws))

    objective = fit.objective()
    acceptance = USUAL_ACCEPTANCE
    if fit.model.is_gmacs:
        acceptance = _GMACS_ACCEPTANCE
        _keep_to_this_minimum(fit, objective)
    ridge = _recruit_ridge(fit)
    rounds = sample_in_rounds(objective, objective.start, CHAINS, DRAWS_PER_ROUND, seed, on_draw, ridge, acceptance)
    for chains in islice(rounds, FEWEST_ROUNDS - 1, MAX_ROUNDS - 1):
        # Checking every parameter takes as long as half a round, so it waits until the rest has passed.
        if not judge(fit, *chains, with_parameters=False).converged:
            continue
        posterior = judge(fit, *chains)
        if posterior.converged:
            return _with_other_minima(fit, posterior)
    return _with_other_minima(fit, judge(fit, *next(rounds)))
