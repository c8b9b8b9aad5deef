"""Loading and removing pins, and pinning a GMACS run."""

from app.review.actions import Action, FileAction
from app.review.folders import pin_folders
from app.review.page import Page
from app.review.pins import pin_run, with_pin, without_pins
from app.state.view import PRESET_PINS, Pin, View
from app.tabs.compare.fields import BASELINE
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.folder import read_gmacs_run


class PinRun(FileAction):
    name = "pin_run"

    def apply(self, page: Page) -> None:
        files = self.uploaded()
        if not pin_folders(page, files, files[0].name.removesuffix(".zip")):
            pin_run(page, read_gmacs_run(files[0]))


class Unpin(Action):
    name = "unpin"
    slot: int

    def apply(self, page: Page) -> None:
        page.show(without_pins(page.view, [self.slot]))


class LoadPin(Action):
    name = "load"
    slot: int

    def apply(self, page: Page) -> None:
        if pin := page.view.model_pin(self.slot):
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


class ShowOnly(Action):
    """The baseline and the current scenario, which are always shown, become one of them unless they already are."""

    name = "show_only"
    ticked: list[int]

    def apply(self, page: Page) -> None:
        view = page.view
        if not (chosen := [pin for pin in view.pins if pin.slot in self.ticked]):
            raise InputError("tick the pins to show first")
        ours = {pin.slot: pin.scenario for pin in chosen if pin.scenario}
        baseline = view.baseline if view.baseline in ours or not ours else next(iter(ours))
        only_hidden = any(pin.scenario == view.live for pin in view.pins) and view.live not in ours.values()
        live = ours[baseline] if only_hidden and baseline in ours else view.live
        pins = [pin.replace(hidden=pin not in chosen) for pin in view.pins]
        page.show(view.replace(pins=pins, baseline=baseline, live=live))


class ShowAll(Action):
    name = "show_all"

    def apply(self, page: Page) -> None:
        page.show(page.view.replace(pins=[pin.replace(hidden=False) for pin in page.view.pins]))


def folded_presets(view: View) -> list[Pin]:
    return [pin for pin in PRESET_PINS if pin.name not in {own.name for own in view.pins}]


class RestorePresets(Action):
    """On the data in use."""

    name = "restore_presets"

    def apply(self, page: Page) -> None:
        view = page.view
        for pin in folded_presets(view):
            view = with_pin(view, pin.name, page.as_it_comes(view.live, pin.name))
        page.show(view)
