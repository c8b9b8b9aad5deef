"""Adding the author's files to the list of models, and choosing which models are drawn."""

from app.review.models.folders import pin_folders
from app.review.models.listing import pin_run, showing
from app.review.page.actions import Action, FileAction
from app.review.page.page import Page
from app.tabs.compare.fields import BASELINE
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run


class PinRun(FileAction):
    name = "pin_run"

    def apply(self, page: Page) -> None:
        files = self.uploaded()
        if not pin_folders(page, files, files[0].name.removesuffix(".zip")):
            pin_run(page, read_gmacs_run(files[0]))


class MakeBaseline(Action):
    name = "make_baseline"
    slot: int

    def apply(self, page: Page) -> None:
        BASELINE.set(page, self.slot)


class ToggleHidden(Action):
    name = "toggle_hidden"
    slot: int

    def apply(self, page: Page) -> None:
        pins = [pin.replace(hidden=not pin.hidden) if pin.slot == self.slot else pin for pin in page.view.pins]
        page.show(page.view.replace(pins=pins))


class ShowOnly(Action):
    """The baseline and the model in view, which are always shown, become one of them unless they already are."""

    name = "show_only"
    ticked: list[int]

    def apply(self, page: Page) -> None:
        view = page.view
        if not (chosen := [pin for pin in view.pins if pin.slot in self.ticked]):
            raise InputError("tick the models to show first")
        ours = {pin.slot: pin.scenario for pin in chosen if pin.scenario}
        baseline = view.baseline if view.baseline in ours or not ours else next(iter(ours))
        only_hidden = view.live_pin() and view.live not in ours.values()
        view = view.replace(pins=[pin.replace(hidden=pin not in chosen) for pin in view.pins], baseline=baseline)
        page.show(showing(view, first) if only_hidden and baseline in ours and (first := view.pin(baseline)) else view)


class ShowAll(Action):
    name = "show_all"

    def apply(self, page: Page) -> None:
        page.show(page.view.replace(pins=[pin.replace(hidden=False) for pin in page.view.pins]))
