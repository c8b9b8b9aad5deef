"""Adding the author's files to the list of models, and choosing which models are drawn."""

from app.review.models.folders import add_folders
from app.review.models.listing import add_output, showing
from app.review.page.actions import Action, FileAction
from app.review.page.page import Page
from app.tabs.compare.fields import BASELINE
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run


class AddModels(FileAction):
    name = "pin_run"

    def apply(self, page: Page) -> None:
        files = self.uploaded()
        if not add_folders(page, files, files[0].name.removesuffix(".zip")):
            add_output(page, read_gmacs_run(files[0]))


class MakeBaseline(Action):
    name = "make_baseline"
    slot: int

    def apply(self, page: Page) -> None:
        BASELINE.set(page, self.slot)


class ToggleHidden(Action):
    name = "toggle_hidden"
    slot: int

    def apply(self, page: Page) -> None:
        entries = [
            entry.replace(hidden=not entry.hidden) if entry.slot == self.slot else entry for entry in page.view.entries
        ]
        page.show(page.view.replace(entries=entries))


class ShowOnly(Action):
    """The baseline and the model in view, which are always shown, become one of them unless they already are."""

    name = "show_only"
    ticked: list[int]

    def apply(self, page: Page) -> None:
        view = page.view
        if not (chosen := [entry for entry in view.entries if entry.slot in self.ticked]):
            raise InputError("tick the models to show first")
        scenarios = {entry.slot: entry.scenario for entry in chosen if entry.scenario}
        baseline = view.baseline
        if scenarios and baseline not in scenarios:
            baseline = next(iter(scenarios))
        hides_model_in_view = view.live_entry() and view.live not in scenarios.values()
        entries = [entry.replace(hidden=entry not in chosen) for entry in view.entries]
        view = view.replace(entries=entries, baseline=baseline)
        baseline_entry = view.entry(baseline)
        if hides_model_in_view and scenarios and baseline_entry:
            view = showing(view, baseline_entry)
        page.show(view)


class ShowAll(Action):
    name = "show_all"

    def apply(self, page: Page) -> None:
        page.show(page.view.replace(entries=[entry.replace(hidden=False) for entry in page.view.entries]))
