"""What the Team can do about a finding."""

from app.review.findings.caveats import HANDLING, OLDER_DATA, STARTING_VALUES
from app.review.findings.minima import OTHER_MINIMA, in_order_of_note, is_kept, other_minima_of
from app.review.models.listing import add_entry
from app.review.models.new_data import CatchUp, can_catch_up
from app.review.models.settings import SETTING_FIELDS
from app.review.page.actions import Action
from app.review.page.page import Page
from app.state.view import MAX_MODELS, Scenario
from app.ui.blocks import Button
from nsrkc_core.errors import InputError


class KeepFit(Action):
    """Notes, for the minutes, that the Team has seen the lower minimum of the fit in view, or of the decided one."""

    name = "keep_fit"
    kept: bool
    decided: bool = False

    def apply(self, page: Page) -> None:
        chosen = page.view.decision.chosen
        spec = (chosen.scenario if self.decided and chosen else page.view.live).spec
        kept_fits = [other for other in page.view.kept_fits if other != spec]
        if self.kept:
            kept_fits.append(spec)
        page.show(page.view.replace(kept_fits=kept_fits[-MAX_MODELS:]))


def _at_the_other_minimum(page: Page) -> Scenario:
    """The one that the finding leads with."""
    minima = other_minima_of(page, page.live)
    if minima is None or not (minima.lower or minima.near):
        raise InputError("no lower minimum is known for this model: wait for the badge to finish checking")
    live = page.view.live
    minimum = in_order_of_note(minima)[0]
    return live.replace(options=live.options.replace(start=minimum.start))


class AdoptMinimum(Action):
    name = "adopt_minimum"

    def apply(self, page: Page) -> None:
        page.show_variation(_at_the_other_minimum(page))


class ListMinimum(Action):
    name = "pin_minimum"

    def apply(self, page: Page) -> None:
        minima = other_minima_of(page, page.live)
        which = "other" if minima and minima.near and in_order_of_note(minima)[0] in minima.near else "lower"
        add_entry(page, f"{page.live.name}, {which} minimum", _at_the_other_minimum(page), parent=page.view.selected)


class UseDefaultStart(Action):
    name = "use_default_start"

    def apply(self, page: Page) -> None:
        page.change_live(options=page.view.live.options.replace(start=()))


class UseHandlingMortality(Action):
    name = "use_handling_mortality"
    value: float

    def apply(self, page: Page) -> None:
        SETTING_FIELDS["handling_mortality"].set(page, self.value)


def remedies(page: Page, check: str) -> list[Button]:
    """For a concern about the model in view."""
    live = page.live
    if check == OTHER_MINIMA and is_kept(page, live):
        return [Button("Reconsider", KeepFit(kept=False))]
    if check == OTHER_MINIMA:
        buttons = [Button("Show that fit", AdoptMinimum()), Button("Add it to the list", ListMinimum())]
        if live.fit.converged:
            buttons.append(Button("Keep this fit", KeepFit(kept=True)))
        return buttons
    if check == STARTING_VALUES:
        return [Button("Back to the default fit", UseDefaultStart())]
    if check == HANDLING:
        values = live.scenario.options.handling_mortality, live.scenario.harvest.handling_mortality
        return [Button(f"Use {value:g} for both", UseHandlingMortality(value=value)) for value in values]
    if check == OLDER_DATA and can_catch_up(page, live.scenario):
        return [Button("Give every model the latest data", CatchUp())]
    return []


REMEDIES = (KeepFit, AdoptMinimum, ListMinimum, UseDefaultStart, UseHandlingMortality, CatchUp)
