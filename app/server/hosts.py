"""Who can reach the server, and by which names."""

import ipaddress
import os
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication

from werkzeug import Response

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_REFUSAL = "This server does not answer to that name. Behind a proxy, add the name to NSRKC_ALLOWED_HOSTS."


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def warn_if_open(host: str) -> None:
    if not _is_loopback(host) and not os.environ.get("NSRKC_PASSWORD"):
        message = f"Warning: listening on {host} with no password, so anyone who can reach this machine can use it."
        print(f"{message} Set NSRKC_PASSWORD.", file=sys.stderr, flush=True)


def _name(host: str) -> str:
    return re.sub(r":\d+$", "", host).strip("[]").lower()


def only_by_own_names(app: WSGIApplication, listening_on: Sequence[str], allowed: Sequence[str]) -> WSGIApplication:
    """Any web page can point its own name at 127.0.0.1, and would then be free to use a laptop's server."""
    only_on_loopback = bool(listening_on) and all(map(_is_loopback, listening_on))
    if not allowed and not only_on_loopback:
        return app
    names = {*_LOOPBACK_NAMES, *map(str.lower, listening_on), *map(_name, allowed)}

    def guarded(environ: dict[str, Any], start_response: StartResponse) -> Iterable[bytes]:
        if _name(environ.get("HTTP_HOST", "localhost")) in names:
            return app(environ, start_response)
        return Response(_REFUSAL, 400, mimetype="text/plain")(environ, start_response)

    return guarded
