"""Each rule applied every year to the true population."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import scipy  # which loads scipy.optimize when it is used, and not at every start

from nsrkc_core.diagnostics.runs import require_converged
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule, rule_for
from nsrkc_core.projection.outlook import Futures, Outlook, futures
from nsrkc_core.projection.truth import Truth
from nsrkc_core.units import Floats

Policy = Literal["none", "length_independent", "length_dependent"]
POLICIES: tuple[Policy, ...] = ("none", *OFL_RULES)
HIGHEST_BUFFER = 0.99
YEARS_AHEAD = 2  # within which a stock may be approaching an overfished condition
_APPROACH_REPLICATES = 10_000  # an even chance then has a Monte Carlo error of half a point


@dataclass(frozen=True)
class Paths:
    """By replicate and year, in million lb. `capped` counts the years in which a season could not yield its catch."""

    mmb: Floats = field(repr=False)
    retained: Floats = field(repr=False)
    capped: int


@dataclass(frozen=True)
class Projection:
    """`years` start with the projected year."""

    years: list[int]
    bmsy: float
    msst: float
    rules: dict[Policy, Paths] = field(repr=False)

    def chance_overfished(self, policy: Policy) -> Floats:
        """By year."""
        return (self.rules[policy].mmb < self.msst).mean(axis=0)


def paths(truth: Truth, policy: Policy, outlook: Outlook, drawn: Futures) -> Paths:
    february = drawn.february.copy()
    capped = 0
    mmb, retained = np.empty(drawn.recruits.shape), np.empty(drawn.recruits.shape)
    for year, recruits in enumerate(drawn.recruits.T):
        if policy == "none":
            catch = np.zeros(len(february))
        elif year == 0 and outlook.first_abc is not None:
            catch = np.full(len(february), truth.first_catch(outlook.first_abc, outlook.cap_at_ghl))
        else:
            catch = truth.allowed_catch(february, policy, outlook.cap_at_ghl)
        mmb[:, year] = truth.mmb(february)
        taken = truth.step(february, catch, recruits)
        retained[:, year] = taken.retained
        capped += int(taken.capped.sum())
    return Paths(mmb, retained, capped)


def project(fit: Fit, rule: HarvestRule | None = None, **settings: Any) -> Projection:
    """No fishing and both rules, on the same random numbers. `settings` are the fields of Outlook."""
    require_converged(fit)
    truth = Truth(fit, rule_for(fit, rule))
    outlook = Outlook(**settings)
    drawn = futures(fit, outlook)
    today = truth.today
    by_policy = {policy: paths(truth, policy, outlook, drawn) for policy in POLICIES}
    return Projection(list(range(today.year, today.year + outlook.years)), today.bmsy, today.msst, by_policy)


def chance_overfished_soon(fit: Fit, rule: HarvestRule, ofl_rule: OflRule, rho: float = 0.0, seed: int = 1) -> float:
    """That MMB is under the MSST in either of the two years after the projected one, if the whole OFL is caught.

    The first year's OFL is the one specified, whatever the stock really is. The next is each replicate's own.
    The starting numbers are divided by 1 + `rho`.
    """
    truth = Truth(fit, rule.replace(**{f"buffer_{ofl_rule}": 0}))
    drawn = futures(fit, Outlook(years=YEARS_AHEAD, replicates=_APPROACH_REPLICATES, seed=seed))
    february = drawn.february / (1 + rho)
    overfished = np.zeros(len(february), dtype=bool)
    for year, recruits in enumerate(drawn.recruits.T):
        if year == 0:
            catch = np.full(len(february), truth.today.retained_abc(ofl_rule))
        else:
            catch = truth.allowed_catch(february, ofl_rule, cap_at_ghl=False)
        truth.step(february, catch, recruits)
        overfished |= truth.mmb(february) < truth.today.msst
    return float(overfished.mean())


def matching_buffer(fit: Fit, rule: HarvestRule, outlook: Outlook) -> float:
    """The length-dependent buffer that ends with the other rule's MMB, under mean recruitment, or the nearest to it."""
    calm = outlook.replace(mean_recruitment=True)
    drawn = futures(fit, calm)
    wanted = paths(Truth(fit, rule), "length_independent", calm, drawn).mmb[0, -1]

    def surplus(buffer: float) -> float:
        truth = Truth(fit, rule.replace(buffer_length_dependent=buffer))
        return paths(truth, "length_dependent", calm, drawn).mmb[0, -1] - wanted

    if surplus(0) >= 0:
        return 0.0
    if surplus(HIGHEST_BUFFER) <= 0:
        return HIGHEST_BUFFER
    return scipy.optimize.brentq(surplus, 0, HIGHEST_BUFFER, xtol=1e-3)
