"""How closely the GMACS form reproduces the run that came with its files, and why if it does not."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

from nsrkc_core.dataset.gmacs.detail import Estimates, PrintedRun, Quantity
from nsrkc_core.diagnostics.contrast import what_differs
from nsrkc_core.diagnostics.minima import as_start
from nsrkc_core.errors import listed
from nsrkc_core.estimation.fitting import estimate
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.uncertainty import lognormal_intervals
from nsrkc_core.model.gmacs.configured import options_for_data
from nsrkc_core.model.gmacs.scales import values_from_natural
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ModelOptions

TOLERANCE = 0.005
SAME_TERM = 0.25
_STEEPEST_CONVERGED = 0.01  # GMACS's own largest gradient
_OLD_SHELL_CONSTANT = 7 * 0.5 * math.log(2 * math.pi)  # which the default configuration's first-year term lacks
_LEAST_PRINTED = 1e-3  # million lb
_BIOMASS: dict[Quantity, str] = {"bmsy": "B_MSY", "mmb": "Projected MMB", "ofl": "OFL"}
_ERRORS: dict[Quantity, str] = {"bmsy_se": "Standard error of B_MSY", "ofl_se": "Standard error of the OFL"}
_TERMS: dict[Quantity, tuple[str, tuple[str, ...]]] = {
    "indices": ("Indices", ("TSA", "CPUE", "WCPUE")),
    "lengths": ("Length compositions", ("TLP", "WLP", "CLP", "OBS", "WCLP")),
    "tags": ("Tag recoveries", ("TAG",)),
    "recruitment": ("Recruitment", ("REC",)),
    "first_year": ("First-year lengths", ("INIT",)),
}


class Pair(NamedTuple):
    """A number as the run printed it and as refitted. Biomass and its standard errors are in million lb.

    `quantity` is None for the MMB of a past year.
    """

    name: str
    kind: Literal["biomass", "error", "term"]
    printed: float
    refitted: float
    quantity: Quantity | None = None

    @property
    def difference(self) -> float:
        """As a share of the printed value, or of a thousand lb where that is less, as for a closed fishery's OFL."""
        return (self.refitted - self.printed) / max(abs(self.printed), _LEAST_PRINTED)

    @property
    def disagrees(self) -> bool:
        """Standard errors are shown but not judged, as solving for F changes them a little."""
        if self.kind == "term":
            return not abs(self.refitted - self.printed) <= SAME_TERM
        return self.kind == "biomass" and not abs(self.difference) <= TOLERANCE


class Reproduction(NamedTuple):
    """With `at_run`, the run is at another minimum than our own fit. That is then the fit which the `pairs` are of."""

    pairs: list[Pair]
    faithful: bool
    verdict: str
    at_run: Fit | None = None

    @property
    def is_the_run(self) -> bool:
        """Whether our own fit's numbers may be taken for the run's."""
        return self.faithful and self.at_run is None

    @property
    def printed_ofl(self) -> float | None:
        """In million lb, or None if the run calculated none."""
        return next((pair.printed for pair in self.pairs if pair.quantity == "ofl"), None)


def _biomass_pairs(fit: Fit, run: PrintedRun) -> Iterator[Pair]:
    printed = dict(run.quantities)
    status = assess(fit)
    refitted = {"bmsy": status.bmsy, "mmb": status.mmb, "ofl": status.ofl["length_independent"]}
    for quantity, name in _BIOMASS.items():
        if quantity in printed:
            yield Pair(name, "biomass", printed[quantity], refitted[quantity], quantity)
    yearly = [
        Pair(f"MMB in {year}, the furthest year", "biomass", mmb, status.mmb_by_year.get(year, 0.0))
        for year, mmb in run.mmb
    ]
    if yearly:
        yield max(reversed(yearly), key=lambda pair: abs(pair.difference))  # the latest, if several are as far


def _error_pairs(fit: Fit, run: PrintedRun) -> Iterator[Pair]:
    printed = dict(run.quantities)
    intervals = lognormal_intervals(fit)
    if not intervals:
        return
    refitted = {"bmsy_se": intervals["bmsy"], "ofl_se": intervals["ofl_length_independent"]}
    for quantity, name in _ERRORS.items():
        if quantity in printed:
            yield Pair(name, "error", printed[quantity], float(refitted[quantity].standard_error), quantity)


def _term_pairs(fit: Fit, run: PrintedRun) -> Iterator[Pair]:
    printed = dict(run.quantities)
    for quantity, (name, terms) in _TERMS.items():
        if quantity not in printed:
            continue
        value = printed[quantity]
        if quantity == "first_year" and _lacks_control_file(fit):
            name = f"{name}, less GMACS's constant"
            value -= _OLD_SHELL_CONSTANT
        yield Pair(f"{name} (−log L)", "term", value, sum(fit.nll[term] for term in terms), quantity)


def _lacks_control_file(fit: Fit) -> bool:
    configuration = fit.model.configuration
    return configuration is not None and not configuration.from_files


def _pairs(fit: Fit, run: PrintedRun) -> list[Pair]:
    return [*_biomass_pairs(fit, run), *_error_pairs(fit, run), *_term_pairs(fit, run)]


def _agree(fit: Fit, pairs: list[Pair]) -> bool:
    return fit.converged and not any(pair.disagrees for pair in pairs)


def _closeness(pairs: list[Pair]) -> str:
    biomass = max((abs(pair.difference) for pair in pairs if pair.kind == "biomass"), default=0)
    terms = [abs(pair.refitted - pair.printed) for pair in pairs if pair.kind == "term"]
    closeness = f"every biomass within {biomass:.2%}"
    return f"{closeness}, and likelihood terms within {max(terms):.3f}" if terms else closeness


def run_values(model: Model, estimates: Estimates) -> dict[str, float]:
    """A gmacs.par on this model's own scales, by name."""
    assert model.configuration is not None
    parameters = [natural.parameter for natural in model.naturals]
    printed = [
        parameter.start if parameter.place is None else estimates.values[parameter.place] for parameter in parameters
    ]
    values = dict(zip(model.positions, values_from_natural(model.naturals, printed), strict=False))
    years = range(max(model.configuration.recruitment.first_year, model.years[0]), model.years[-1] + 1)
    for year, deviation in zip(years, estimates.deviations, strict=False):
        values[f"recruitment_deviation_{year}"] = deviation
    return values


def _refit_from(fit: Fit, start: dict[str, float]) -> Fit:
    model = Model(fit.model.data, fit.model.options.replace(start=start))
    return Fit(model, estimate(model))


def _at_another_minimum(fit: Fit, run: PrintedRun) -> Reproduction | None:
    if run.estimates is None or run.mismatch:
        return None
    unrounded = _refit_from(fit, run_values(fit.model, run.estimates))
    other = _refit_from(fit, as_start(unrounded))  # rounded, so that a link can hold it
    pairs = _pairs(other, run)
    if not _agree(other, pairs):
        return None
    here = assess(fit).ofl["length_independent"]
    there = assess(other).ofl["length_independent"]
    outcome = "does not converge"
    if fit.converged:
        gap = fit.nll["total"] - other.nll["total"]
        outcome = (
            f"ends at another minimum, {abs(gap):.2f} {'higher' if gap > 0 else 'lower'} in −log L, where the OFL is "
            f"{here:.3f} million lb against the run's {there:.3f}. The run has {what_differs(fit, other)}"
        )
    verdict = (
        f"Started from its gmacs.par, the GMACS form reproduces this folder's run: {_closeness(pairs)}. "
        f"From the control file's starting values, the fit here {outcome}."
    )
    return Reproduction(pairs, True, verdict, other)


def _why_not(fit: Fit, run: PrintedRun, pairs: list[Pair]) -> str:
    apart = f"These differ: {listed(pair.name for pair in pairs if pair.disagrees)}."
    stale = "This folder's output does not come from its input files. The numbers here are a refit of those inputs."
    if not fit.converged:
        return "The GMACS form did not converge on this folder's data, so this refit is not that run."
    if _lacks_control_file(fit):
        return (
            "This refit is not the folder's run. That run has settings which this form does not follow, as its control "
            f"file did not come with it. {apart}"
        )
    if run.mismatch:
        return f"{stale} {run.mismatch}"
    if run.estimates is None:
        return (
            "This refit is not the folder's run. Either the output does not come from these input files, or the run "
            f"ended at another minimum; its gmacs.par would tell. {apart}"
        )
    gradient = run.estimates.max_gradient
    if gradient > _STEEPEST_CONVERGED:
        return f"This refit is not the folder's run, which had not converged: its gradient was {gradient:.2g}. {apart}"
    return f"{stale} Even from the run's own estimates they give another fit. {apart}"


def as_given(fit: Fit) -> bool:
    """Whether this is the GMACS form with its own settings, on data that have not been changed since they came."""
    model = fit.model
    usual = options_for_data(model.data, ModelOptions(form="gmacs"))
    same_options = model.options.replace(last_year=None, start=()) == usual.replace(last_year=None)
    return same_options and model.years[-1] == (usual.last_year or model.data.last_year) and not fit.held


@lru_cache(maxsize=32)  # it can take two more fits, and every page asks
def reproduction(fit: Fit) -> Reproduction | None:
    """None unless the fit is `as_given` and came with a run.

    It is None too for a fit from other starting values that differs from the run, as that says nothing of the run.
    """
    data = fit.model.data
    run = data.gmacs.printed if data.gmacs else None
    if run is None or not fit.model.is_gmacs or run.tables_digest != data.tables_digest or not as_given(fit):
        return None
    pairs = _pairs(fit, run)
    if _agree(fit, pairs):
        return Reproduction(pairs, True, f"The GMACS form reproduces this folder's run: {_closeness(pairs)}.")
    if fit.model.options.start:
        return None
    return _at_another_minimum(fit, run) or Reproduction(pairs, False, _why_not(fit, run, pairs))
