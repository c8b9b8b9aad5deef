"""Changing the live scenario's model or data, with what must follow from the change."""

from collections.abc import Iterable
from typing import Any

from app.review.naming.differences import parameter_named
from app.review.page.actions import Action
from app.review.page.page import Page
from app.state.view import Scenario
from app.ui.blocks import Note
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import FEWEST_YEARS
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.model.gmacs.configured import own_configuration
from nsrkc_core.model.model import Model
from nsrkc_core.model.options import ASSUMED_MORTALITY, ModelOptions

_OPTIONS_OF_A_FOLDER = (
    *("natural_mortality", "handling_mortality", "last_year", "freed"),
    *("fit_discards", "weight_dis", "discard_cv", "weight_wcpue", "winter_cpue_cv"),
)


def _without_lost_parameters(page: Page, old: Scenario, scenario: Scenario) -> Scenario:
    """Lets go of what was set by hand for parameters that the old model had, and the scenario's no longer has."""
    before = scenario.options
    if not (before.fixed or before.priors or before.freed or scenario.moved):
        return scenario
    model = Model(page.services.dataset(scenario), before, drop_unknown_fixed=True)
    moved = {name: value for name, value in scenario.moved if name in model.positions}
    after = scenario.replace(options=model.options, moved=moved)
    if lost := sorted(_set_by_hand(scenario) - _set_by_hand(after)):
        names = ", ".join(parameter_named(page.definition(old), name).quantity.label for name in lost)
        page.notices.append(Note(f"No longer set by hand, as this model does not have it: {names}.", "concern"))
    return after


def _set_by_hand(scenario: Scenario) -> set[str]:
    options = scenario.options
    return {*dict(options.fixed), *dict(options.priors), *options.freed, *dict(scenario.moved)}


def _as_it_comes(page: Page, scenario: Scenario) -> Scenario:
    return page.as_it_comes(scenario, "gmacs" if scenario.options.form == "gmacs" else "21.0")


def _following(names: Iterable[str], in_use: object, old_usual: object, new_usual: object) -> dict[str, Any]:
    """The new model's values of those settings that the viewer had left as the old model came."""
    return {
        name: getattr(new_usual, name)
        for name in names
        if getattr(in_use, name) == getattr(old_usual, name) != getattr(new_usual, name)
    }


def _with_own_settings(page: Page, before: Scenario, after: Scenario) -> Scenario:
    """A GMACS model brings its own M and harvest rule. What the viewer had not changed follows the model."""
    if (before.options.form, before.data) == (after.options.form, after.data):
        return after
    old = _as_it_comes(page, before)
    new = _as_it_comes(page, after)
    options = dict(after.options) | _following(_OPTIONS_OF_A_FOLDER, before.options, old.options, new.options)
    harvest = _following(HarvestRule.model_fields, before.harvest, old.harvest, new.harvest)
    if new.options.estimates_mortality and options["natural_mortality"] != ASSUMED_MORTALITY:
        options["freed"] = after.options.freed  # an M that the viewer chose stays
    return after.replace(options=ModelOptions(**options), harvest=after.harvest.replace(**harvest))


def changed_scenario(page: Page, scenario: Scenario, **changes: Any) -> Scenario:
    return _without_lost_parameters(page, scenario, _with_own_settings(page, scenario, scenario.replace(**changes)))


def change_model(page: Page, **changes: Any) -> None:
    page.show_variation(changed_scenario(page, page.view.live, **changes))


def options_for(data: Dataset, options: ModelOptions) -> ModelOptions:
    """Without a last year in which these data cannot end."""
    if options.last_year and not data.first_year + FEWEST_YEARS - 1 <= options.last_year <= data.last_year:
        return options.replace(last_year=None)
    return options


def has_own_files(page: Page, scenario: Scenario) -> bool:
    return own_configuration(page.services.store.dataset(scenario.data), scenario.options) is not None


def switch_data(page: Page, data: str, origin: str, left_out: Iterable[tuple[str, str]] = ()) -> None:
    live = page.view.live
    options = options_for(page.services.store.dataset(data), live.options)
    change_model(page, options=options, data=data, origin=origin, left_out=sorted(left_out))
    if options.last_year != live.options.last_year:
        page.notices.append(
            Note(f"These data cannot end in {live.options.last_year}, so all their years are used.", "concern")
        )


class ToggleRow(Action):
    """Leaves one row of the data out of the fit, or brings it back. A survey's lengths come back with it."""

    name = "toggle_row"
    table: str
    key: str

    def apply(self, page: Page) -> None:
        live = page.view.live
        row = (self.table, self.key)
        together = page.data.survey_rows(self.key) if self.table == "trawl" else [row]
        if row in live.left_out:
            left_out = {*live.left_out} - {*together}
        else:
            left_out = {*live.left_out, *(together if page.display.whole_surveys else [row])}
        switch_data(page, live.data, live.origin, left_out)
