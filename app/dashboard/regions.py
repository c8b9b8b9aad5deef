"""The named regions of the page, and what fills each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from app.dashboard.drawn_fields import DrawnField, drawn_fields
from app.dashboard.parameters import PARAMETER_FIELDS, set_by_hand
from app.dashboard.side_panel import MAIN_FIELDS, MARK_FIELDS, PRESET_FIELDS, model_list
from app.dashboard.strip import strip
from app.review.models.changes import ToggleRow
from app.review.models.groups import STRUCTURE_FIELDS, structure_groups
from app.review.models.listing import entry_in_view
from app.review.models.settings import fields_of
from app.review.models.surveys import UseSurvey
from app.review.naming import settings
from app.review.naming.differences import left_out_names
from app.review.page.actions import Action
from app.review.page.fields import DisplayChoice, Field
from app.review.page.page import Page
from app.review.page.running import CancelRun, asked_for
from app.review.wording.findings import no_fit_note
from app.review.wording.gmacs import configuration_summary
from app.tabs import TABS, open_section, open_tab
from app.tabs.data.drafts import draft_notes
from app.ui.blocks import Button
from app.ui.controls import Radio
from app.ui.markup import render
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.surveys import surveys_left_out
from nsrkc_core.model.options import ASSUMED_MORTALITY, ModelOptions

_FRAME = "dashboard/frame"
PANEL_FIELDS: dict[str, Sequence[Field]] = {
    "presets": PRESET_FIELDS,
    "marks": MARK_FIELDS,
    "main": MAIN_FIELDS,
    "units": [DisplayChoice("units", Radio("Units", {"lb": "million lb", "t": "tonnes"}))],
    "parameter": PARAMETER_FIELDS,
    "weights": fields_of(settings.WEIGHTS),
    "structure": STRUCTURE_FIELDS,
    "harvest": fields_of(settings.HARVEST_RULE),
    "constants": fields_of(settings.CONSTANTS),
}


def _standing_line(page: Page) -> str:
    """Only what makes the numbers below it wrong. Every other finding is in the badge."""
    if page.output_in_view:
        return ""
    notes = [note for note in (no_fit_note(page), *draft_notes(page)) if note]
    if not notes:
        return ""
    return render(_FRAME, "standing", notes[0].tone, " ".join(note.text for note in notes))


def _kind_in_view(page: Page) -> str:
    if page.output_in_view:
        return "output"
    return "listed" if entry_in_view(page.view) else "variation"


def _source(page: Page) -> str:
    """The data's name, and each thing that is left out of them with the action that brings it back."""
    left_out = page.view.live.left_out
    surveys = surveys_left_out(page.live.fit.model.data, left_out)
    ways_back: dict[str, Action] = {f"the {survey.name}": UseSurvey(fleet=survey.fleet) for survey in surveys}
    other_rows = [row for row in left_out if not any(row in survey.rows for survey in surveys)]
    ways_back |= {name: ToggleRow(table=table, key=key) for name, (table, key) in left_out_names(other_rows).items()}
    return render(_FRAME, "source", page.data.name, ways_back)


FRAME_MARKUP: dict[str, Callable[[Page], str]] = {
    "strip": strip,
    "tabs": lambda page: render(_FRAME, "tabs", TABS, open_tab(page)),
    "sections": lambda page: render(_FRAME, "sections", open_tab(page), open_section(page)),
    "source": _source,
    "by_hand": set_by_hand,
    "configuration": lambda page: render(_FRAME, "configuration", *configuration_summary(page.live)),
    "scroller": lambda page: f"{open_tab(page).key}-{open_section(page).key}",
    "standing": _standing_line,
    "models": model_list,
    "side": _kind_in_view,
}
PRIVATE_REGIONS = ("jobs", "published")  # a follower keeps these, and is not shown the presenter's
# Each region, and the property of its component that a reply sets.
PROPERTIES = {
    **dict.fromkeys((*FRAME_MARKUP, "notices", *PRIVATE_REGIONS), "html"),
    **dict.fromkeys((*PANEL_FIELDS, "controls"), "fields"),
    "content": "children",
    "scroller": "className",
    "side": "className",
}


def as_properties(contents: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For a script to give to Dash's set_props."""
    return {region: {PROPERTIES[region]: content} for region, content in contents.items()}


def fields_by_region(page: Page) -> dict[str, Sequence[Field]]:
    return {**PANEL_FIELDS, "controls": open_section(page).fields_on(page)}


@dataclass(frozen=True)
class _Structure:
    """All that Model structure's fields depend on, with a page that has them."""

    data: Dataset
    options: ModelOptions
    page: Page = field(compare=False)


@lru_cache(maxsize=8)
def _drawn_structure(structure: _Structure) -> list[DrawnField]:
    return [
        drawn._replace(fold=group.title, remark=group.remark)
        for group in structure_groups(structure.page)
        for drawn in drawn_fields(structure.page, "structure", group.fields)
    ]


def drawn_region(page: Page, region: str, fields: Sequence[Field]) -> list[DrawnField]:
    """Model structure's are folded in groups. They are the same at every M, so a slider's move finds them drawn."""
    if region != "structure":
        return drawn_fields(page, region, fields)
    at_any_mortality = page.view.live.options.model_copy(update={"natural_mortality": ASSUMED_MORTALITY})
    return _drawn_structure(_Structure(page.live.fit.model.data, at_any_mortality, page))


def form_fields(page: Page) -> list[DrawnField]:
    """They are drawn among the section's blocks."""
    return drawn_fields(page, "form", open_section(page).form_fields)


def notices(page: Page) -> str:
    return render(_FRAME, "notices", page.notices)


def jobs(page: Page) -> str:
    running = [
        (watch.label, page.services.jobs.status(watch.key), Button("Cancel", CancelRun(kind=kind)))
        for kind, watch in asked_for(page).items()
    ]
    return render(_FRAME, "jobs", running)
