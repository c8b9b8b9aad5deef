"""What stands between a request and the dashboard: the URL prefix, the password, and plain error pages."""

import hashlib
import hmac
from collections.abc import Iterable
from typing import Any
from wsgiref.types import WSGIApplication

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

from app.services.config import Config
from nsrkc_core.dataset.limits import MAX_UPLOAD_BYTES

HEALTH_PATH = "/healthz"
LARGEST_REQUEST = MAX_UPLOAD_BYTES * 3 // 2  # uploads travel as base64
_HEADERS = {
    # The browser itself then refuses any request that would leave the server.
    "Content-Security-Policy": "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'self'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


def _without_prefix(app: WSGIApplication, prefix: str) -> WSGIApplication:
    """Serves the same pages whether or not the proxy strips the prefix."""

    def strip(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if (path + "/").startswith(prefix):
            environ["PATH_INFO"] = "/" + path[len(prefix) :]
        return app(environ, start_response)

    return strip


def _digest(password: str) -> bytes:
    return hashlib.sha256(password.encode(errors="replace")).digest()


def _same_password(typed: str, wanted: str) -> bool:
    return hmac.compare_digest(_digest(typed), _digest(wanted))


def add_guards(server: Flask, config: Config) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    server.wsgi_app = _without_prefix(server.wsgi_app, config.url_prefix)  # type: ignore[method-assign,assignment]

    @server.before_request
    def require_password() -> Response | None:
        if not config.password or request.path == HEALTH_PATH:
            return None
        if request.authorization and _same_password(request.authorization.password or "", config.password):
            return None
        challenge = {"WWW-Authenticate": 'Basic realm="Crab Plan Team", charset="UTF-8"'}
        return Response("Enter the team password, with any user name.", 401, challenge, mimetype="text/plain")

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @server.errorhandler(Exception)
    def plain_error(error: Exception) -> Response:
        if isinstance(error, HTTPException):
            return Response(error.name, error.code, mimetype="text/plain")
        server.logger.error("A request failed.", exc_info=error)
        return Response("The server could not answer this request.", 500, mimetype="text/plain")
