"""gunicorn's settings for the team server: gunicorn -c python:app.server.gunicorn_config"""

import os
import socket
import sys
from contextlib import suppress
from typing import Any

from flask import Flask

from app.server.garbage import making_lasting_objects
from app.server.hosts import only_by_own_names, warn_if_open
from app.server.precompile import compile_all
from app.services.config import config_from_environment
from nsrkc_core.errors import InputError

wsgi_app = "app.server.gunicorn_config:application()"
bind = os.environ.get("NSRKC_BIND", "127.0.0.1:8050")
workers = int(os.environ.get("NSRKC_WORKERS", "4"))
worker_class = "gthread"
threads = 16  # a slow client holds one for as long as it sends or reads
timeout = 120
keepalive = 5  # for those who follow a presenter, and ask every second
preload_app = True  # compiles once, before any worker answers /healthz
control_socket_disable = True


def application() -> Flask:
    try:
        config = config_from_environment()
        with making_lasting_objects():
            from app.server.factory import create_server  # slow to import, so a bad setting is told first

            return create_server(config)
    except InputError as error:
        sys.exit(f"nsrkc: {error}")


def on_starting(server: Any) -> None:
    hosts = [address[0] for address in server.cfg.address if isinstance(address, tuple)]
    for host in hosts:
        warn_if_open(host)
    compile_all()
    flask = server.app.wsgi()
    flask.wsgi_app = only_by_own_names(flask.wsgi_app, hosts, config_from_environment().allowed_hosts)


def pre_request(worker: Any, request: Any) -> None:
    """A kept connection would tie a viewer to one worker, however busy, and can close just as a change is sent."""
    if request.method == "POST":
        request.force_close()


def post_request(worker: Any, request: Any, environ: dict[str, Any], response: Any) -> None:
    """gunicorn's accept loop waits for a closing client to close first, unless there is nothing more to read.

    A refused upload may still be arriving, and is left to drain, or its sender would not get the refusal.
    """
    if not response or not response.should_close():
        return
    is_refused_upload = (response.status_code or 500) >= 400 and environ.get("CONTENT_LENGTH")
    if not is_refused_upload:
        with suppress(OSError):
            environ["gunicorn.socket"].shutdown(socket.SHUT_RD)


def worker_exit(server: Any, worker: Any) -> None:
    server.app.wsgi().extensions["nsrkc"].jobs.stop_all()
