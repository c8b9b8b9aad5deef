"""Following a presenter. Each follower asks about once a second, and each view is drawn once for them all."""

import gzip
import io
import re

import segno
from flask import Flask, Response, abort, request

from app.dashboard.regions import OWN_REGIONS, as_properties
from app.dashboard.resending import as_json
from app.dashboard.round_trip import respond
from app.dashboard.sharing import SECRET
from app.review.page.running import CheckAgain
from app.services.cache import content_key
from app.services.services import Services
from nsrkc_core.errors import InputError

UNCHANGED, BEING_DRAWN, NO_SUCH_ROOM, UNREADABLE = 204, 202, 404, 503
_FOLLOW_ADDRESS = re.compile(r"https?://\S{1,300}#follow=[0-9a-f]{16}")
_DRAWING_SECONDS, _KEPT_SECONDS = 10, 600


def _frame(services: Services, shown: dict[str, object], version: str) -> bytes:
    """The whole page, as a viewer who has just opened the presenter's link would get it."""
    reply, regions = respond(services, {**shown, "actions": [CheckAgain().message()]})
    frame = {
        **reply.model_dump(mode="json", include={"link", "session", "values"}),
        "regions": as_properties({name: own for name, own in regions.items() if name not in OWN_REGIONS}),
        "version": version,
        "stopped": shown.get("stopped"),
    }
    return gzip.compress(as_json(frame), 4)


def _answer(services: Services, room: str) -> Response:
    try:
        shown = services.presentations.shown_in(room)
    except InputError:
        return Response("The presentation cannot be read just now.", UNREADABLE, mimetype="text/plain")
    if shown is None:
        return Response("Nobody has presented at this address.", NO_SUCH_ROOM, mimetype="text/plain")
    if (version := content_key("frame", shown)) == request.args.get("have"):
        return Response("", UNCHANGED)
    cache = services.cache
    if (frame := cache.get(version)) is None:
        if not cache.claim(version, _DRAWING_SECONDS):
            return Response("", BEING_DRAWN)
        try:
            if (frame := cache.get(version)) is None:  # it may have been finished just before the claim
                cache.set(version, frame := _frame(services, shown, version), _KEPT_SECONDS)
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
        if not isinstance(sent, dict) or not re.fullmatch(SECRET, secret := str(sent.get("presenter"))):
            abort(400)
        services.presentations.heard_from(secret)
        return Response("", UNCHANGED)

    @server.get("/qr")
    def qr_code() -> Response:
        if not _FOLLOW_ADDRESS.fullmatch(address := request.args.get("address", "")):
            abort(400)
        segno.make(address, micro=False).save(picture := io.BytesIO(), kind="svg", light="#fff", omitsize=True)
        return Response(picture.getvalue(), mimetype="image/svg+xml")
