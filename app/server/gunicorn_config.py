"""gunicorn's settings for the team server: gunicorn -c python:app.server.gunicorn_config"""

import os
import sys
from typing import Any

from app.server.hosts import only_by_own_names, warn_if_open
from app.server.precompile import compile_all
from app.services.config import config_from_environment
from nsrkc_core.errors import InputError

try:
    _allowed_hosts = config_from_environment().allowed_hosts
except InputError as error:
    sys.exit(f"nsrkc: {error}")

wsgi_app = "app.server.factory:create_server()"
bind = os.environ.get("NSRKC_BIND", "127.0.0.1:8050")
workers = int(os.environ.get("NSRKC_WORKERS", "4"))
worker_class = "gthread"
threads = 4
timeout = 120
keepalive = 0  # a kept connection ties a viewer to one worker, however busy, and can close just as a change is sent
preload_app = True  # compiles once, before any worker answers /healthz
control_socket_disable = True


def on_starting(server: Any) -> None:
    hosts = [address[0] for address in server.cfg.address if isinstance(address, tuple)]
    for host in hosts:
        warn_if_open(host)
    compile_all()
    flask = server.app.wsgi()
    flask.wsgi_app = only_by_own_names(flask.wsgi_app, hosts, _allowed_hosts)
