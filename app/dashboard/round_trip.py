"""One round trip: rebuild the page from what the browser sent, apply its actions, and draw what changed."""

import base64
import logging
from typing import Any

from pydantic import BaseModel, ValidationError

from app.dashboard import regions
from app.dashboard.actions import Poll, read_action
from app.dashboard.components import block_components
from app.dashboard.field_components import field_component
from app.dashboard.files import OpenLink
from app.review.actions import Action
from app.review.page import Download, Page
from app.review.tasks import collect_finished
from app.services.cache import content_key
from app.services.services import Services
from app.state import link
from app.state.session import Session
from app.state.view import View
from app.tabs import open_section
from app.ui.blocks import Block, Note, sentence
from nsrkc_core.errors import InputError

log = logging.getLogger(__name__)
MOST_ACTIONS = 20
_UNEXPECTED = "Something went wrong on the server, and its log has the details."


class Request(BaseModel):
    """The viewer's whole state comes with every request, so the server remembers nothing about a viewer."""

    number: int | None = None
    link: str = ""
    session: Any = None
    actions: list[Any] = []


class Reply(BaseModel):
    """For assets/requests.js. `values` and `errors` are the fields', and `errors` is None if nothing was redrawn."""

    number: int | None
    link: str
    session: Session
    values: dict[str, Any]
    errors: dict[str, str] | None
    busy: bool
    download: dict[str, str] | None


def respond(services: Services, sent: Any) -> tuple[Reply, dict[str, Any]]:
    """The reply, and the new content of each region that changed."""
    request = _read_request(sent)
    page = _rebuild_page(services, request)
    applied = [action for message in request.actions[:MOST_ACTIONS] if (action := _apply(page, message))]
    run_ended = collect_finished(page)

    redraw = run_ended or bool(page.notices) or any(action.redraws for action in applied)
    changed, values = _draw(page) if redraw else ({}, {})
    only_polled = all(isinstance(action, Poll) for action in applied)
    if page.notices or (redraw and not only_polled):  # a notice stays until the viewer does something
        changed["notices"] = regions.notices(page)
    changed["jobs"] = regions.jobs(page)
    reply = Reply(
        number=request.number,
        link=link.encode(page.view),
        session=page.session,
        values=values,
        errors=page.field_errors if redraw else None,
        busy=any(ticket.running for ticket in page.session.jobs.values()),
        download=_encoded(page.download) if page.download else None,
    )
    return reply, changed


def _read_request(sent: Any) -> Request:
    try:
        return Request.model_validate(sent)
    except ValidationError:
        return Request(actions=[None])  # which the viewer is told was not understood


def _rebuild_page(services: Services, request: Request) -> Page:
    try:
        session = Session(**request.session)
    except (InputError, TypeError):
        session = Session()
    page = Page(services, View(), session)
    OpenLink(link=request.link).apply(page)
    return page


def _apply(page: Page, message: Any) -> Action | None:
    """The action, if it was carried out. Otherwise a notice says why not."""
    try:
        action = read_action(message)
        action.apply(page)
        return action
    except InputError as error:
        if len(error.problems) == 1 and not error.problems[0].file:
            page.notices.append(Note(sentence(error), "bad"))
        else:
            page.notices.append(Note("That did not work, and nothing has changed.", "bad", str(error).split("\n")))
    except Exception:
        log.exception("An action failed.")
        page.notices.append(Note(_UNEXPECTED, "bad"))
    return None


def _draw(page: Page) -> tuple[dict[str, Any], dict[str, Any]]:
    """The regions, and the fields' values.

    Fields are drawn again only when their controls change, so that a slider being dragged is left alone.
    """
    changed: dict[str, Any] = {}
    values, drawn = {}, {}
    for region, fields in regions.fields_by_region(page).items():
        drawn[region] = content_key([(field.place, field.control) for field in fields])
        if drawn[region] != page.session.drawn.get(region):
            changed[region] = [field_component(field) for field in fields]
        for field in fields:
            values.update(field.values())
    page.remember(drawn=drawn)
    changed["content"] = block_components(_section_blocks(page))
    changed.update({region: markup(page) for region, markup in regions.FRAME_MARKUP.items()})
    return changed, values


def _section_blocks(page: Page) -> list[Block]:
    try:
        return list(open_section(page).blocks(page))
    except InputError as error:
        return [Note(sentence(error), "concern")]
    except Exception:
        log.exception("A section could not be drawn.")
        return [Note(_UNEXPECTED, "bad")]


def _encoded(download: Download) -> dict[str, str]:
    return {"name": download.name, "content": base64.b64encode(download.content).decode()}
