"""The side panel's Model structure: its fields in groups, by process and by gear.

A group's title names the gear, so that its labels can be short. A field that comes or goes with a change stands below
the one that brings it about, so that no control moves from under the pointer.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from app.review.models.mortality import GMACS_MORTALITY_FIELDS
from app.review.models.settings import SETTING_FIELDS
from app.review.models.structure import FitWinterCpue, Periods, RobustLengths, Shape, Sharing, SubsistenceShape
from app.review.models.surveys import FitSurvey, all_surveys, is_left_out, trawl_fleets
from app.review.page.fields import Field
from app.review.page.page import Page
from app.ui.controls import Menu, Switch, YearList
from nsrkc_core.dataset.gmacs.wording import capital
from nsrkc_core.dataset.limits import MAX_SURVEYS
from nsrkc_core.dataset.surveys import WINTER_POT


class Group(NamedTuple):
    """`remark` follows the title, so that it is seen while the group is folded."""

    title: str
    fields: Sequence[Field]
    remark: str = ""


def _setting(name: str, label: str = "") -> Field:
    """A setting's own label has to stand alone in a list of differences. Under a title, a shorter one may do."""
    field = SETTING_FIELDS[name]
    return replace(field, control=replace(field.control, label=label)) if label else field


def _periods(name: str, label: str, gear: str | int, topic: str) -> Periods:
    return Periods(name, YearList(label, hint="no year"), gear=gear, topic=topic)


def _fishery_fields(fishery: str) -> list[Field]:
    return [
        Shape(f"{fishery}_shape", Menu("Selectivity", {}), gear=fishery),
        _periods(f"{fishery}_selectivity_periods", "Selectivity changes in", fishery, "selectivities"),
        _periods(f"{fishery}_retention_periods", "Retention changes in", fishery, "retentions"),
    ]


def _survey_fields(stem: str, gear: str | int) -> list[Field]:
    return [
        FitSurvey(stem, Switch("Fit this survey"), gear=gear),
        Sharing(f"{stem}_selectivity", Menu("Selectivity curve", {}), gear=gear),
        Shape(f"{stem}_shape", Menu("Shape", {}), gear=gear),
        _periods(f"{stem}_selectivity_periods", "Curve changes in", gear, "selectivities"),
    ]


def _trawl_fields(number: int) -> list[Field]:
    stem = f"trawl_{number + 1}"
    return [
        *_survey_fields(stem, number),
        Sharing(f"{stem}_catchability", Menu("Catchability, q", {}), gear=number, topic="catchabilities"),
        _periods(f"{stem}_catchability_periods", "q changes in", number, "catchabilities"),
    ]


_PROCESSES_AND_FISHERIES = (
    Group("Natural mortality", [_setting("mortality_form", "M by length"), *GMACS_MORTALITY_FIELDS]),
    Group("Molting", [_periods("molting_periods", "Molting changes in", "summer", "molting")]),
    Group(
        "Curves of several gears",
        [
            _setting("retention_by_period"),
            _setting("selectivity_form"),
            _setting("trawl_fully_selected_mm", "Trawls fully select"),
            _setting("summer_fully_selected_mm", "Summer pots fully select"),
        ],
    ),
    Group(
        "Summer fishery",
        [
            *_fishery_fields("summer"),
            _periods("summer_catchability_periods", "CPUE's q changes in", "summer", "catchabilities"),
            _setting("cpue_series"),
            _setting("retention_by_shell", "Retention by shell"),
        ],
    ),
    Group(
        "Winter fishery",
        [
            *_fishery_fields("winter"),
            SubsistenceShape("subsistence_shape", Menu("Subsistence gear's curve", {}), gear="subsistence"),
            _setting("free_winter_classes", "Length classes with a free selectivity"),
        ],
    ),
)
_WINTER_POT_FIELDS = (
    *_survey_fields(WINTER_POT, WINTER_POT),
    FitWinterCpue("winter_cpue", Switch("Use its CPUE as an index")),
    _periods("winter_pot_catchability_periods", "q changes in", WINTER_POT, "catchabilities"),
)
_TRAWL_FIELDS = tuple(_trawl_fields(number) for number in range(MAX_SURVEYS))
_LAST_GROUPS = (
    Group(
        "Trawl catchability",
        [_setting("trawl_catchability", "Estimated for"), _setting("catchability_above_one", "It may exceed 1")],
    ),
    Group(
        "What is fitted",
        [
            _setting("pool_shells"),
            RobustLengths("robust", Switch("Robust multinomial for lengths")),
            _setting("discard_series", "Summer discards"),
            _setting("discard_older_correction"),
        ],
    ),
)
STRUCTURE_FIELDS = (
    *(field for group in (*_PROCESSES_AND_FISHERIES, *_LAST_GROUPS) for field in group.fields),
    *_WINTER_POT_FIELDS,
    *(field for fields in _TRAWL_FIELDS for field in fields),
)


def structure_groups(page: Page) -> Iterator[Group]:
    """A group is drawn if the model in view has any of its fields."""
    yield from _PROCESSES_AND_FISHERIES
    surveys = all_surveys(page)
    for fleet, fields in ((WINTER_POT, _WINTER_POT_FIELDS), *zip(trawl_fleets(page), _TRAWL_FIELDS, strict=False)):
        if survey := surveys.get(fleet):
            yield Group(capital(survey.name), fields, "left out" if is_left_out(page, survey) else "")
    yield from _LAST_GROUPS
