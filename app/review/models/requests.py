"""The runs that the Team asks of the author: each as a GMACS folder, and whether an uploaded model is that run."""

import io
import re
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain
from typing import Literal, NamedTuple

from app.review.models.changes import has_own_files
from app.review.naming.names import describe
from app.review.page.page import Page
from app.review.page.results import Result
from app.state.requests import Request
from app.state.view import AskedRun, Scenario
from app.ui.blocks import Note, Tone, sentence
from app.ui.units import Units
from nsrkc_core.changes.folders import folder_changes
from nsrkc_core.changes.record import ModelChange
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.handback.folder import NOTE_NAME, Folder, gmacs_folder
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.model.model import Model, varied_model

_MOST_DIFFERENCES = 6
_LONGEST_FOLDER_NAME = 50
State = Literal["asked", "as asked", "different"]


@lru_cache(maxsize=16)  # it takes a fit or two, and Decision asks at every redraw
def _folder(fit: Fit, rule: HarvestRule) -> Folder | str:
    try:
        return gmacs_folder(fit, rule)
    except InputError as error:
        return " ".join(map(sentence, error.problems))


def folder_of(page: Page, scenario: Scenario) -> Folder | str:
    """The scenario as a GMACS folder, or the reason why it cannot be one."""
    return _folder(page.services.fit(scenario), scenario.harvest)


def _folder_name(name: str) -> str:
    return re.sub(r"[^\w.]+", "_", name, flags=re.ASCII).strip("_.")[:_LONGEST_FOLDER_NAME] or "model"


def zipped_folders(page: Page, scenarios: Iterable[tuple[str, Scenario]]) -> bytes:
    """One that GMACS cannot run gets a folder too, with a note that says what is asked and why there are no files."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        taken: set[str] = set()
        for name, scenario in scenarios:
            stem = _folder_name(name)
            if stem.lower() in taken:
                stem += f"_{len(taken) + 1}"
            taken.add(stem.lower())
            folder, asked = folder_of(page, scenario), describe(scenario, page.services.dataset(scenario))
            if isinstance(folder, str):
                archive.writestr(f"{stem}/{NOTE_NAME}", f"Model {asked} is asked for, but has no files. {folder}\n")
            else:
                for file in folder.files:
                    archive.writestr(f"{stem}/{file.name}", file.content)
    return content.getvalue()


class Answer(NamedTuple):
    """`in_doubt` if the right model came back, but its run is missing or is not ours. `folder` is the stored one.

    `other_last_year` is the last year of the run's data, if that is not the year that was asked for.
    """

    state: State = "asked"
    text: str = ""
    differences: Sequence[str] = ()
    in_doubt: bool = False
    folder: str = ""
    other_last_year: int | None = None

    @property
    def settles_the_request(self) -> bool:
        return self.state == "as asked" and not self.in_doubt


class AnsweredRun(NamedTuple):
    request: Request
    run: AskedRun
    answer: Answer


class _Candidate(NamedTuple):
    name: str
    folder: str
    fit: Fit
    differences: list[ModelChange]


_differences = lru_cache(maxsize=256)(folder_changes)


def _until(model: Model, last_year: int) -> Model:
    return (
        model if model.years[-1] == last_year else varied_model(model.data, model.options.replace(last_year=last_year))
    )


def _is_all_within(page: Page, run: AskedRun, asked: Fit, last_year: int) -> bool:
    """Whether the request changes the model, and does so wholly in the years up to this one."""
    unchanged = folder_of(page, page.as_it_comes(run.scenario))
    if isinstance(unchanged, str):
        return False
    in_all_years = _differences(unchanged.fit.model, asked.model)
    if not in_all_years or unchanged.fit.model.years != asked.model.years:
        return False
    return in_all_years == _differences(_until(unchanged.fit.model, last_year), _until(asked.model, last_year))


def _from_what_was_asked(page: Page, run: AskedRun, asked: Fit, came_back: Fit) -> list[ModelChange]:
    """The author seldom has just the Team's seasons, so the two are compared in the years that both have."""
    last_year = min(asked.model.years[-1], came_back.model.years[-1])
    with suppress(InputError):  # a model may not stand without its later years
        if asked.model.years != came_back.model.years and _is_all_within(page, run, asked, last_year):
            return _differences(_until(asked.model, last_year), _until(came_back.model, last_year))
    return _differences(asked.model, came_back.model)


def _as_asked(candidate: _Candidate, asked: Fit, units: Units) -> Answer:
    years = candidate.fit.model.years
    other_last_year = None if years == asked.model.years else years[-1]
    on_other_data = f", on the data to {other_last_year}" if other_last_year else ""
    text = f"“{candidate.name}” is the model that was asked for{on_other_data}."
    run = reproduction(candidate.fit)
    if run is None or not run.faithful:
        text += f" {run.verdict}" if run else " It came without GMACS's output."
        return Answer("as asked", text, in_doubt=True, folder=candidate.folder)
    if run.printed_ofl is not None:
        ours = units.text(assess(candidate.fit if on_other_data else asked).ofl["length_independent"])
        here = "here on those data" if other_last_year else "here"
        text += f" GMACS found an OFL of {units.cell(run.printed_ofl).text}, against {ours} {here}."
    if run.at_run:
        text += " It ended at another minimum."
    return Answer("as asked", text, in_doubt=bool(run.at_run), folder=candidate.folder, other_last_year=other_last_year)


def _different(candidate: _Candidate) -> Answer:
    lines = [f"{change}." for change in candidate.differences[:_MOST_DIFFERENCES]]
    if left_out := len(candidate.differences) - len(lines):
        lines.append(f"There are {left_out} more.")
    text = f"“{candidate.name}” differs from what was asked for (asked → run):"
    return Answer("different", text, lines, folder=candidate.folder)


def _candidates(page: Page, run: AskedRun, asked: Fit) -> list[_Candidate]:
    """The author's folders as they came, other than the one that was changed, the nearest first."""
    by_folder: dict[str, _Candidate] = {}
    for entry in page.view.entries:
        if entry.scenario and entry.scenario.origin != run.scenario.origin and has_own_files(page, entry.scenario):
            folder = entry.scenario.origin
            fit = page.services.fit(page.services.as_it_comes("gmacs", folder))
            by_folder.setdefault(
                folder, _Candidate(entry.name, folder, fit, _from_what_was_asked(page, run, asked, fit))
            )
    return sorted(
        by_folder.values(), key=lambda candidate: (len(candidate.differences), reproduction(candidate.fit) is None)
    )


def _is_meant_for(page: Page, run: AskedRun, asked: Fit, candidate: _Candidate) -> bool:
    """A new folder that has the request's name, or that changes something which the request changed."""
    if candidate.folder in run.seen:
        return False
    if _folder_name(run.name).lower() in candidate.fit.model.data.name.lower():
        return True
    parent = folder_of(page, page.services.as_it_comes("gmacs", run.scenario.origin))
    if isinstance(parent, str):
        return False
    wanted = {change.subject for change in _differences(parent.fit.model, asked.model)}
    made = {change.subject for change in _differences(parent.fit.model, candidate.fit.model)}
    return bool(wanted & made)


def _fit_asked_for(page: Page, run: AskedRun) -> Fit | None:
    """That of the run's GMACS folder, if it can have one."""
    folder = folder_of(page, run.scenario)
    return None if isinstance(folder, str) else folder.fit


def answers(page: Page) -> list[AnsweredRun]:
    """For each run asked for. A folder that is just what one request asked for is no attempt at another."""
    runs = page.requests.runs()
    fits = [_fit_asked_for(page, run) for run in runs]
    candidates_by_run = [_candidates(page, run, fit) if fit else [] for run, fit in zip(runs, fits, strict=True)]
    taken = {candidate.folder for candidate in chain(*candidates_by_run) if not candidate.differences}

    def answer(run: AskedRun, asked: Fit | None, candidates: list[_Candidate]) -> Answer:
        if asked is None or not candidates:
            return Answer()
        if not candidates[0].differences:
            return _as_asked(candidates[0], asked, page.units)
        for candidate in candidates:
            if candidate.folder not in taken and _is_meant_for(page, run, asked, candidate):
                return _different(candidate)
        return Answer()

    return [
        AnsweredRun(request, run, answer(run, fit, candidates))
        for request, run, fit, candidates in zip(page.requests.for_runs(), runs, fits, candidates_by_run, strict=True)
    ]


def was_run_by_the_author(page: Page, result: Result) -> bool:
    """This very model on these very data: as its own folder, or as a request that has come back."""
    if reproduction(result.fit):
        return True
    return any(
        answer.settles_the_request
        and not answer.other_last_year
        and run.scenario.model_alone() == result.scenario.model_alone()
        for _, run, answer in answers(page)
    )


def answer_notes(page: Page, folders: Collection[str]) -> Iterator[Note]:
    """For the requests that these folders, which have just come, answer."""
    for _, run, answer in answers(page):
        if answer.folder and answer.folder in folders:
            tone: Tone = "good" if answer.settles_the_request else "concern"
            yield Note(f"The run asked for as “{run.name}” is back. {answer.text}", tone, answer.differences)
