"""gunicorn's settings for the team server: gunicorn -c python:app.server.gunicorn_config"""

import os
from typing import Any

from app.server.serving import warn_if_open

wsgi_app = "app.server.factory:create_server()"
bind = os.environ.get("NSRKC_BIND", "127.0.0.1:8050")
workers = int(os.environ.get("NSRKC_WORKERS", "4"))
worker_class = "gthread"
threads = 4
timeout = 120
preload_app = True  # compiles once, before any worker answers /healthz
control_socket_disable = True


def on_starting(server: Any) -> None:
    for address in server.cfg.address:
        if isinstance(address, tuple):
            warn_if_open(address[0])
