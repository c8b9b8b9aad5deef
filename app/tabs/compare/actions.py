"""Loading and removing pins, and pinning a GMACS run."""

from app.review.actions import Action, FileAction
from app.review.page import Page
from app.review.pins import pin_run
from app.tabs.compare.fields import BASELINE
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run


class PinRun(FileAction):
    name = "pin_run"

    def apply(self, page: Page) -> None:
        pin_run(page, read_gmacs_run(self.uploaded()[0]))


class Unpin(Action):
    name = "unpin"
    slot: int

    def apply(self, page: Page) -> None:
        pins = tuple(pin for pin in page.view.pins if pin.slot != self.slot)
        ours = [pin.slot for pin in pins if pin.scenario]
        baseline = page.view.baseline if page.view.baseline in ours else next(iter(ours), None)
        page.show(page.view.replace(pins=pins, baseline=baseline))
        if page.display.beside == self.slot:  # or the next pin to take this slot would split the screen unasked
            page.change_display(beside=None)


class LoadPin(Action):
    name = "load"
    slot: int

    def apply(self, page: Page) -> None:
        for pin in page.view.pins:
            if pin.slot == self.slot and pin.scenario:
                page.show(page.view.replace(live=pin.scenario))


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
