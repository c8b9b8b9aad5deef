"""The posterior of the OFL and stock status by MCMC, with the checks that say whether to believe it."""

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
    objective, points = fit.objective(), samples.reshape(-1, samples.shape[-1])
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


def judge(fit: Fit, samples: Floats, divergences: int, with_parameters: bool = True) -> Posterior:
    """Rank-normalised split R-hat and bulk and tail effective sizes, under the model's own harvest rule."""
    from arviz_stats.base import array_stats

    rule = rule_for(fit)
    quantities = traces(fit, samples, rule.replace(bmsy_first_year=min(rule.bmsy_first_year, fit.model.years[-1])))
    names = [fit.model.parameters[at].name for at in fit.free]
    series = quantities | (dict(zip(names, np.moveaxis(samples, -1, 0), strict=True)) if with_parameters else {})
    varying = {name: values for name, values in series.items() if np.ptp(values) > 0}
    r_hat = {name: float(array_stats.rhat(values)) for name, values in varying.items()}
    effective = {name: float(array_stats.ess(values)) for name, values in varying.items()}

    causes = [] if varying else ["the chains never moved"]
    for name, value in r_hat.items():
        if not value < (limit := R_HAT_LIMIT if name in quantities else PARAMETER_R_HAT_LIMIT):
            causes.append(f"R-hat of {name.replace('_', ' ')} is {value:.3f}, not under {limit}")
    fewest = min(effective.get(name, np.inf) for name in _OFLS)
    if not fewest >= EFFECTIVE_DRAWS_NEEDED:
        causes.append(f"the OFL has {fewest:.0f} effective draws, not {EFFECTIVE_DRAWS_NEEDED}")
    tails = {
        name: float(array_stats.ess(varying[name], method="tail", prob=(0.05, 0.95))) for name in _OFLS & varying.keys()
    }
    if not (fewest := min(tails.values(), default=np.inf)) >= TAIL_DRAWS_NEEDED:
        causes.append(f"the OFL's tails have {fewest:.0f} effective draws, not {TAIL_DRAWS_NEEDED}")
    if divergences > DIVERGENT_SHARE_LIMIT * samples[..., 0].size:
        causes.append(f"{divergences} of {samples[..., 0].size} transitions diverged")
    return Posterior("; ".join(causes[:4]), divergences, r_hat, effective, samples, tails, _identity(fit))


def _keep_to_this_minimum(fit: Fit, objective: Objective) -> None:
    """The chains cross between the GMACS form's two minima too seldom to weigh one against the other."""
    reach = np.log(_GMACS_RETENTION_FACTOR)
    for k, at in enumerate(fit.free):
        if fit.model.parameters[at].name.startswith("log_winter_retention_l50"):
            objective.lower[k] = max(objective.lower[k], objective.start[k] - reach)
            objective.upper[k] = min(objective.upper[k], objective.start[k] + reach)


def _with_other_minima(fit: Fit, posterior: Posterior) -> Posterior:
    """Chains that agree with each other can all have missed a better fit, which no check on the chains can show."""
    lower_by = max((fit.nll["total"] - Fit(fit.model, own).nll["total"] for own in search_minima(fit)), default=0.0)
    missed = f"they start from this fit, and the likelihood has another minimum that is {lower_by:.1f} lower"
    causes = [missed * (lower_by > FAR_LOWER), posterior.cause]
    return replace(posterior, cause="; ".join(filter(None, causes)), lower_by=lower_by)


def sample_posterior(fit: Fit, *, seed: int = 1, progress: Progress | None = None) -> Posterior:
    """Priors are uniform within the bounds. Sampling goes on until the checks pass, or for MAX_ROUNDS."""
    require_converged(fit)
    if not fit.parameter_count:
        raise InputError("every parameter is fixed, so there is nothing to sample")
    draws, fewest_draws = count(), WARM_UP + FEWEST_ROUNDS * DRAWS_PER_ROUND

    def on_draw() -> None:
        if progress:  # the end is not known in advance, so the share only approaches 1
            progress(1 - 0.3 ** (next(draws) / fewest_draws))

    objective, acceptance = fit.objective(), USUAL_ACCEPTANCE
    if fit.model.is_gmacs:
        acceptance = _GMACS_ACCEPTANCE
        _keep_to_this_minimum(fit, objective)
    logits = [k for k, at in enumerate(fit.free) if fit.model.parameters[at].name.startswith("recruit_length_logit")]
    ridge = (logits[0], logits[1]) if len(logits) == 2 else None
    rounds = sample_in_rounds(objective, objective.start, CHAINS, DRAWS_PER_ROUND, seed, on_draw, ridge, acceptance)
    for chains in islice(rounds, FEWEST_ROUNDS - 1, MAX_ROUNDS - 1):
        # Checking every parameter takes as long as half a round, so it waits until the rest has passed.
        if judge(fit, *chains, with_parameters=False).converged and (posterior := judge(fit, *chains)).converged:
            return _with_other_minima(fit, posterior)
    return _with_other_minima(fit, judge(fit, *next(rounds)))
