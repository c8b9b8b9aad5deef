"""What answers while the dashboard is being built."""

import threading
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication

from werkzeug import Request, Response

_PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><title>Starting</title><link rel="icon" href="data:,">
<body style="font: 18px/1.5 system-ui, sans-serif; color: #1c2733; max-width: 34em; margin: 22vh auto">
<h1 style="font-size: 26px">Norton Sound red king crab</h1>
<p id="state">Compiling the model for this computer. This takes up to a minute the first time, and a few seconds
after that. The dashboard will open here by itself.</p>
<progress style="width: 100%"></progress>
<script>
fetch("healthz").then(() => location.reload(), () => {
  document.getElementById("state").textContent = "The server has stopped. The terminal that started it says why.";
  document.querySelector("progress").remove();
});
</script></body></html>"""


class WaitingRoom:
    """A browser is shown a page that says what it waits for. Any other request is held until the dashboard is ready."""

    def __init__(self) -> None:
        self._ready = threading.Event()

    def open_onto(self, app: WSGIApplication) -> None:
        self._app = app
        self._ready.set()

    def __call__(self, environ: dict[str, Any], start_response: StartResponse) -> Iterable[bytes]:
        if not self._ready.is_set() and "text/html" in Request(environ).headers.get("Accept", ""):
            return Response(_PAGE, 200, {"Cache-Control": "no-store"}, mimetype="text/html")(environ, start_response)
        self._ready.wait()
        return self._app(environ, start_response)
