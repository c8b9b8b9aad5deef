"""One round trip: apply the viewer's actions to the state that came with them, then draw what changed."""

import base64
import logging
from collections.abc import Iterator
from typing import Any

from app import chrome, tasks
from app.actions import data, editing, files, pins, settings
from app.actions.base import MALFORMED, Handler
from app.blocks import Action, Block, Note, sentence
from app.components import block_components, field_components, field_values
from app.page import Page
from app.server.cache import content_key
from app.server.services import Services
from app.state import link
from app.state.session import Session
from app.state.view import View
from app.tabs import open_section
from nsrkc_core.errors import InputError

log = logging.getLogger(__name__)
MOST_ACTIONS = 20
HANDLERS: dict[str, Handler] = {
    **settings.HANDLERS,
    **pins.HANDLERS,
    **data.HANDLERS,
    **editing.HANDLERS,
    **files.HANDLERS,
    "poll": lambda page, action: None,
}
_UNEXPECTED = "Something went wrong on the server, and its log has the details."
_DRAW_NOTHING = ("poll", "download", "download_table")


def _apply(page: Page, action: Action, field_errors: dict[str, str]) -> None:
    try:
        if not isinstance(action.get("type"), str) or action["type"] not in HANDLERS:
            raise InputError(MALFORMED)
        HANDLERS[action["type"]](page, action)
    except InputError as error:
        if action.get("type") == "set" and isinstance(action.get("field"), str):
            field_errors[action["field"]] = sentence(error.problems[0].cause)
        elif len(error.problems) == 1 and not error.problems[0].file:
            page.notices.append(Note(sentence(error), "bad"))
        else:
            page.notices.append(Note("That did not work, and nothing has changed.", "bad", str(error).split("\n")))
    except Exception:
        log.exception("An action failed.")
        page.notices.append(Note(_UNEXPECTED, "bad"))


def _blocks(page: Page) -> list[Block]:
    try:
        return list(open_section(page).blocks(page))
    except InputError as error:
        return [Note(sentence(error), "concern")]
    except Exception:
        log.exception("A section could not be drawn.")
        return [Note(_UNEXPECTED, "bad")]


def _regions(page: Page, values: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Fields are sent again only when their shape changes, so that a slider being dragged is left alone."""
    drawn = {}
    for region, fields in chrome.field_regions(page).items():
        values.update(own := field_values(page, region, fields))
        drawn[region] = content_key(fields)
        if drawn[region] != page.session.drawn.get(region):
            yield region, field_components(region, fields, own)
    page.remember(drawn=drawn)
    yield "content", block_components(_blocks(page))
    yield from chrome.markup_regions(page).items()


def _page(services: Services, request: dict[str, Any]) -> Page:
    try:
        page = Page(services, View(), Session(**request["session"]))
    except (InputError, KeyError, TypeError):
        page = Page(services, View())
    files.open_link(page, {"link": request.get("link", "")})
    return page


def respond(services: Services, request: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """The reply for the browser's script, and the new content of each region that changed."""
    request = request if isinstance(request, dict) else {}
    given = request.get("actions")
    actions = [action if isinstance(action, dict) else {} for action in given] if isinstance(given, list) else []
    page = _page(services, request)
    field_errors: dict[str, str] = {}
    for action in actions[:MOST_ACTIONS]:
        _apply(page, action, field_errors)
    ended = tasks.collect_finished(page)

    values: dict[str, Any] = {}
    redraw = ended or bool(page.notices) or not all(action.get("type") in _DRAW_NOTHING for action in actions)
    regions = dict(_regions(page, values)) if redraw else {}
    if page.notices or (redraw and any(action.get("type") != "poll" for action in actions)):
        regions["notices"] = chrome.notices(page)
    regions["jobs"] = chrome.jobs(page)
    reply = {
        "number": request.get("number"),
        "link": link.encode(page.view),
        "session": page.session.model_dump(mode="json"),
        "values": values,
        "errors": field_errors if redraw else None,
        "busy": any(ticket.running for ticket in page.session.jobs.values()),
    }
    if page.download:
        reply["download"] = {"name": page.download.name, "content": base64.b64encode(page.download.content).decode()}
    return reply, regions
