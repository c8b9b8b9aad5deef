"""Following a presenter. Each follower asks about once a second, and each view is drawn once for them all."""

import gzip
import io
import re

import segno
from flask import Flask, Response, abort, request

from app.dashboard.regions import PRIVATE_REGIONS, as_properties
from app.dashboard.resending import as_json
from app.dashboard.round_trip import respond
from app.dashboard.sharing import SECRET
from app.review.page.running import CheckAgain
from app.services.cache import content_key
from app.services.services import Services
from nsrkc_core.errors import InputError

# HTTP statuses, as assets/modules/meeting.mjs reads them.
UNCHANGED = 204
BEING_DRAWN = 202
NO_SUCH_ROOM = 404
UNREADABLE = 503
_FOLLOW_ADDRESS = re.compile(r"https?://\S{1,300}#follow=[0-9a-f]{16}")
_DRAWING_SECONDS = 10
_KEPT_SECONDS = 600
_GZIP_LEVEL = 4


def _frame(services: Services, shown: dict[str, object], version: str) -> bytes:
    """The whole page, as a viewer who has just opened the presenter's link would get it."""
    reply, regions = respond(services, {**shown, "actions": [CheckAgain().message()]})
    frame = {
        **reply.model_dump(mode="json", include={"link", "session", "values"}),
        "regions": as_properties({name: content for name, content in regions.items() if name not in PRIVATE_REGIONS}),
        "version": version,
        "stopped": shown.get("stopped"),
    }
    return gzip.compress(as_json(frame), _GZIP_LEVEL)


def _answer(services: Services, room: str) -> Response:
    try:
        shown = services.presentations.shown_in(room)
    except InputError:
        return Response("The presentation cannot be read just now.", UNREADABLE, mimetype="text/plain")
    if shown is None:
        return Response("Nobody has presented at this address.", NO_SUCH_ROOM, mimetype="text/plain")
    version = content_key("frame", shown)
    if version == request.args.get("have"):
        return Response("", UNCHANGED)
    cache = services.cache
    if (frame := cache.get(version)) is None:
        if not cache.claim(version, _DRAWING_SECONDS):
            return Response("", BEING_DRAWN)
        try:
            if (frame := cache.get(version)) is None:  # it may have been finished just before the claim
                frame = _frame(services, shown, version)
                cache.set(version, frame, _KEPT_SECONDS)
        finally:
            cache.release(version)
    if "gzip" in request.accept_encodings:
        return Response(frame, mimetype="application/json", headers={"Content-Encoding": "gzip"})
    return Response(gzip.decompress(frame), mimetype="application/json")


def add_following(server: Flask, services: Services) -> None:
    @server.get("/follow/<room>")
    def follow(room: str) -> Response:
        response = _answer(services, room)
        response.cache_control.no_store = True
        if response.status_code < NO_SUCH_ROOM and not services.presentations.is_attended(room):
            response.headers["X-Presenter"] = "away"
        return response

    @server.post("/presenting")
    def presenting() -> Response:
        sent = request.get_json()
        if not isinstance(sent, dict):
            abort(400)
        secret = str(sent.get("presenter"))
        if not re.fullmatch(SECRET, secret):
            abort(400)
        services.presentations.heard_from(secret)
        return Response("", UNCHANGED)

    @server.get("/qr")
    def qr_code() -> Response:
        address = request.args.get("address", "")
        if not _FOLLOW_ADDRESS.fullmatch(address):
            abort(400)
        picture = io.BytesIO()
        segno.make(address, micro=False).save(picture, kind="svg", light="#fff", omitsize=True)
        return Response(picture.getvalue(), mimetype="image/svg+xml")
