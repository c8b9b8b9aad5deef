"""The discard methods for one season, from whatever is known of it.

Landings that nobody recorded are estimated here, and go no further: the overfishing verdict never sees them.
"""

from dataclasses import dataclass

from app.review.findings.overfishing import empty_catches
from app.review.findings.season import Season
from app.review.page.page import Page
from nsrkc_core.discards.unobserved import Cause, Estimate, Summer, mortality_estimates
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.removals import model_discard_mortality_lb, removals

LANDINGS = ("fleet_retained_lb", "other_catch_lb")
MODELS_OWN = "The model's own"


@dataclass(frozen=True)
class Comparison:
    """`weighed` has the landings that the season lacks, by input, as the model weighs the catch in crab.

    `estimates` is empty while the summer's pounds are neither recorded nor weighed.
    """

    season: Season
    weighed: dict[str, float]
    estimates: list[Estimate]
    model_mortality_lb: float | None

    def value(self, name: str) -> float | None:
        return self.weighed.get(name, self.season.value(name))

    @property
    def landed_lb(self) -> float | None:
        summer, other = self.value("fleet_retained_lb"), self.value("other_catch_lb")
        return None if summer is None or other is None else summer + other

    @property
    def recorded_lb(self) -> float:
        """The part of the landings that is no estimate."""
        return sum(self.season.value(name) or 0 for name in LANDINGS)

    @property
    def discards_count(self) -> bool:
        """They do if the limits were on total catch, and there was a summer fishery."""
        return self.season.limits.basis == "total" and bool(self.value("fleet_retained_lb"))

    @property
    def mortality_lb(self) -> dict[str, float]:
        """By each method that counts."""
        return {
            row.method: row.mortality_lb for row in self.estimates if row.mortality_lb is not None and not row.cause
        }

    @property
    def catches_lb(self) -> list[float]:
        """What counts against the limits: an amount for each method, or the landings alone."""
        landed = self.landed_lb
        if landed is None:
            return []
        if not self.discards_count:
            return [landed]
        return [landed + mortality for mortality in self.mortality_lb.values()]

    @property
    def awaiting_pot_lifts(self) -> int:
        """How many methods cannot be worked out until the pot lifts are given."""
        return sum(row.cause is Cause.POT_LIFTS_UNKNOWN for row in self.estimates)


def model_mortality_lb(page: Page, year: int, retained_crab: float | None) -> float | None:
    if page.live.state == "failed" or retained_crab is None:
        return None
    return model_discard_mortality_lb(page.live.fit, year, retained_crab)


def _weighed_landings(fit: Fit, season: Season) -> dict[str, float]:
    """In pounds, for each of the landings that the season lacks and the fit has in crab."""
    lacking = [name for name in LANDINGS if name in season.missing]
    if not lacking or not fit.converged or season.year not in fit.model.years:
        return {}
    taken, position = removals(fit), fit.model.years.index(season.year)
    million_lb = {}
    fitted_crab = fit.model.data["catch"].of_year(season.year).get("summer_retained")
    crab = season.value("fleet_retained_crab")  # which the Team may have typed over
    if fitted_crab and crab is not None:
        million_lb["fleet_retained_lb"] = taken.summer_retained[position] * crab / fitted_crab
    if not empty_catches(fit, season.year):
        million_lb["other_catch_lb"] = taken.winter_retained[position]
        if season.limits.basis == "total":
            million_lb["other_catch_lb"] += taken.winter_discard_mortality[position]
    return {name: 1e6 * float(million_lb[name]) for name in lacking if name in million_lb}


def compare_methods(page: Page, season: Season) -> Comparison:
    weighed = _weighed_landings(page.live.fit, season)
    retained_lb = weighed.get("fleet_retained_lb", season.value("fleet_retained_lb"))
    crab = season.value("fleet_retained_crab")
    estimates = []
    if retained_lb is not None:
        summer = Summer(season.year, season.value("fleet_pot_lifts"), crab, retained_lb)
        estimates = mortality_estimates(page.data, summer, page.live.scenario.options.handling_mortality)
    return Comparison(season, weighed, estimates, model_mortality_lb(page, season.year, crab))
