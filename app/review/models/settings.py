"""Every setting of a scenario as a field, and the display choices that several tabs offer."""

from collections.abc import Callable, Sequence

from app.review.models.fields import (
    AbcBuffer,
    FleetShareYear,
    FormulaChoice,
    HandlingMortality,
    HarvestSetting,
    ModelOption,
)
from app.review.models.mortality import MortalityForm, NaturalMortality
from app.review.models.structure import DiscardSeries, RetentionByShell
from app.review.naming import settings
from app.review.page.fields import DisplayChoice, Field
from app.review.page.page import Page
from app.ui.controls import Menu, Radio, Switch
from app.ui.names import COMPOSITION_NAMES, RULE_NAMES

OVERLAY = DisplayChoice("overlay", Switch("Show the other models"))
COMPOSITION = DisplayChoice("composition", Menu("Source", COMPOSITION_NAMES))
WHOLE_SURVEYS = DisplayChoice(
    "whole_surveys", Menu("Leave out", {True: "a survey with its lengths", False: "its index alone"})
)
OFL_RULE = DisplayChoice("ofl_rule", Radio("OFL rule", RULE_NAMES))


def _has_no_shells(page: Page) -> bool:
    return all(row.pooled for row in page.live.fit.model.compositions)


def _is_gmacs(page: Page) -> bool:
    return page.view.live.options.form == "gmacs"


_KINDS: dict[str, type[Field]] = {
    "options": ModelOption,
    "harvest": HarvestSetting,
    "natural_mortality": NaturalMortality,
    "mortality_form": MortalityForm,
    "discard_series": DiscardSeries,
    "retention_by_shell": RetentionByShell,
    "handling_mortality": HandlingMortality,
    "ofl_formula": FormulaChoice,
    "fleet_share_first_year": FleetShareYear,
    "fleet_share_last_year": FleetShareYear,
    **{setting.name: AbcBuffer for setting in settings.BUFFERS},
}
_SHOWN_IF: dict[str, Callable[[Page], bool]] = {
    "trawl_fully_selected_mm": lambda page: page.view.live.options.selectivity_form == "free",
    "summer_fully_selected_mm": lambda page: page.view.live.options.selectivity_form == "free",
    "ofl_formula": _is_gmacs,
    "winter_share": lambda page: page.live.status.ofl_formula == "council",
    "fleet_share_first_year": _is_gmacs,
    "fleet_share_last_year": _is_gmacs,
    "pool_shells": lambda page: page.view.live.options.pool_shells or not _has_no_shells(page),
    "weight_dis": lambda page: page.view.live.options.fits_discards,
    "discard_cv": lambda page: page.view.live.options.fits_discards,
}
SETTING_FIELDS = {
    name: _KINDS.get(name, _KINDS[group])(name, control, _SHOWN_IF.get(name, lambda page: True))
    for name, control, group in settings.SETTINGS
}


def fields_of(group: Sequence[settings.Setting]) -> list[Field]:
    return [SETTING_FIELDS[setting.name] for setting in group]
