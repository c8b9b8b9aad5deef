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
from app.ui.blocks import Button, Note, Tone, Upload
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


def _outcome(page: Page, name: str, stored_id: str, run_id: str | None) -> _Outcome:
    if causes := why_not_refitted(page, stored_id):
        said = f"{name} is not refitted, because its files hold what this product does not follow."
        output = [_Wanted(name, run=run_id, data=stored_id)] * bool(run_id)
        return _Outcome(name, output, [said + " Its own output is shown." * bool(run_id), *causes], stored_id)
    scenario = page.services.as_it_comes("gmacs", stored_id)
    found, entries = reproduction(fit := page.services.fit(scenario)), [_Wanted(name, scenario)]
    detail = fit.model.data.gmacs
    is_stale = bool(detail and detail.printed and detail.printed.mismatch and not detail.lacks_settings)
    if found and found.at_run:
        entries.append(_Wanted(f"{name}, as run", scenario.replace(options=found.at_run.model.options)))
    elif run_id and not (found and found.faithful) and not is_stale:
        alone = f"GMACS {page.services.store.run(run_id).last_year}"
        entries.append(_Wanted(alone if name == _WITHOUT_SETTINGS else f"{name}, GMACS's output", run=run_id))
    amiss = [found.verdict] if found and not found.is_the_run else ["Its fit failed."] * (not fit.converged)
    notes = [
        f"{name}: {text}" for text in (*amiss, *((detail.what_it_lacks, *detail.remarks) if detail else ())) if text
    ]
    return _Outcome(name, entries, notes, stored_id, bool(found and found.faithful))


def _without_presets(view: View, store: Store) -> View:
    """Those that the Team has neither renamed, marked nor decided on."""
    kept = {view.accepted, view.preferred, view.decision.chosen and view.decision.chosen.slot}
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
        for own in (own for own in outcomes if own.entries[place:] and not _entry_of(view, own.entries[place])):
            wanted, parent = own.entries[place], _entry_of(view, own.entries[0])
            if len(view.entries) == MAX_MODELS:
                crowded_out.append(wanted.name)
                continue
            view = with_entry(view, wanted.name, wanted.scenario, run=wanted.run, data=wanted.data)
            view = view.replace(entries=[*view.entries[:-1], view.entries[-1].replace(parent=parent and parent.slot)])
    return view, crowded_out


def _show(page: Page, outcomes: Sequence[_Outcome]) -> list[str]:
    """The Team's first folders also bring the baseline. Gives the names for which there was no room.

    A lone folder with neither a refit nor an output brings its data, unless the author's other models are in view.
    """
    refitted = [own for own in outcomes if own.scenario]
    had_own = any(entry.scenario and has_own_files(page, entry.scenario) for entry in page.view.entries)
    keeps_baseline = had_own or page.view.refitted_entry(page.view.accepted)
    view, crowded_out = _with_outcomes(
        _without_presets(page.view, page.services.store) if refitted else page.view, outcomes
    )
    firsts = (_entry_of(view, own.entries[0]) for own in (*refitted, *outcomes) if own.entries)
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
    refitted, matching = [own.name for own in outcomes if own.scenario], sum(own.is_reproduced for own in outcomes)
    agreeing = "It reproduces its GMACS run." if len(refitted) == 1 else f"{matching} reproduce their GMACS runs."
    others = [own.name for own in outcomes if not own.scenario]
    sentences = [
        f"Refitted {listed(refitted, 5)}." * bool(refitted),
        agreeing.replace("1 reproduce their GMACS runs", "1 reproduces its GMACS run") * bool(matching),
        f"Not refitted: {listed(others, 3)}." * bool(others),
    ]
    details = [line for own in outcomes for line in own.said]
    details += ["No model uses these files, so they were not read:", *passed_over] * bool(passed_over)
    has_no_row = any(not own.entries for own in outcomes)
    tone: Tone = "bad" if has_no_row else "" if details else "good"
    return Note(" ".join(filter(None, sentences)), tone, details, folded=bool(details) and not has_no_row)


def _warnings(
    page: Page, outcomes: Sequence[_Outcome], problems: Sequence[Problem], crowded_out: list[str]
) -> list[Note]:
    stored = (page.services.store.dataset(own.stored_id) for own in outcomes if own.stored_id)
    doubts = list(dict.fromkeys(str(doubt) for data in stored for doubt in cautions(data)))
    notes = (
        Note(f"The list has room for {MAX_MODELS} models, so these are not in it.", "concern", crowded_out),
        Note("These folders' data could not be read.", "bad", [str(problem) for problem in problems]),
        Note("Please check these values.", "concern", doubts),
    )
    return [note for note in notes if note.details]


def add_output_and_refit(page: Page, run: GmacsRun) -> None:
    """Of the data in view, which have just come with a run but without its settings."""
    outcome = _outcome(page, _WITHOUT_SETTINGS, page.view.live.data, page.services.store.add_run(run))
    view, crowded_out = _with_outcomes(page.view, [outcome])
    page.show(view)
    page.notices += [_summary([outcome], ()), *_warnings(page, [], [], crowded_out)]


def add_folders(page: Page, files: Sequence[File], name: str) -> bool:
    """False if the files hold no GMACS model."""
    if (found := read_gmacs_models(files, name)) is None:
        return False
    store, problems = page.services.store, [problem for own in found.unread for problem in own.problems]
    outcomes = [
        _outcome(
            page, folder.data.name, store.add_dataset(folder.data), store.add_run(folder.run) if folder.run else None
        )
        for folder in sorted(found.folders, key=lambda folder: folder.data.name.lower() != _USUAL_BASELINE)
    ]
    outcomes += [_Outcome(own.name, [_Wanted(own.name, run=store.add_run(own.run))]) for own in found.unread if own.run]
    if not outcomes:
        raise InputError(problems)
    crowded_out = _show(page, outcomes)
    summary = _summary(outcomes, found.passed_over)
    if page.view.baseline is not None and page.view.accepted == page.view.baseline != page.view.selected:
        bridge = Button("Bridge from the last accepted model", GoTo(tab="compare", section="differences"))
        summary = replace(summary, buttons=[bridge])
    page.notices += [summary, *_warnings(page, outcomes, problems, crowded_out)]
    page.notices += answer_notes(page, {own.stored_id for own in outcomes})
    return True
