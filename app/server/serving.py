"""Serving the dashboard on one machine."""

import logging
import signal
import socket
import threading
import webbrowser
from contextlib import suppress
from typing import Any

from waitress.server import create_server as create_waitress

from app.server.garbage import making_lasting_objects
from app.server.guards import LARGEST_REQUEST
from app.server.hosts import only_by_own_names, warn_if_open
from app.server.precompile import compiling_the_rest
from app.server.waiting_room import WaitingRoom
from app.services.config import config_from_environment
from nsrkc_core.errors import InputError

THREADS = 8


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = str(error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port} ({cause}): try another --port or --host") from None


def _host_in_address(host: str) -> str:
    if host == "0.0.0.0":
        return "127.0.0.1"
    return f"[{host}]" if ":" in host else host


def serve(host: str, port: int, open_browser: bool, to_open: str | None = None) -> None:
    warn_if_open(host)
    config = config_from_environment(to_open)
    listener = _listen(host, port)
    room = WaitingRoom()
    address = f"http://{_host_in_address(host)}:{listener.getsockname()[1]}{config.url_prefix}"
    # waitress would spool a large upload to a temporary file, and fish tickets must not touch the disk.
    in_memory: dict[str, Any] = {"max_request_body_size": LARGEST_REQUEST, "inbuf_overflow": 2 * LARGEST_REQUEST}
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    app = only_by_own_names(room, [host], config.allowed_hosts)
    serving = threading.Thread(
        target=create_waitress(app, sockets=[listener], threads=THREADS, **in_memory).run, daemon=True
    )
    serving.start()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with making_lasting_objects():
        from app.server.factory import create_server  # slow to import, so the waiting page comes first

        server = create_server(config)
        room.open_onto(server)
    print(f"The dashboard is at {address} (Ctrl+C stops it).", flush=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it ends as Ctrl+C does
    with suppress(KeyboardInterrupt), compiling_the_rest():
        while serving.is_alive():
            serving.join(0.5)  # on Windows, Ctrl+C does not end a wait without a time-out
    server.extensions["nsrkc"].jobs.stop_all()
