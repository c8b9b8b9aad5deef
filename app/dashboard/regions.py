"""The named regions of the page, and what fills each."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from app.dashboard.drawn_fields import DrawnField, drawn_fields
from app.dashboard.files import APPENDIX_FIELDS
from app.dashboard.parameters import PARAMETER_FIELDS, set_by_hand
from app.dashboard.side_panel import MAIN_FIELDS
from app.dashboard.strip import strip
from app.review import settings
from app.review.differences import left_out_names
from app.review.fields import DisplayChoice, Field
from app.review.gmacs import configuration_summary
from app.review.gmacs_mortality import GMACS_MORTALITY_FIELDS
from app.review.page import Page
from app.review.pins import stale_pin_notes
from app.review.running import CancelRun, asked_for
from app.review.standing import standing_notes
from app.tabs import TABS, open_section, open_tab
from app.tabs.data.drafts import draft_notes
from app.ui.blocks import Button
from app.ui.controls import Radio
from app.ui.markup import render

_FRAME = "dashboard/frame"
PANEL_FIELDS: dict[str, Sequence[Field]] = {
    "main": MAIN_FIELDS,
    "units": [DisplayChoice("units", Radio("Units", {"lb": "million lb", "t": "tonnes"}))],
    "parameter": PARAMETER_FIELDS,
    "weights": settings.WEIGHTS,
    "structure": (*GMACS_MORTALITY_FIELDS, *settings.STRUCTURE),
    "constants": settings.CONSTANTS,
    "appendices": APPENDIX_FIELDS,
}
_GRAVEST_FIRST = ("bad", "concern", "good", "")


def _banners(page: Page) -> str:
    """They share one line until the viewer opens them. What the viewer must put right comes before the rest."""
    notes = [*draft_notes(page), *stale_pin_notes(page), *standing_notes(page)]
    return render(_FRAME, "banners", sorted(notes, key=lambda note: _GRAVEST_FIRST.index(note.tone)))


FRAME_MARKUP: dict[str, Callable[[Page], str]] = {
    "strip": strip,
    "tabs": lambda page: render(_FRAME, "tabs", TABS, open_tab(page)),
    "sections": lambda page: render(_FRAME, "sections", open_tab(page), open_section(page)),
    "source": lambda page: render(_FRAME, "source", page.data.name, left_out_names(page.view.live.left_out)),
    "by_hand": set_by_hand,
    "configuration": lambda page: render(_FRAME, "configuration", *configuration_summary(page.live)),
    "scroller": lambda page: f"{open_tab(page).key}-{open_section(page).key}",
    "standing": _banners,
}
OWN_REGIONS = ("jobs", "published")  # a follower keeps these, and is not shown the presenter's
# Each region, and the property of its component that a reply sets.
PROPERTIES = {
    **dict.fromkeys((*FRAME_MARKUP, "notices", *OWN_REGIONS), "html"),
    **dict.fromkeys((*PANEL_FIELDS, "controls"), "fields"),
    "content": "children",
    "scroller": "className",
}


def as_properties(contents: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """For a script to give to Dash's set_props."""
    return {region: {PROPERTIES[region]: content} for region, content in contents.items()}


def fields_by_region(page: Page) -> dict[str, list[DrawnField]]:
    fields = {**PANEL_FIELDS, "controls": open_section(page).fields}
    return {region: drawn_fields(page, region, own) for region, own in fields.items()}


def notices(page: Page) -> str:
    return render(_FRAME, "notices", page.notices)


def jobs(page: Page) -> str:
    running = [
        (ticket.label, page.services.jobs.status(ticket.key), Button("Cancel", CancelRun(kind=kind)))
        for kind, ticket in asked_for(page).items()
    ]
    return render(_FRAME, "jobs", running)
