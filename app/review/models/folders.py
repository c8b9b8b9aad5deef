"""The author's GMACS folders, each as a model of the list under its own name."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from app.review.models.changes import has_own_files
from app.review.models.listing import show_preset, showing, with_entry, without_entries
from app.review.models.requests import answer_notes
from app.review.page.actions import Action, GoTo
from app.review.page.page import Page
from app.services.store import Store
from app.state.view import MAX_MODELS, ModelEntry, Scenario, StoredId, View
from app.ui.blocks import Button, Note, Upload
from nsrkc_core.dataset.cautions import cautions
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import InputError, Problem, listed
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.gmacs.folder import read_gmacs_models
from nsrkc_core.inputs.gmacs.output import GmacsRun
from nsrkc_core.model.presets import PRESETS, preset

_USUAL_BASELINE = "base"
_WITHOUT_SETTINGS = "GMACS form"


class _Wanted(NamedTuple):
    """An entry that is still to be put in the list."""

    name: str
    scenario: Scenario | None = None
    run: str | None = None
    data: str | None = None


class _Outcome(NamedTuple):
    """The first of `entries` is the folder's own, and any other is needed to show its run. `said` is what is amiss."""

    name: str
    entries: list[_Wanted]
    said: Sequence[str] = ()
    stored_id: str = ""
    is_reproduced: bool = False

    @property
    def scenario(self) -> Scenario | None:
        return self.entries[0].scenario if self.entries else None


class UseFolderData(Action):
    """For a folder whose own model is not followed, or a question that only the assessment's form can answer."""

    name = "use_folder_data"
    data: StoredId
    model: Literal["22.0"] | None = None

    def apply(self, page: Page) -> None:
        live = page.view.live
        model = self.model or (live.model if live.options.form == "admb" else "21.0")
        show_preset(page, model, self.data, live.origin if self.data == live.data else self.data)
        text = (
            f"The numbers now shown are those of Model {model} on the data of {page.data.name}, and not the author's."
        )
        page.notices.append(Note(text, "concern"))


def folder_buttons(action: str) -> list[Upload]:
    return [Upload("Choose a folder", action, folder=True), Upload("Choose zips", action, ".zip", multiple=True)]


def why_not_refitted(page: Page, stored_id: str | None) -> list[str]:
    try:
        if stored_id:
            page.services.fit(page.services.as_it_comes("gmacs", stored_id))
    except InputError as error:
        return [str(problem) for problem in error.problems if problem.file] or [str(error)]
    return []


def _not_refitted(name: str, stored_id: str, run_id: str | None, causes: list[str]) -> _Outcome:
    said = f"{name} is not refitted, because its files hold what this product does not follow."
    if not run_id:
        return _Outcome(name, [], [said, *causes], stored_id)
    output = _Wanted(name, run=run_id, data=stored_id)
    return _Outcome(name, [output], [f"{said} Its own output is shown.", *causes], stored_id)


def _outcome(page: Page, name: str, stored_id: str, run_id: str | None, is_folder: bool = True) -> _Outcome:
    if causes := why_not_refitted(page, stored_id):
        return _not_refitted(name, stored_id, run_id, causes)
    scenario = page.services.as_it_comes("gmacs", stored_id)
    fit = page.services.fit(scenario)
    check = reproduction(fit)
    detail = fit.model.data.gmacs
    is_reproduced = bool(check and check.faithful)
    is_stale = bool(detail and detail.printed and detail.printed.mismatch and not detail.lacks_settings)

    entries = [_Wanted(name, scenario)]
    if check and check.at_run:
        entries.append(_Wanted(f"{name}, as run", scenario.replace(options=check.at_run.model.options)))
    elif run_id and not is_reproduced and not is_stale:
        output_name = f"{name}, GMACS's output" if is_folder else f"GMACS {page.services.store.run(run_id).last_year}"
        entries.append(_Wanted(output_name, run=run_id))

    amiss = []
    if check and not check.is_the_run:
        amiss.append(check.verdict)
    elif not fit.converged:
        amiss.append("Its fit failed.")
    if detail:
        amiss += [detail.what_it_lacks, *detail.remarks]
    return _Outcome(name, entries, [f"{name}: {text}" for text in amiss if text], stored_id, is_reproduced)


def _without_presets(view: View, store: Store) -> View:
    """Those that the Team has neither renamed, marked nor decided on."""
    kept = {view.accepted, view.preferred}
    if view.decision.chosen:
        kept.add(view.decision.chosen.slot)
    usual = (
        entry
        for entry in view.entries
        if entry.scenario and entry.name in PRESETS and entry.scenario.options == preset(entry.name)
    )
    return without_entries(view, {entry.slot for entry in usual} - kept, store)


def _entry_of(view: View, wanted: _Wanted) -> ModelEntry | None:
    return next((entry for entry in view.entries if (entry.scenario, entry.run) == (wanted.scenario, wanted.run)), None)


def _with_outcomes(view: View, outcomes: Sequence[_Outcome]) -> tuple[View, list[str]]:
    """Every folder's own entry goes before any second one. Also the names for which there was no room."""
    crowded_out = []
    for place in (0, 1):
        for outcome in outcomes:
            if place >= len(outcome.entries) or _entry_of(view, outcome.entries[place]):
                continue
            wanted = outcome.entries[place]
            parent = _entry_of(view, outcome.entries[0])
            if len(view.entries) == MAX_MODELS:
                crowded_out.append(wanted.name)
                continue
            view = with_entry(view, wanted.name, wanted.scenario, run=wanted.run, data=wanted.data)
            added = view.entries[-1].replace(parent=parent.slot if parent else None)
            view = view.replace(entries=[*view.entries[:-1], added])
    return view, crowded_out


def _show(page: Page, outcomes: Sequence[_Outcome]) -> list[str]:
    """The Team's first folders also bring the baseline. Gives the names for which there was no room.

    A lone folder with neither a refit nor an output brings its data, unless the author's other models are in view.
    """
    refitted = [outcome for outcome in outcomes if outcome.scenario]
    had_folders = any(entry.scenario and has_own_files(page, entry.scenario) for entry in page.view.entries)
    keeps_baseline = had_folders or page.view.refitted_entry(page.view.accepted)
    view = _without_presets(page.view, page.services.store) if refitted else page.view
    view, crowded_out = _with_outcomes(view, outcomes)
    firsts = (_entry_of(view, outcome.entries[0]) for outcome in (*refitted, *outcomes) if outcome.entries)
    if first := next(filter(None, firsts), None):
        view = showing(view, first).replace(baseline=view.baseline if keeps_baseline or first.run else first.slot)
    page.show(view)
    if first:
        GoTo(tab="compare", section="table").apply(page)
    elif len(outcomes) == 1 and not outcomes[0].entries and not has_own_files(page, view.live):
        UseFolderData(data=outcomes[0].stored_id).apply(page)
    return crowded_out


def _summary(outcomes: Sequence[_Outcome], passed_over: Sequence[str]) -> Note:
    """One line. What is amiss with a model stays in its row of the scorecard."""
    refitted = [outcome.name for outcome in outcomes if outcome.scenario]
    others = [outcome.name for outcome in outcomes if not outcome.scenario]
    reproduced = sum(outcome.is_reproduced for outcome in outcomes)
    sentences = []
    if refitted:
        sentences.append(f"Refitted {listed(refitted, 5)}.")
    if reproduced > 1:
        sentences.append(f"{reproduced} reproduce their GMACS runs.")
    elif reproduced == 1:
        sentences.append("It reproduces its GMACS run." if len(refitted) == 1 else "1 reproduces its GMACS run.")
    if others:
        sentences.append(f"Not refitted: {listed(others, 3)}.")
    text = " ".join(sentences)

    details = [line for outcome in outcomes for line in outcome.said]
    if passed_over:
        details += ["No model uses these files, so they were not read:", *passed_over]
    if any(not outcome.entries for outcome in outcomes):  # it has no row, so only this note says what is amiss
        return Note(text, "bad", details, folded=False)
    return Note(text, "" if details else "good", details, folded=bool(details))


def _warnings(
    page: Page, outcomes: Sequence[_Outcome], problems: Sequence[Problem], crowded_out: list[str]
) -> list[Note]:
    stored = (page.services.store.dataset(outcome.stored_id) for outcome in outcomes if outcome.stored_id)
    doubts = list(dict.fromkeys(str(doubt) for data in stored for doubt in cautions(data)))
    notes = (
        Note(f"The list has room for {MAX_MODELS} models, so these are not in it.", "concern", crowded_out),
        Note("These folders' data could not be read.", "bad", [str(problem) for problem in problems]),
        Note("Please check these values.", "concern", doubts),
    )
    return [note for note in notes if note.details]


def add_output_and_refit(page: Page, run: GmacsRun) -> None:
    """Of the data in view, which have just come with a run but without its settings."""
    outcome = _outcome(page, _WITHOUT_SETTINGS, page.view.live.data, page.services.store.add_run(run), is_folder=False)
    view, crowded_out = _with_outcomes(page.view, [outcome])
    page.show(view)
    page.notices += [_summary([outcome], ()), *_warnings(page, [], [], crowded_out)]


def add_folders(page: Page, files: Sequence[File], name: str) -> bool:
    """False if the files hold no GMACS model."""
    if (models := read_gmacs_models(files, name)) is None:
        return False
    store = page.services.store
    outcomes = []
    for folder in sorted(models.folders, key=lambda folder: folder.data.name.lower() != _USUAL_BASELINE):
        stored_id = store.add_dataset(folder.data)
        run_id = store.add_run(folder.run) if folder.run else None
        outcomes.append(_outcome(page, folder.data.name, stored_id, run_id))
    problems: list[Problem] = []
    for unread in models.unread:
        problems += unread.problems
        if unread.run:
            outcomes.append(_Outcome(unread.name, [_Wanted(unread.name, run=store.add_run(unread.run))]))
    if not outcomes:
        raise InputError(problems)
    crowded_out = _show(page, outcomes)
    summary = _summary(outcomes, models.passed_over)
    if page.view.baseline is not None and page.view.accepted == page.view.baseline != page.view.selected:
        bridge = Button("Bridge from the last accepted model", GoTo(tab="compare", section="differences"))
        summary = replace(summary, buttons=[bridge])
    page.notices += [summary, *_warnings(page, outcomes, problems, crowded_out)]
    page.notices += answer_notes(page, {outcome.stored_id for outcome in outcomes})
    return True
