"""The runs that the Team asks of the author: each as a GMACS folder, and whether an uploaded model is that run."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache

from app.review.differences import describe
from app.review.page import Page
from app.review.pins import described_as
from app.review.results import LIVE_COLOUR, Result
from app.state.view import ChosenModel, Pin, Scenario
from app.ui.blocks import Note, sentence
from app.ui.units import Units
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.result import Fit
from nsrkc_core.handback.differences import model_differences
from nsrkc_core.handback.folder import NOTE_NAME, Folder, gmacs_folder
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.rule import HarvestRule

_MOST_DIFFERENCES = 6


@lru_cache(maxsize=16)  # it takes a fit or two, and Decision asks at every redraw
def _folder(fit: Fit, rule: HarvestRule) -> Folder | str:
    try:
        return gmacs_folder(fit, rule)
    except InputError as error:
        return " ".join(map(sentence, error.problems))


def folder_of(page: Page, scenario: Scenario) -> Folder | str:
    """Or why there is none."""
    return _folder(page.services.fit(scenario), scenario.harvest)


def zipped_folders(page: Page, scenarios: Iterable[tuple[str, Scenario]]) -> bytes:
    """One that GMACS cannot run gets a folder too, with a note that says what is asked and why there are no files."""
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        taken: set[str] = set()
        for name, scenario in scenarios:
            stem = re.sub(r"[^\w.]+", "_", name, flags=re.ASCII).strip("_.")[:50] or "model"
            stem += f"_{len(taken) + 1}" * (stem.lower() in taken)
            taken.add(stem.lower())
            folder, asked = folder_of(page, scenario), describe(scenario, page.services.dataset(scenario))
            if isinstance(folder, str):
                archive.writestr(f"{stem}/{NOTE_NAME}", f"Model {asked} is asked for, but has no files. {folder}\n")
            else:
                for file in folder.files:
                    archive.writestr(f"{stem}/{file.name}", file.content)
    return content.getvalue()


def request_in_words(page: Page, request: ChosenModel, units: Units) -> str:
    result = Result(request.name, LIVE_COLOUR, request.scenario, page.services.fit(request.scenario))
    status, model = result.status, described_as(page, request.scenario)
    named = model if model == request.name else f"“{request.name}” ({model})"
    return (
        f"The Team asks the author to run {named}. Here that gives a B_MSY of {units.text(status.bmsy, 2)}, an MMB of "
        f"{units.cell(status.mmb, 2).text} and a length-independent OFL of "
        f"{units.cell(status.ofl['length_independent']).text} for {status.year}."
    )


def _as_asked(request: ChosenModel, pin: Pin, fit: Fit, asked: Fit, units: Units) -> Note:
    text, run = f"“{pin.name}” is the model that was asked for as “{request.name}”.", reproduction(fit)
    if run is None:
        return Note(f"{text} It came without GMACS's output.", "concern")
    if not run.faithful:
        return Note(f"{text} {run.verdict}", "concern")
    ours = units.text(assess(asked).ofl["length_independent"])
    printed = next((pair.printed for pair in run.pairs if pair.name == "OFL"), None)
    found = "" if printed is None else f" GMACS found an OFL of {units.cell(printed).text}, against {ours} here."
    return Note(text + found + " It ended at another minimum." * bool(run.at_run), "concern" if run.at_run else "good")


def answer_to(page: Page, request: ChosenModel, pins: Iterable[Pin]) -> Note | None:
    """About the nearest of these pins that is an author's folder as it came, other than the one that was changed."""
    folders = [
        (pin, page.services.fit(pin.scenario))
        for pin in pins
        if pin.scenario
        and pin.scenario.origin != request.scenario.origin
        and pin.scenario == page.as_it_comes(pin.scenario)
    ]
    folders = [(pin, fit) for pin, fit in folders if fit.model.configuration and fit.model.configuration.from_files]
    if not folders or isinstance(asked := folder_of(page, request.scenario), str):
        return None
    differing = [(model_differences(asked.fit.model, fit.model), pin, fit) for pin, fit in folders]
    found, pin, fit = min(differing, key=lambda own: (len(own[0]), reproduction(own[2]) is None))
    if not found:
        return _as_asked(request, pin, fit, asked.fit, page.units)
    more = [f"There are {len(found) - _MOST_DIFFERENCES} more."] * (len(found) > _MOST_DIFFERENCES)
    text = f"The run asked for as “{request.name}” has not come back yet. The nearest is “{pin.name}” (asked → run):"
    return Note(text, "concern", [*found[:_MOST_DIFFERENCES], *more])


def answers(page: Page, pins: Iterable[Pin]) -> Iterator[Note]:
    own = list(pins)
    return filter(None, (answer_to(page, request, own) for request in page.view.decision.asked))
