"""The author's GMACS folders, each as a pin under its own name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from app.review.actions import Action, GoTo
from app.review.changes import has_own_files
from app.review.page import Page
from app.review.pins import with_pin, without_pins
from app.review.requests import answers
from app.state.view import MAX_PINS, PRESET_PINS, Scenario, StoredId, View
from app.ui.blocks import Button, Note, Upload
from nsrkc_core.dataset.cautions import cautions
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import InputError, Problem, listed
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.gmacs.folder import GmacsFolder, read_gmacs_models
from nsrkc_core.inputs.gmacs.output import GmacsRun

_USUAL_BASELINE = "base"
_WITHOUT_SETTINGS = "GMACS form"


class _Wanted(NamedTuple):
    name: str
    scenario: Scenario | None = None
    run: str | None = None


class _Outcome(NamedTuple):
    """The first of `pins` is the folder's own, and any other is needed to show its run. `said` is what is amiss."""

    name: str
    pins: list[_Wanted]
    said: Note | None = None
    stored_id: str = ""


class UseFolderData(Action):
    """For a folder whose own model is not followed. Only the assessment's form can then fit its data."""

    name = "use_folder_data"
    data: StoredId

    def apply(self, page: Page) -> None:
        model = page.view.live.model if page.view.live.options.form == "admb" else "21.0"
        page.show(page.view.replace(live=page.services.as_it_comes(model, self.data)))
        text = (
            f"The numbers now shown are those of Model {model} on the data of {page.data.name}, and not the author's."
        )
        page.notices.append(Note(text, "concern"))


def folder_offer(action: str) -> Note:
    buttons = [Upload("Choose a folder", action, folder=True), Upload("Choose zips", action, ".zip", multiple=True)]
    text = "Bring the author's GMACS models, as a folder, a folder of them or zips. Each is pinned under its own name."
    return Note(text, buttons=buttons)


def _output(page: Page, name: str, run_id: str) -> _Wanted:
    alone = f"GMACS {page.services.store.run(run_id).last_year}"
    return _Wanted(alone if name == _WITHOUT_SETTINGS else f"{name}, GMACS's output", run=run_id)


def _refused(page: Page, name: str, stored_id: str, error: InputError, run: str | None) -> _Outcome:
    pinned = " Its own output is pinned." if run else ""
    causes = [str(problem) for problem in error.problems if problem.file] or [str(error)]
    button = Button("Use its data with our models", UseFolderData(data=stored_id))
    note = Note(
        f"{name} is not refitted, because its files hold what this product does not follow.{pinned}",
        "bad",
        causes,
        [button],
    )
    return _Outcome(name, [_output(page, name, run)] if run else [], note, stored_id)


def _outcome(page: Page, name: str, stored_id: str, run_id: str | None) -> _Outcome:
    try:
        scenario = page.services.as_it_comes("gmacs", stored_id)
        found = reproduction(fit := page.services.fit(scenario))
    except InputError as error:
        return _refused(page, name, stored_id, error, run_id)
    pins = [_Wanted(name, scenario)]
    if found and found.at_run:
        pins.append(_Wanted(f"{name}, as run", scenario.replace(options=found.at_run.model.options)))
    elif run_id and not (found and found.faithful):
        pins.append(_output(page, name, run_id))
    said = found.verdict if found and len(pins) > 1 else "" if fit.converged else "Its fit failed."
    return _Outcome(name, pins, Note(f"{name}: {said}", "concern") if said else None, stored_id)


def _stored_outcome(page: Page, folder: GmacsFolder) -> _Outcome:
    store = page.services.store
    stored_id = store.add_dataset(folder.data)
    return _outcome(page, folder.data.name, stored_id, store.add_run(folder.run) if folder.run else None)


def _without_presets(view: View) -> View:
    """Those that the Team has neither renamed nor decided on."""
    chosen = view.decision.chosen
    usual = {(pin.name, pin.scenario.options) for pin in PRESET_PINS if pin.scenario}
    slots = {pin.slot for pin in view.pins if pin.scenario and (pin.name, pin.scenario.options) in usual}
    return without_pins(view, slots - {chosen.slot if chosen else -1})


def _with_outcomes(view: View, outcomes: Sequence[_Outcome]) -> tuple[View, list[str]]:
    """Every folder's own pin goes before any second one. Also the names for which there was no room."""
    crowded_out = []
    for wanted in (
        *(pin for own in outcomes for pin in own.pins[:1]),
        *(pin for own in outcomes for pin in own.pins[1:]),
    ):
        if any((pin.scenario, pin.run) == wanted[1:] for pin in view.pins):
            continue
        if len(view.pins) < MAX_PINS:
            view = with_pin(view, *wanted)
        else:
            crowded_out.append(wanted.name)
    return view, crowded_out


def _show(page: Page, outcomes: Sequence[_Outcome]) -> list[str]:
    """The Team's first folders also bring the baseline. Gives the names for which there was no room.

    A lone folder that is not refitted brings its data, unless they would displace another of the author's models.
    """
    outcomes = sorted(outcomes, key=lambda own: own.name.lower() != _USUAL_BASELINE)
    models = [own.pins[0].scenario for own in outcomes if own.pins and own.pins[0].scenario]
    view, crowded_out = _with_outcomes(_without_presets(page.view) if models else page.view, outcomes)
    if models:
        had_own = any(pin.scenario and pin.scenario.options.form == "gmacs" for pin in page.view.pins)
        first = next((pin.slot for pin in view.pins if pin.scenario == models[0]), view.baseline)
        view = view.replace(live=models[0], baseline=view.baseline if had_own else first)
    page.show(view)
    if models:
        GoTo(tab="compare", section="table").apply(page)
    elif len(outcomes) == 1 and not has_own_files(page, view.live):
        UseFolderData(data=outcomes[0].stored_id).apply(page)
    return crowded_out


def _announce(
    page: Page, outcomes: Sequence[_Outcome], problems: Sequence[Problem], crowded_out: Sequence[str]
) -> None:
    refitted = [own for own in outcomes if own.pins and own.pins[0].scenario and own.name not in crowded_out]
    if refitted:
        found = (reproduction(page.services.fit(own.pins[0].scenario)) for own in refitted if own.pins[0].scenario)
        matching = sum(bool(own and own.faithful) for own in found)
        which = (
            "It reproduces this folder's run."
            if len(refitted) == 1
            else f"{matching} of them reproduce their own runs."
        )
        text = f"Refitted and pinned: {listed((own.name for own in refitted), MAX_PINS)}. {which * bool(matching)}"
        details = [Button("By quantity and term", GoTo(tab="compare", section="table"))] * (
            page.display.tab != "compare"
        )
        page.notices.append(Note(text.strip(), "good", buttons=details * bool(matching)))
    for own in outcomes:
        if own.said:  # its button offers its data
            page.notices.append(replace(own.said, buttons=()) if own.stored_id == page.view.live.data else own.said)
    doubts = list(
        dict.fromkeys(str(doubt) for own in outcomes for doubt in cautions(page.services.store.dataset(own.stored_id)))
    )
    notes = (
        Note(f"There is room for {MAX_PINS} pins, so these are not pinned.", "concern", crowded_out),
        Note("These folders' data could not be read.", "bad", [str(problem) for problem in problems]),
        Note("Please check these values.", "concern", doubts),
    )
    page.notices += [note for note in notes if note.details]


def pin_run_and_refit(page: Page, run: GmacsRun) -> None:
    """Of the live data, which have just come with a run but without its settings."""
    outcome = _outcome(page, _WITHOUT_SETTINGS, page.view.live.data, page.services.store.add_run(run))
    view, crowded_out = _with_outcomes(page.view, [outcome._replace(pins=outcome.pins[::-1])])
    page.show(view)
    _announce(page, [outcome], [], crowded_out)


def pin_folders(page: Page, files: Sequence[File], name: str) -> bool:
    """False if the files hold no GMACS model."""
    if (found := read_gmacs_models(files, name)) is None:
        return False
    problems = [problem for own in found.unread for problem in own.problems]
    outputs = [(own.name, page.services.store.add_run(own.run)) for own in found.unread if own.run]
    if not found.folders and not outputs:
        raise InputError(problems)
    outcomes = [_stored_outcome(page, folder) for folder in found.folders]
    crowded_out = _show(page, outcomes)
    view, more = _with_outcomes(page.view, [_Outcome(own, [_output(page, own, run)]) for own, run in outputs])
    page.show(view)
    _announce(page, outcomes, problems, [*crowded_out, *more])
    for data in (folder.data for folder in found.folders):
        page.notices += [
            Note(f"{data.name}: {remark}", "concern") for remark in (data.gmacs.remarks if data.gmacs else ())
        ]
    if found.passed_over:
        page.notices.append(
            Note("No model uses these files, so they were not read.", "", found.passed_over, folded=True)
        )
    new = {own.stored_id for own in outcomes}
    page.notices += answers(page, (pin for pin in page.view.pins if pin.scenario and pin.scenario.data in new))
    return True
