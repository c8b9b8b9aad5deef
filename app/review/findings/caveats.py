"""What must go with a model's numbers wherever they are quoted, apart from the checks on its fit."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from app.review.findings.finding import ReviewFinding
from app.review.findings.overfishing import empty_catches
from app.review.page.page import Page
from app.review.page.results import Result
from nsrkc_core.dataset.gmacs.detail import NO_SETTINGS
from nsrkc_core.diagnostics.reproduction import Reproduction, reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.model.presets import PRESETS

GMACS = "GMACS"
STARTING_VALUES = "Starting values"
HANDLING = "Handling mortality"
OLDER_DATA = "Older data"
_MOST_LIKELY_RECAPTURES = 50_000  # the assessment has about 2,000


class Evidence(NamedTuple):
    """That we reproduce GMACS: on this very model, on it before its data changed, or on the folder that it varies."""

    reproduction: Reproduction
    of: Literal["itself", "earlier data", "parent"]


def gmacs_evidence(page: Page, result: Result) -> Evidence | None:
    if not result.fit.model.is_gmacs:
        return None
    if of_itself := reproduction(result.fit):
        return Evidence(of_itself, "itself")
    scenario = result.scenario
    detail = page.services.store.dataset(scenario.origin).gmacs
    if not detail or not detail.printed:
        return None
    try:
        as_it_came = page.services.as_it_comes("gmacs", scenario.origin)
        of_origin = reproduction(page.services.fit(as_it_came))
    except InputError:
        return None
    if of_origin is None:
        return None
    same_model = scenario.options == as_it_came.options and not (scenario.left_out or scenario.held_at)
    return Evidence(of_origin, "earlier data" if same_model else "parent")


def is_behind(page: Page, result: Result) -> bool:
    return result.status.year < page.latest_year


def _reproduction_finding(evidence: Evidence) -> ReviewFinding:
    lead = {"itself": "", "earlier data": "Before its data changed: ", "parent": "Of the folder that this varies: "}
    message = lead[evidence.of] + evidence.reproduction.verdict
    if evidence.reproduction.is_the_run:
        return ReviewFinding(GMACS, "pass", message)
    model = {
        "itself": "this model",
        "earlier data": "this model on its earlier data",
        "parent": "the model that this one varies",
    }
    for_the_record = f"The Team's refit of {model[evidence.of]} does not give the numbers of the author's GMACS run."
    return ReviewFinding(GMACS, "concern", message, for_the_record)


def _of_gmacs(page: Page, result: Result) -> Iterator[ReviewFinding]:
    if evidence := gmacs_evidence(page, result):
        yield _reproduction_finding(evidence)
    detail = result.fit.model.data.gmacs
    if not detail or not result.fit.model.is_gmacs:
        return
    if detail.lacks_settings and not evidence:
        for_the_record = "The author's settings were not available, so this may not be the author's model."
        yield ReviewFinding(GMACS, "concern", NO_SETTINGS, for_the_record)
    if detail.lacks:
        for_the_record = "The Team's refit leaves out part of the author's model, which made no difference to that run."
        yield ReviewFinding("Setting not followed", "concern", detail.what_it_lacks, for_the_record)
    for remark in detail.remarks:
        for_the_record = "The author's files for this model left room for doubt, and the author should confirm them."
        yield ReviewFinding("Its folder", "concern", remark, for_the_record)


def _concern(check: str, text: str) -> ReviewFinding:
    """One that is already in words fit for the record."""
    return ReviewFinding(check, "concern", text, text)


def _of_the_tags(result: Result) -> Iterator[ReviewFinding]:
    """A folder that is written here may count recaptures in thousandths, which only its own control file undoes."""
    recaptures = sum(group.size * group.emphasis for group in result.fit.model.tags if group.used)
    if recaptures * result.scenario.options.weight_tag > _MOST_LIKELY_RECAPTURES:
        for_the_record = f"The fit counts {recaptures:,.0f} tag recoveries, which outweigh all the other data."
        cause = "A GMACS folder that was written here may count them in thousandths. If so, weight them by 0.001."
        yield ReviewFinding("Tag recoveries", "concern", f"{for_the_record} {cause}", for_the_record)


def caveats(page: Page, result: Result) -> Iterator[ReviewFinding]:
    scenario = result.scenario
    year = result.fit.model.years[-1]
    if is_behind(page, result):
        text = f"Its data end in {year}, so its OFL is for {year + 1}. Other models of this review give one for"
        yield _concern(OLDER_DATA, f"{text} {page.latest_year}.")
    yield from _of_gmacs(page, result)
    yield from _of_the_tags(result)
    if scenario.options.start:
        text = "This is another minimum than the one that the usual starting values lead to."
        for_the_record = "The model has more than one solution, and this is not the one that it usually reaches."
        yield ReviewFinding(STARTING_VALUES, "concern", text, for_the_record)
    model = scenario.options.handling_mortality
    ofl = scenario.harvest.handling_mortality
    if model != ofl:
        text = f"Handling mortality differs: {model:g} in the model and the discard estimates, but {ofl:g} in the OFL."
        yield _concern(HANDLING, text)
    if inferred := PRESETS[scenario.model].inferred:
        text = f"Model {scenario.model} is inferred: {inferred}."
        for_the_record = f"The assessment does not fully describe Model {scenario.model}, so its settings are inferred."
        yield ReviewFinding("Inferred model", "concern", text, for_the_record)
    if empty := empty_catches(result.fit, year):
        text = f"The data have no {' or '.join(empty)} catch for {year}, so the model takes it as 0."
        yield _concern("Empty catch", text)
