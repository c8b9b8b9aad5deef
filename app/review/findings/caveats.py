"""What must go with a model's numbers wherever they are quoted, apart from the checks on its fit."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from app.review.findings.overfishing import empty_catches
from app.review.page.page import Page
from app.review.page.results import Result
from nsrkc_core.dataset.gmacs.detail import NO_SETTINGS
from nsrkc_core.diagnostics.reproduction import Reproduction, reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.health import Finding
from nsrkc_core.model.presets import PRESETS

GMACS = "GMACS"
STARTING_VALUES = "Starting values"
HANDLING = "Handling mortality"
OLDER_DATA = "Older data"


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


def _of_gmacs(page: Page, result: Result) -> Iterator[Finding]:
    evidence = gmacs_evidence(page, result)
    detail = result.fit.model.data.gmacs
    if evidence:
        lead = {"itself": "", "earlier data": "Before its data changed: ", "parent": "Of the folder that this varies: "}
        yield Finding(
            GMACS,
            "pass" if evidence.reproduction.is_the_run else "concern",
            lead[evidence.of] + evidence.reproduction.verdict,
        )
    elif detail and detail.lacks_settings and result.fit.model.is_gmacs:
        yield Finding(GMACS, "concern", NO_SETTINGS)
    if detail and result.fit.model.is_gmacs:
        if detail.lacks:
            yield Finding("Setting not followed", "concern", detail.what_it_lacks)
        for remark in detail.remarks:
            yield Finding("Its folder", "concern", remark)


def caveats(page: Page, result: Result) -> Iterator[Finding]:
    scenario = result.scenario
    year = result.fit.model.years[-1]
    if is_behind(page, result):
        text = f"Its data end in {year}, so its OFL is for {year + 1}. Other models of this review give one for"
        yield Finding(OLDER_DATA, "concern", f"{text} {page.latest_year}.")
    yield from _of_gmacs(page, result)
    if scenario.options.start:
        text = "This is another minimum than the one that the usual starting values lead to."
        yield Finding(STARTING_VALUES, "concern", text)
    model = scenario.options.handling_mortality
    ofl = scenario.harvest.handling_mortality
    if model != ofl:
        text = f"Handling mortality differs: {model:g} in the model and the discard estimates, but {ofl:g} in the OFL."
        yield Finding(HANDLING, "concern", text)
    if inferred := PRESETS[scenario.model].inferred:
        yield Finding("Inferred model", "concern", f"Model {scenario.model} is inferred: {inferred}.")
    if empty := empty_catches(result.fit, year):
        text = f"The data have no {' or '.join(empty)} catch for {year}, so the model takes it as 0."
        yield Finding("Empty catch", "concern", text)
