"""One round trip: rebuild the page from what the browser sent, apply its actions, and draw what changed."""

import base64
import logging
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from pydantic import BaseModel, Field, ValidationError

from app.dashboard import regions
from app.dashboard.actions import read_action
from app.dashboard.components import block_components
from app.dashboard.drawn_fields import DrawnField
from app.dashboard.files import OpenLink, files_to_come, hand_over_file
from app.dashboard.resending import changed_content, changed_regions
from app.dashboard.sharing import SECRET, ListPublished, Present, Publish, published_list, what_is_shown
from app.dashboard.undo import link_before
from app.dashboard.viewing import as_viewed
from app.reports.sources import with_picture_captions
from app.review.page.actions import Action
from app.review.page.page import Download, Page
from app.review.page.running import (
    CHECKS,
    Check,
    asked_for,
    collect_finished,
    gave_way,
    put_watch,
    schedule_checks,
    state_of,
)
from app.services.presentations import room_of
from app.services.services import Services
from app.state import link
from app.state.session import Session
from app.state.view import View
from app.tabs import open_section
from app.tabs.data.drafts import open_draft
from app.ui.blocks import Block, Note, sentence
from nsrkc_core.errors import InputError

log = logging.getLogger(__name__)
MOST_ACTIONS = 20
Drawn = TypeVar("Drawn")
_UNEXPECTED = "Something went wrong on the server, and its log has the details."


class Call(BaseModel):
    """The viewer's whole state comes with every call, so the server remembers nothing about a viewer."""

    link: str = ""
    session: Any = None
    hidden_lines: set[str] = set()
    actions: list[Any] = []
    presenter: str = Field("", pattern=SECRET)  # the secret of a browser that is presenting


class Reply(BaseModel):
    """For assets/main.mjs. `values` and `errors` are the fields', and `errors` is None if they stay."""

    link: str
    session: Session
    values: dict[str, Any]
    errors: dict[str, str] | None
    busy: bool  # a run that the viewer asked for is going
    checking: bool  # checks are outstanding
    download: dict[str, str] | None
    clipboard: dict[str, str] | None
    undo_links: list[str | None]  # for each action that is a step, the link from before it
    draft_open: bool
    room: str  # where others follow this viewer, if anywhere


def respond(services: Services, sent: Any) -> tuple[Reply, dict[str, Any]]:
    """The reply, and the new content of each region that changed."""
    call = _read_call(sent)
    actions = [read_action(message) for message in call.actions[:MOST_ACTIONS]]
    viewer_acted = any(action.by_viewer for action in actions)
    with services.jobs.viewer_waiting() if viewer_acted else nullcontext():
        page = _rebuild_page(services, call)
        undo_links = []
        for action in actions:
            before = page.view
            _apply(page, action)
            undo_links.append(link_before(before, page.view))
        changed, values = _redraw(page, actions)
    room = _show_followers(page, call.presenter, actions, changed) if call.presenter else ""
    reply = Reply(
        link=link.encode(page.view),
        session=page.session,
        values=values or {},
        errors=None if values is None else page.field_errors,
        busy=bool(asked_for(page)) or files_to_come(page),
        checking=state_of(page, CHECKS) in ("due", "going"),
        download=_encoded(page.download) if page.download else None,
        clipboard=page.clipboard,
        undo_links=undo_links,
        draft_open=open_draft(page) is not None,
        room=room,
    )
    return reply, changed


def _show_followers(page: Page, secret: str, actions: Sequence[Action], changed: dict[str, Any]) -> str:
    stopped = any(isinstance(action, Present) and action.stop for action in actions)
    try:
        page.services.presentations.show(secret, what_is_shown(page, stopped))
    except InputError as error:
        page.notices.append(Note(sentence(error), "bad"))
        changed["notices"] = regions.notices(page)
    return "" if stopped else room_of(secret)


def _read_call(sent: Any) -> Call:
    try:
        return Call.model_validate(sent)
    except ValidationError:
        return Call(actions=[None])  # which the viewer is told was not understood


def _rebuild_page(services: Services, call: Call) -> Page:
    try:
        session = Session(**call.session)
    except (InputError, TypeError):
        session = Session()
    page = Page(services, View(), session)
    page.hidden_lines = call.hidden_lines
    if call.link:
        OpenLink(link=call.link).apply(page)
    else:  # what was amiss in its files is said only to those who open the first screen itself
        page.view = services.first_screen.view
    return page


def _apply(page: Page, action: Action) -> None:
    try:
        action.apply(page)
    except InputError as error:
        if len(error.problems) == 1 and not error.problems[0].file:
            page.notices.append(Note(sentence(error), "bad"))
        else:
            page.notices.append(Note("That did not work, and nothing has changed.", "bad", str(error).split("\n")))
    except Exception:
        log.exception("An action failed.")
        page.notices.append(Note(_UNEXPECTED, "bad"))


def _redraw(page: Page, actions: Sequence[Action]) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """The regions that changed, and the fields' values if the viewer did something that may have changed them.

    News of a background run leaves alone the fields and the notices, since the viewer may be typing or reading.
    """
    asked = bool(page.notices) or any(action.redraws for action in actions)
    paused = not asked and any(isinstance(action, Check) for action in actions)
    run_ended = collect_finished(page)
    hand_over_file(page)
    if asked and gave_way(page):
        put_watch(page, CHECKS, None)
    check_due = paused and state_of(page, CHECKS) == "due"
    form_fields = _guarded(page, regions.form_fields, list[DrawnField]())
    changed, values = _draw_fields(page, form_fields) if asked else ({}, None)
    streaming = any(watch.streams for watch in asked_for(page).values())
    if asked or run_ended or check_due or streaming:
        changed |= changed_content(page, block_components(_section_blocks(page), form_fields), reset_grid=asked)
        changed |= changed_regions(
            page, {region: _guarded(page, markup, "") for region, markup in regions.FRAME_MARKUP.items()}
        )
        schedule_checks(page, viewer_paused=paused)
    if any(isinstance(action, Publish | ListPublished) for action in actions):
        changed |= changed_regions(page, {"published": published_list(page)})
    if asked or page.notices:
        changed["notices"] = regions.notices(page)
    return changed | changed_regions(page, {"jobs": regions.jobs(page)}), values


def _guarded(page: Page, draw: Callable[[Page], Drawn], blank: Drawn) -> Drawn:
    """A part that cannot be drawn is left blank, so that nothing old stays in it."""
    try:
        return draw(page)
    except Exception as error:
        if isinstance(error, InputError):
            cause = sentence(error)
        else:
            log.exception("A part of the frame could not be drawn.")
            cause = _UNEXPECTED
        note = Note(f"Part of the page is blank. {cause}", "bad")
        if note not in page.notices:
            page.notices.append(note)
        return blank


def _draw_fields(page: Page, form_fields: list[DrawnField]) -> tuple[dict[str, Any], dict[str, Any]]:
    by_region = {
        region: _guarded(page, partial(regions.drawn_region, region=region, fields=fields), list[DrawnField]())
        for region, fields in regions.fields_by_region(page).items()
    }
    looks = {region: [field.look() for field in fields] for region, fields in by_region.items()}
    drawn = chain(*by_region.values(), form_fields)
    return changed_regions(page, looks), {field.place: field.parts() for field in drawn}


def _section_blocks(page: Page) -> list[Block]:
    try:
        return as_viewed(page, with_picture_captions(page, open_section(page).blocks_on(page)))
    except InputError as error:
        return [Note(sentence(error), "concern")]
    except Exception:
        log.exception("A section could not be drawn.")
        return [Note(_UNEXPECTED, "bad")]


def _encoded(download: Download) -> dict[str, str]:
    return {"name": download.name, "content": base64.b64encode(download.content).decode()}
