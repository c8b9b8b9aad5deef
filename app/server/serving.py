"""Serving the dashboard on one machine."""

import ipaddress
import logging
import os
import socket
import sys
import threading
import webbrowser

from nsrkc_core.errors import InputError

THREADS = 8


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def warn_if_open(host: str) -> None:
    if not _is_loopback(host) and not os.environ.get("NSRKC_PASSWORD"):
        message = f"Warning: listening on {host} with no password, so anyone who can reach this machine can use it."
        print(f"{message} Set NSRKC_PASSWORD.", file=sys.stderr, flush=True)


def serve(host: str, port: int, open_browser: bool) -> None:
    from waitress.server import create_server as create_waitress

    from app.server.factory import create_server
    from app.services.config import config_from_environment

    warn_if_open(host)
    config = config_from_environment()
    server = create_server(config)
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = str(error).partition(" (while")[0]
        raise InputError(f"cannot listen on {host}, port {port} ({cause}): try another --port or --host") from None
    shown = "127.0.0.1" if host == "0.0.0.0" else f"[{host}]" if ":" in host else host
    address = f"http://{shown}:{listener.getsockname()[1]}{config.url_prefix}"
    print(f"The dashboard is at {address} (Ctrl+C stops it).", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    # waitress would spool a large upload to a temporary file, and fish tickets must not touch the disk.
    largest = server.config["MAX_CONTENT_LENGTH"]
    in_memory = {"max_request_body_size": largest, "inbuf_overflow": 2 * largest}
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    create_waitress(server, sockets=[listener], threads=THREADS, **in_memory).run()
