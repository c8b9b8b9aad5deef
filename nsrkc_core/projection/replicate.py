"""One future of one truth under one rule, with the assessment in the loop."""

from typing import NamedTuple

import numpy as np

from nsrkc_core.harvest.assessment import Assessment
from nsrkc_core.harvest.ghl import guideline
from nsrkc_core.harvest.rule import OflRule
from nsrkc_core.model.kernels import layout
from nsrkc_core.projection.manager import Manager
from nsrkc_core.projection.outlook import Futures, Outlook
from nsrkc_core.projection.sampling import SampledTruth
from nsrkc_core.units import Floats

_ROUNDING = 1e-9


class History(NamedTuple):
    """By year, in million lb. The errors are the assessment's over the truth, less 1, and NaN where a refit failed.

    Overfishing is more catch than taking the true OFL would bring. It is judged on the retained catch, since the year's
    step kills `extra_discards` more, mostly in winter, than the OFL's formula allows for even an exact catch.
    """

    mmb: Floats
    retained: Floats
    overfishing: Floats
    overfishing_own: Floats
    declared_overfished: Floats
    extra_discards: Floats
    mmb_error: Floats
    ofl_error: Floats
    failed: Floats
    capped: Floats


def _advised_catch(status: Assessment, ofl_rule: OflRule, outlook: Outlook) -> float:
    return guideline(status, ofl_rule).ghl if outlook.cap_at_ghl else status.retained_abc(ofl_rule)


def simulate(
    truth: SampledTruth, manager: Manager, ofl_rule: OflRule, outlook: Outlook, future: Futures, replicate: int
) -> History:
    """`future` holds this replicate alone. If a refit fails, the last ABC stands."""
    february = future.february.copy()
    history = History(*np.zeros((len(History._fields), outlook.years)))
    judged_by: set[OflRule] = {"length_independent", ofl_rule}
    for year, recruits in enumerate(future.recruits.T):
        status = manager.status
        mmb = truth.mmb(february)[0]
        sheets = {name: truth.worksheet(february, name) for name in judged_by}
        true_ofl = sheets[ofl_rule].total[0]
        allowed = {name: sheet.retained.sum() for name, sheet in sheets.items()}
        catch = _advised_catch(status, ofl_rule, outlook)
        if year == 0 and outlook.first_abc is not None:
            catch = truth.first_catch(outlook.first_abc, outlook.cap_at_ghl)
        taken = truth.step(february, np.array([catch]), recruits)

        history.mmb[year] = mmb
        history.retained[year] = taken.retained[0]
        history.capped[year] = taken.capped[0]
        history.overfishing[year] = taken.retained[0] > allowed["length_independent"] * (1 + _ROUNDING)
        history.overfishing_own[year] = taken.retained[0] > allowed[ofl_rule] * (1 + _ROUNDING)
        history.declared_overfished[year] = status.mmb < status.msst
        killed_by_formula = taken.retained[0] * true_ofl / allowed[ofl_rule] if allowed[ofl_rule] else 0
        history.extra_discards[year] = taken.killed[0] / killed_by_formula - 1 if killed_by_formula else np.nan
        was_refitted = not history.failed[year]
        history.mmb_error[year] = status.mmb / mmb - 1 if was_refitted else np.nan
        history.ofl_error[year] = status.ofl[ofl_rule] / true_ofl - 1 if was_refitted and true_ofl else np.nan
        if year + 1 < outlook.years:
            # A stream for each year, so that a closure under one rule does not shift the other's later numbers.
            random = None if outlook.mean_recruitment else np.random.default_rng([outlook.seed, replicate, year + 1])
            data = truth.sample(bool(taken.crab[0, layout.SUMMER]), random)
            history.failed[year + 1] = not manager.learn(taken.crab[0], data)
    return history
