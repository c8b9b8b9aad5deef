"""Builds the Flask server with the dashboard on it."""

import mimetypes

import pandas  # noqa: F401 (Plotly's JSON encoder would fail on a pandas that a job's thread had half imported)
import plotly
from dash import Dash
from flask import Flask, Response

from app.dashboard.following import add_following
from app.dashboard.layout import attach_dashboard
from app.server.compression import add_compression, keep_versioned
from app.server.first_screen import read_first_screen
from app.server.guards import HEALTH_PATH, add_guards
from app.services.cache import ResultCache
from app.services.config import Config, config_from_environment
from app.services.services import Services
from app.services.store import Store
from app.ui.assets import ASSETS_FOLDER

TITLE = "Norton Sound red king crab"
# Dash would ask for Plotly only once the first figure had arrived.
_INDEX = """<!DOCTYPE html>
<html lang="en"><head>{%metas%}<title>{%title%}</title><link rel="icon" href="@PREFIX@assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}
<script src="@PREFIX@_dash-component-suites/plotly/package_data/plotly.min.js?v=@PLOTLY@"></script>
{%renderer%}</footer></body></html>"""
# Python takes these from the Windows registry, where .js is often text/plain, which nosniff then refuses to run.
_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_server(config: Config | None = None) -> Flask:
    """Returns once the opening view is fitted and its kernels compiled, so a server that answers is ready."""
    config = config or config_from_environment()
    for extension, kind in _TYPES.items():
        mimetypes.add_type(kind, extension)
    server = Flask(__name__, static_folder=None)
    add_guards(server, config)
    add_compression(server)
    server.after_request(keep_versioned)
    server.add_url_rule(HEALTH_PATH, "health", lambda: Response("ok", mimetype="text/plain"))
    services = server.extensions["nsrkc"] = Services(Store(config.data_folder), ResultCache(server, config))
    dash = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title=TITLE,
        update_title=None,
        index_string=_INDEX.replace("@PREFIX@", config.url_prefix).replace("@PLOTLY@", plotly.__version__),
        assets_folder=str(ASSETS_FOLDER),
        assets_path_ignore=["modules"],  # main.mjs imports those, and Dash would load each a second time
        requests_pathname_prefix=config.url_prefix,
        routes_pathname_prefix="/",
        compress=False,
        enable_mcp=False,
    )
    attach_dashboard(dash, services)
    add_following(server, services)
    if config.to_open:
        services.first_screen = read_first_screen(services, config.to_open)
    for scenario in services.store.scenarios(services.first_screen.view):
        services.fit(scenario)
    server.test_client().get(HEALTH_PATH)  # Dash finishes setting up on its first request, which threads must not share
    return server
