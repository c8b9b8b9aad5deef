"""Whether a biologist would believe the stock that a fit describes. `CHECKS`, at the end, is the table of checks.

A fit can converge, and have the lowest AIC, and still describe an impossible stock. The limits are this product's
own, so each value is shown beside its verdict.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from nsrkc_core.dataset.gmacs.parts import FISHERIES
from nsrkc_core.dataset.gmacs.wording import series_name
from nsrkc_core.errors import with_and
from nsrkc_core.estimation.health import MOST_MISSORTED, RETENTION, missorting, retention_faults
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.fleet_shares import fleet_shares
from nsrkc_core.harvest.rule import HarvestRule, rule_for
from nsrkc_core.harvest.stock import Stock, fitted_stock
from nsrkc_core.model.kernels import layout
from nsrkc_core.units import NEAR_ZERO, Floats

Grade = Literal["plausible", "doubtful", "implausible"]

LEAST_LEGAL_MET = 0.1
MOST_WINTER_F, SMALL_WINTER_CATCH = 0.5, 0.25
MOST_MOLTING = 0.9
MOST_UNSELECTED = 1 / 3
MOST_CATCHABILITY = 1.3
_NO_TRAWL = "no trawl survey's abundance is fitted"


class _Subject(NamedTuple):
    """What the checks look at."""

    fit: Fit
    stock: Stock
    rule: HarvestRule


class Measure(NamedTuple):
    """What one check found. `shown` is the value with what it is of, and `finding` says it as a clause.

    Where a fit cannot have the check, `value` is None and `finding` says why.
    """

    value: float | None
    shown: str
    is_past_limit: bool
    finding: str


class Check(NamedTuple):
    """`name` starts a sentence, `measured` says what the value is, and `grade` is that of a fit past the `limit`."""

    name: str
    measured: str
    limit: str
    grade: Grade
    few_words: str
    measure: Callable[[_Subject], Measure]


class Outcome(NamedTuple):
    check: Check
    measure: Measure

    @property
    def grade(self) -> Grade | None:
        """None where the fit cannot have this check."""
        if self.measure.value is None:
            return None
        return self.check.grade if self.measure.is_past_limit else "plausible"

    @property
    def sentence(self) -> str:
        return f"{self.check.name} is {self.grade or 'not checked'}: {self.measure.finding}."


class Plausibility(NamedTuple):
    """An outcome for each of CHECKS."""

    outcomes: tuple[Outcome, ...]

    @property
    def failures(self) -> list[Outcome]:
        """The implausible come before the doubtful."""
        failures = [outcome for outcome in self.outcomes if outcome.measure.is_past_limit]
        return sorted(failures, key=lambda outcome: outcome.grade != "implausible")

    @property
    def grade(self) -> Grade:
        """The worst."""
        return self.failures[0].check.grade if self.failures else "plausible"

    @property
    def is_implausible(self) -> bool:
        return self.grade == "implausible"

    @property
    def _worst(self) -> list[Outcome]:
        return [outcome for outcome in self.failures if outcome.grade == self.grade]

    @property
    def few_words(self) -> str:
        """What earned the grade, as "winter F and molting". Empty for a plausible fit."""
        return with_and(outcome.check.few_words for outcome in self._worst)

    @property
    def reasons(self) -> str:
        """What earned the grade, as clauses. Empty for a plausible fit."""
        return "; ".join(outcome.measure.finding for outcome in self._worst)

    @property
    def sentences(self) -> str:
        """One for each check that fails."""
        return " ".join(outcome.sentence for outcome in self.failures)


def _not_checked(why: str) -> Measure:
    return Measure(None, "", False, why)


def _retention(subject: _Subject) -> Measure:
    worst = max(missorting(subject.fit), key=lambda missorted: missorted.share)
    faults = retention_faults(subject.fit)
    return Measure(worst.share, f"{worst.share:.0%} ({worst.curve.gear})", bool(faults), faults or worst.in_words)


def _projected_biomass(stock: Stock) -> Floats:
    """By length. Only its shares are used."""
    return stock.february[-1].sum(axis=0) * stock.weights


def _share_selected(biomass: Floats, selectivity: Floats) -> float:
    return float(biomass @ selectivity / max(biomass.sum(), NEAR_ZERO))


def _fishery_selectivity(subject: _Subject) -> Measure:
    fit, stock = subject.fit, subject.stock
    legal_biomass = _projected_biomass(stock) * stock.legal
    latest_rows = fit.model.inputs.years["selectivity"][-1]
    shares = [_share_selected(legal_biomass, fit.curves[row]) for row in latest_rows]
    least = min(shares)
    fishery = FISHERIES[shares.index(least)]
    finding = f"the {fishery} fishery's pots can catch {least:.0%} of the legal biomass"
    return Measure(least, f"{least:.0%} ({fishery})", least < LEAST_LEGAL_MET, finding)


def _winter_share(subject: _Subject) -> Measure:
    """It is a fault of the fit, so it holds whichever formula gives the OFL."""
    fit, stock, rule = subject
    if (shares := fleet_shares(fit, rule)) is None:
        return _not_checked("this form of the model does not split F among the fleets")
    of_f, of_catch = shares.winter_of_f, shares.winter_of_catch
    finding = f"the winter fleets have {of_f:.0%} of the fishing mortality and land {of_catch:.0%} of the crab"
    if tier4.formula(stock, rule) == "council":
        finding += " (the OFL, by the Council's formula, does not depend on that split)"
    is_past_limit = of_f > MOST_WINTER_F and of_catch < SMALL_WINTER_CATCH
    return Measure(of_f, f"{of_f:.0%} for {of_catch:.0%}", is_past_limit, finding)


def _molting(subject: _Subject) -> Measure:
    """In the period in which they molt most."""
    fit = subject.fit
    row = max(np.unique(fit.model.inputs.years["molting"]), key=lambda row: fit.curves[row, -1])
    share = float(fit.curves[row, -1])
    finding = f"{share:.0%} of the largest crab molt each year{fit.model.curves[row].period}"
    if share > MOST_MOLTING:
        finding += ", though old shells are common among large crab"
    return Measure(share, f"{share:.0%}", share > MOST_MOLTING, finding)


def _fitted_trawl_rows(fit: Fit) -> list[int]:
    """Their positions among the model's indices."""
    model = fit.model
    return [position for position, index in enumerate(model.indices) if index.term == "TSA" and model.weight(index)]


def _trawl_selectivity(subject: _Subject) -> Measure:
    """Of the survey that selects least, as it was when last made."""
    fit, stock, rule = subject
    model = fit.model
    mature_biomass = _projected_biomass(stock) * tier4.mature_shares(stock, rule)
    unselected = {}
    for position in sorted(_fitted_trawl_rows(fit), key=lambda position: model.indices[position].year):
        row = model.inputs.indices["gear"][position] if model.is_gmacs else layout.TRAWL_SELECTIVITY
        unselected[model.indices[position].series] = max(1 - _share_selected(mature_biomass, fit.curves[row]), 0.0)
    if not unselected:
        return _not_checked(_NO_TRAWL)
    series, share = max(unselected.items(), key=lambda pair: pair[1])
    are_alike = share == min(unselected.values())
    survey = "trawl" if are_alike else series_name(series)
    finding = f"{share:.0%} of the mature male biomass is never seen by the {survey} survey"
    return Measure(share, f"{share:.0%}" if are_alike else f"{share:.0%} ({survey})", share > MOST_UNSELECTED, finding)


def _trawl_catchability(subject: _Subject) -> Measure:
    fit = subject.fit
    catchabilities = []
    for position in _fitted_trawl_rows(fit):
        parameter = fit.model.inputs.indices["catchability"][position]
        catchability = 1.0 if parameter < 0 else float(fit.values[parameter])
        catchabilities.append((catchability, series_name(fit.model.indices[position].series)))
    if not catchabilities:
        return _not_checked(_NO_TRAWL)
    highest, survey = max(catchabilities)
    finding = f"the {survey} survey counts {highest:.2f} crab for each one that is there"
    return Measure(highest, f"{highest:.2f} ({survey})", highest > MOST_CATCHABILITY, finding)


CHECKS = (
    Check(
        RETENTION,
        "Legal crab that a commercial fishery releases, or sublegal crab that it keeps",
        f"over {MOST_MISSORTED:.0%}",
        "implausible",
        "retention",
        _retention,
    ),
    Check(
        "Fishery selectivity",
        "Legal biomass that a fishery's pots can catch",
        f"under {LEAST_LEGAL_MET:.0%}",
        "implausible",
        "pot selectivity",
        _fishery_selectivity,
    ),
    Check(
        "Winter fishing mortality",
        "The winter fleets' share of F, for their share of the catch",
        f"over {MOST_WINTER_F:.0%} for under {SMALL_WINTER_CATCH:.0%}",
        "implausible",
        "winter F",
        _winter_share,
    ),
    Check(
        "Molting",
        "The largest crab that molt each year",
        f"over {MOST_MOLTING:.0%}",
        "implausible",
        "molting",
        _molting,
    ),
    Check(
        "Trawl selectivity",
        "MMB that a trawl survey does not select",
        "over a third",
        "doubtful",
        "unseen MMB",
        _trawl_selectivity,
    ),
    Check(
        "Trawl catchability",
        "Crab that a trawl survey counts for each one that is there (q)",
        f"over {MOST_CATCHABILITY}",
        "doubtful",
        "trawl q",
        _trawl_catchability,
    ),
)


def plausibility(fit: Fit, rule: HarvestRule | None = None) -> Plausibility:
    """Every check, with its value. Nothing is refitted."""
    subject = _Subject(fit, fitted_stock(fit), rule_for(fit, rule))
    return Plausibility(tuple(Outcome(check, check.measure(subject)) for check in CHECKS))
