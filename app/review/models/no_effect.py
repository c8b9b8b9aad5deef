"""Saying so when a change moves nothing, and why if that is known."""

import math
from collections.abc import Iterator

from app.review.page.page import Page
from app.review.page.results import Result
from app.ui.blocks import Note
from nsrkc_core.dataset.gmacs.wording import capital, in_a_sentence
from nsrkc_core.errors import listed
from nsrkc_core.estimation.health import on_bounds
from nsrkc_core.estimation.result import Fit
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import TERM_NAMES, WEIGHTED_TERMS, weight_setting
from nsrkc_core.model.parameters import Parameter

_SAME_SHARE = 1e-5  # two fits of one model agree this closely in the OFL and the biomass
_SAME_NLL = 1e-3
_SAME_DISCARDS = 0.01  # as a share. A published table is rounded
_POT_LENGTHS = ("WLP", "CLP", "OBS", "WCLP")
# The settings that act only through some of the likelihood's terms.
_TERMS_OF_SETTING: dict[str, tuple[str, ...]] = {
    **{weight_setting(term): (term,) for term in WEIGHTED_TERMS if term != "REC"},
    **dict.fromkeys(("discard_cv", "discard_series", "fit_discards", "discard_older_correction"), ("DIS",)),
    "winter_cpue_cv": ("WCPUE",),
    "cpue_series": ("CPUE",),
    "tag_sample_share": ("TAG",),
    **dict.fromkeys(("trawl_sample_share", "trawl_sample_cap"), ("TLP",)),
    **dict.fromkeys(("pot_sample_share", "pot_sample_cap"), _POT_LENGTHS),
}


def _has_same_advice(before: Result, after: Result) -> bool:
    old, new = before.status, after.status
    pairs = [(old.mmb, new.mmb), (old.bmsy, new.bmsy), *((old.ofl[rule], new.ofl[rule]) for rule in old.ofl)]
    return all(math.isclose(was, now, rel_tol=_SAME_SHARE) for was, now in pairs)


def _fitted_terms(model: Model) -> set[str]:
    terms = {row.term for row in model.indices if model.weight(row)}
    terms |= {row.term for row in model.compositions if model.weight(row)}
    return terms | {"TAG" for row in model.tags if model.weight(row)}


def _fit_same_discards(before: Model, after: Model) -> bool:
    old = {row.year: row.observed for row in before.indices if row.term == "DIS" and before.weight(row)}
    new = {row.year: row.observed for row in after.indices if row.term == "DIS" and after.weight(row)}
    return old.keys() == new.keys() and all(math.isclose(old[year], new[year], rel_tol=_SAME_DISCARDS) for year in old)


def _cause_in_option(name: str, before: Model, after: Model) -> str:
    terms = _TERMS_OF_SETTING.get(name, ())
    if terms and (_fitted_terms(before) | _fitted_terms(after)).isdisjoint(terms):
        what = in_a_sentence(TERM_NAMES[terms[0]]) if len(terms) == 1 else "lengths from pots"
        return f"This model does not fit the {what}."
    same_sizes = [row.size for row in before.compositions] == [row.size for row in after.compositions]
    match name:
        case "discard_older_correction" if after.options.discard_series not in ("LNR2", "Sub2"):
            return "Only the LNR2 and Sub2 methods use that correction, and this model fits the discards of neither."
        case "discard_series" if _fit_same_discards(before, after):
            return f"The two series of discards agree to within {_SAME_DISCARDS:.0%} in every year."
        case "trawl_sample_cap" | "pot_sample_cap" if same_sizes:
            return "No sample is large enough to reach the cap."
        case "trawl_sample_share" | "pot_sample_share" if same_sizes:
            return "Every sample is at the cap on its size."
        case "catchability_above_one":
            return "No estimate of a trawl catchability is held back by the limit of 1."
        case "last_year" if before.years == after.years:
            return f"The data end in {after.years[-1]} either way."
        case "mortality_block" if after.options.mortality_block and after.options.mortality_block[0] > after.years[-1]:
            return f"The fit ends in {after.years[-1]}, before those years begin."
        case "retention_by_period" if before.positions.keys() == after.positions.keys():
            return "These data have no change of retention in the years that are fitted."
    return ""


def _cause_in_rule(name: str, after: Result) -> str:
    status = after.status
    match name:
        case "alpha" | "beta" if status.ratio >= 1:
            return "α and β apply only while MMB is below B_MSY."
        case "beta" if status.ratio > status.rule.beta:
            return f"β matters only once MMB falls to that share of B_MSY, and MMB is at {status.ratio:.0%} of it."
        case "fleet_share_first_year" | "fleet_share_last_year" if status.ofl_formula == "council":
            return "Only GMACS's formula shares F among the fleets, and this OFL is by the Council's."
    return ""


def _changed_parameters(before: Model, after: Model, option: str) -> list[Parameter]:
    """Those whose entry in `fixed` or `priors` was made, changed or taken away."""
    names = {name for name, _ in set(getattr(before.options, option)) ^ set(getattr(after.options, option))}
    return [parameter for parameter in after.parameters if parameter.name in names]


def _causes_in_parameters(before: Result, after: Result) -> Iterator[str]:
    old, new = before.fit.model, after.fit.model
    for parameter in _changed_parameters(old, new, "priors"):
        if parameter.role == "fixed":
            yield f"{capital(parameter.quantity.label)} is fixed, so a prior cannot move it."
    uninformed_before = {parameter.name for parameter in old.parameters if parameter.role == "uninformed"}
    for parameter in _changed_parameters(old, new, "fixed"):
        was = before.fit.estimates.get(parameter.name, math.nan)
        label = parameter.quantity.label
        if parameter.name in uninformed_before:
            yield f"No data that are fitted inform {label}."
        elif math.isclose(was, after.fit.estimates[parameter.name], rel_tol=1e-4):
            yield f"{capital(label)} has the value that it had."


def _causes_in_new_parameters(before: Model, after: Fit) -> Iterator[str]:
    """Such as those of a new period."""
    new = [parameter for parameter in after.model.parameters if parameter.name not in before.positions]
    if uninformed := [parameter.quantity.label for parameter in new if parameter.role == "uninformed"]:
        yield f"No data that are fitted inform {listed(uninformed, 2)}."
    estimated = [parameter for parameter in new if parameter.role == "estimated"]
    bounded = [after.model.parameters[position] for position in on_bounds(after)]
    if estimated and all(parameter in bounded for parameter in estimated):
        yield f"Every new estimate is on a bound: {listed((parameter.quantity.label for parameter in estimated), 2)}."


def _causes_in_rows(before: Model, after: Model) -> Iterator[str]:
    def weights(model: Model) -> list[float]:
        return [*map(model.weight, model.indices), *map(model.weight, model.compositions)]

    if before.data.left_out != after.data.left_out and weights(before) == weights(after):
        yield "The model gives those data no weight in the years that it fits."


def _causes(before: Result, after: Result) -> Iterator[str]:
    for name, value in after.scenario.options:
        if value != getattr(before.scenario.options, name):
            yield _cause_in_option(name, before.fit.model, after.fit.model)
    for name, value in after.scenario.harvest:
        if value != getattr(before.scenario.harvest, name):
            yield _cause_in_rule(name, after)
    yield from _causes_in_parameters(before, after)
    yield from _causes_in_new_parameters(before.fit.model, after.fit)
    yield from _causes_in_rows(before.fit.model, after.fit.model)


def say_if_nothing_moved(page: Page, before: Result) -> None:
    """`before` was in view until a field was set. Where no cause is known, the notice says only what was checked."""
    after = page.live
    if after.scenario == before.scenario or not _has_same_advice(before, after):
        return
    same_likelihood = abs(after.fit.nll["total"] - before.fit.nll["total"]) < _SAME_NLL
    if after.fit.held and not same_likelihood:  # which is all that many changes can move while estimates are held
        return
    if after.scenario.spec == before.scenario.spec and not after.fit.held:
        checked = "That change did not move the OFL."
    elif same_likelihood:
        checked = "That change moved neither the OFL nor the likelihood."
    else:
        checked = "That change moved the likelihood, but not the OFL."
    causes = ["The estimates are held, so nothing is refitted."] if after.fit.held else []
    causes += [cause for cause in dict.fromkeys(_causes(before, after)) if cause]
    page.notices.append(Note(" ".join([checked, *causes])))
