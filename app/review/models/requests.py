"""The runs that the Team asks of the author: each as a GMACS folder, and whether an uploaded model is that run."""

import io
import re
import zipfile
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from app.review.models.changes import has_own_files
from app.review.naming.names import describe
from app.review.page.page import Page
from app.state.deliberation import month_in_words, this_month
from app.state.view import AskedRun, Scenario
from app.ui.blocks import Note, Tone, sentence
from app.ui.units import Units
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.handback.differences import model_differences
from nsrkc_core.handback.folder import NOTE_NAME, Folder, gmacs_folder
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule

_MOST_DIFFERENCES = 6
State = Literal["asked", "as asked", "different"]


@lru_cache(maxsize=16)  # it takes a fit or two, and Decision asks at every redraw
def _folder(fit: Fit, rule: HarvestRule) -> Folder | str:
    try:
        return gmacs_folder(fit, rule)
    except InputError as error:
        return " ".join(map(sentence, error.problems))


def folder_of(page: Page, scenario: Scenario) -> Folder | str:
    """Or why there is none."""
    return _folder(page.services.fit(scenario), scenario.harvest)


def _folder_name(name: str) -> str:
    return re.sub(r"[^\w.]+", "_", name, flags=re.ASCII).strip("_.")[:50] or "model"


def zipped_folders(page: Page, scenarios: Iterable[tuple[str, Scenario]]) -> bytes:
    """One that GMACS cannot run gets a folder too, with a note that says what is asked and why there are no files."""
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        taken: set[str] = set()
        for name, scenario in scenarios:
            stem = _folder_name(name)
            stem += f"_{len(taken) + 1}" * (stem.lower() in taken)
            taken.add(stem.lower())
            folder, asked = folder_of(page, scenario), describe(scenario, page.services.dataset(scenario))
            if isinstance(folder, str):
                archive.writestr(f"{stem}/{NOTE_NAME}", f"Model {asked} is asked for, but has no files. {folder}\n")
            else:
                for file in folder.files:
                    archive.writestr(f"{stem}/{file.name}", file.content)
    return content.getvalue()


def request_in_words(page: Page, request: AskedRun, units: Units) -> str:
    status, model = (
        page.services.status(request.scenario),
        describe(request.scenario, page.services.dataset(request.scenario)),
    )
    named = model if model == request.name else f"“{request.name}” ({model})"
    asks = f"The {request.by} asks"
    if request.month not in (None, this_month()):
        asks = f"In {month_in_words(request.month)} the {request.by} asked"
    return (
        f"{asks} the author to run {named}. Here that gives a B_MSY of {units.text(status.bmsy, 2)}, "
        f"an MMB of {units.cell(status.mmb, 2).text} and a length-independent OFL of "
        f"{units.cell(status.ofl['length_independent']).text} for {status.year}."
    )


class Answer(NamedTuple):
    """`in_doubt` if the right model came back, but its run is missing or is not ours. `folder` is the stored one."""

    state: State = "asked"
    text: str = ""
    differences: Sequence[str] = ()
    in_doubt: bool = False
    folder: str = ""


class _Candidate(NamedTuple):
    name: str
    folder: str
    fit: Fit
    differences: list[str]


_differences = lru_cache(maxsize=256)(model_differences)


def _as_asked(found: _Candidate, asked: Fit, units: Units) -> Answer:
    text, run = f"“{found.name}” is the model that was asked for.", reproduction(found.fit)
    if run is None or not run.faithful:
        text += f" {run.verdict}" if run else " It came without GMACS's output."
        return Answer("as asked", text, (), True, found.folder)
    ours = units.text(assess(asked).ofl["length_independent"])
    printed = next((pair.printed for pair in run.pairs if pair.name == "OFL"), None)
    text += "" if printed is None else f" GMACS found an OFL of {units.cell(printed).text}, against {ours} here."
    return Answer(
        "as asked", text + " It ended at another minimum." * bool(run.at_run), (), bool(run.at_run), found.folder
    )


def _candidates(page: Page, request: AskedRun, asked: Fit) -> list[_Candidate]:
    """The author's folders as they came, other than the one that was changed, the nearest first."""
    found: dict[str, _Candidate] = {}
    for entry in page.view.entries:
        if entry.scenario and entry.scenario.origin != request.scenario.origin and has_own_files(page, entry.scenario):
            fit = page.services.fit(page.services.as_it_comes("gmacs", folder := entry.scenario.origin))
            found.setdefault(folder, _Candidate(entry.name, folder, fit, _differences(asked.model, fit.model)))
    return sorted(found.values(), key=lambda own: (len(own.differences), reproduction(own.fit) is None))


def _is_meant_for(page: Page, request: AskedRun, asked: Fit, found: _Candidate) -> bool:
    """A new folder that has the request's name, or that changes something which the request changed."""
    if found.folder in request.seen:
        return False
    if _folder_name(request.name).lower() in found.fit.model.data.name.lower():
        return True
    parent = folder_of(page, page.services.as_it_comes("gmacs", request.scenario.origin))
    if isinstance(parent, str):
        return False
    wanted, made = (
        {line.partition(":")[0] for line in _differences(parent.fit.model, own.model)} for own in (asked, found.fit)
    )
    return bool(wanted & made)


def answers(page: Page) -> list[Answer]:
    """For each request. A folder that is just what one request asked for is no attempt at another."""
    folders = [folder_of(page, request.scenario) for request in page.view.decision.asked]
    fits = [None if isinstance(folder, str) else folder.fit for folder in folders]
    nearest = [
        _candidates(page, request, fit) if fit else []
        for request, fit in zip(page.view.decision.asked, fits, strict=True)
    ]
    taken = {own.folder for found in nearest for own in found if not own.differences}

    def answer(request: AskedRun, asked: Fit, found: list[_Candidate]) -> Answer:
        if not found[0].differences:
            return _as_asked(found[0], asked, page.units)
        if not (
            meant := [own for own in found if own.folder not in taken and _is_meant_for(page, request, asked, own)]
        ):
            return Answer()
        lines = meant[0].differences
        more = [f"There are {len(lines) - _MOST_DIFFERENCES} more."] * (len(lines) > _MOST_DIFFERENCES)
        text = f"“{meant[0].name}” differs from what was asked for (asked → run):"
        return Answer("different", text, [*lines[:_MOST_DIFFERENCES], *more], folder=meant[0].folder)

    return [
        answer(request, fit, found) if fit and found else Answer()
        for request, fit, found in zip(page.view.decision.asked, fits, nearest, strict=True)
    ]


def answer_notes(page: Page, folders: Collection[str]) -> Iterator[Note]:
    """For the requests that these folders, which have just come, answer."""
    for request, answer in zip(page.view.decision.asked, answers(page), strict=True):
        if answer.folder and answer.folder in folders:
            tone: Tone = "good" if answer.state == "as asked" and not answer.in_doubt else "concern"
            yield Note(f"The run asked for as “{request.name}” is back. {answer.text}", tone, answer.differences)
