"""A fit taken as the real stock: what the harvest rule makes of it, and what a year's catch does to it."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.ghl import highest_harvest_rate, legal_biomass
from nsrkc_core.harvest.rule import HarvestRule, OflRule
from nsrkc_core.harvest.stock import Stock
from nsrkc_core.model import year_ahead as kernels
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.units import Floats

RECENT_SEASONS = 5


class Taken(NamedTuple):
    """By stock. `crab` is in thousands, by season. The rest are in million lb, and `killed` includes discards."""

    crab: Floats
    retained: Floats
    killed: Floats
    capped: np.ndarray


def coming_year(model: Model) -> Any:
    """One row for the kernels: no catch, the last year's curves, and the timing of the last five fished years."""
    years = model.inputs.years
    fished = years[years["summer_catch"] > 0][-RECENT_SEASONS:]
    row = np.array(years[-1:], layout.YEAR)
    for name in ("summer_catch", "winter_catch", "subsistence_catch", "subsistence_discards"):
        row[name] = 0
    if len(fished):
        for name in ("summer_midpoint", "seasons"):
            row[name] = fished[name].mean(axis=0)
    return row


class Truth:
    """Holds scratch memory, so each thread needs its own. Every method takes a batch of February populations."""

    def __init__(self, fit: Fit, rule: HarvestRule, mortality_multiplier: float = 1.0) -> None:
        """The multiplier is on every future M. The rule, and so the true OFL, keep today's."""
        self.fit = fit
        self.rule = rule
        self.today = assess(fit, rule)
        objective = fit.objective()
        objective(objective.start)  # leaves the fit's curves in the workspace
        self.work = objective.work
        inputs = fit.model.inputs
        self.inputs = inputs._replace(
            years=coming_year(fit.model), indices=inputs.indices[:0], compositions=inputs.compositions[:0]
        )

        state = self.work.states[0]
        state["curves"][self.inputs.years["mortality"][0]] *= mortality_multiplier
        state["seasonal_survival"] **= mortality_multiplier

    def _stock(self, february: Floats) -> Stock:
        return self.today.stock._replace(february=february[:, None])

    def mmb(self, february: Floats) -> Floats:
        return tier4.mature_biomass(self._stock(february), self.rule)[:, 0]

    def worksheet(self, february: Floats, ofl_rule: OflRule) -> tier4.Worksheet:
        """With today's B_MSY."""
        return tier4.worksheet(self._stock(february), self.rule, ofl_rule, self.mmb(february) / self.today.bmsy)

    def allowed_catch(self, february: Floats, ofl_rule: OflRule, cap_at_ghl: bool) -> Floats:
        """The retained ABC."""
        catch = (1 - self.rule.buffer(ofl_rule)) * self.worksheet(february, ofl_rule).retained.sum(axis=-1)
        return self.capped(february, catch) if cap_at_ghl else catch

    def capped(self, february: Floats, catch: Floats) -> Floats:
        """At the state's ceiling on the GHL."""
        legal = legal_biomass(self._stock(february))
        return np.minimum(catch, highest_harvest_rate(legal) * legal)

    def first_catch(self, abc: float, cap_at_ghl: bool) -> float:
        """The retained part of a given ABC, in the same share as of the length-independent OFL of an open fishery."""
        sheet = tier4.worksheet(self.today.stock, self.rule.replace(gamma=1), "length_independent", 1.0)
        catch = np.array([abc * sheet.retained.sum() / sheet.total])
        return float((self.capped(self.fit.february[-1:], catch) if cap_at_ghl else catch)[0])

    def step(self, february: Floats, retained: Floats, recruits: Floats) -> Taken:
        """Moves `february` on by a year, in place. The winter share goes to the winter commercial gear."""
        by_season = np.outer(retained, [self.rule.winter_share, 1 - self.rule.winter_share])
        return self.step_by_season(february, by_season, recruits)

    def step_by_season(self, february: Floats, retained: Floats, recruits: Floats) -> Taken:
        weights = self.fit.model.weights
        taken = np.empty((len(february), 2, 4))  # by stock, season, and the kernel's CRAB, KEPT, KILLED and CAPPED
        kernels.year_ahead(february, 1000 * retained, np.array(recruits), weights, self.inputs, self.work, taken)
        return Taken(
            crab=taken[:, :, kernels.CRAB],
            retained=taken[:, :, kernels.KEPT].sum(axis=1) / 1000,
            killed=taken[:, :, kernels.KILLED].sum(axis=1) / 1000,
            capped=taken[:, :, kernels.CAPPED].sum(axis=1) > 0,
        )
