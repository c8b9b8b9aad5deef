"""The page's frame and the routes that answer it. assets/requests.js and uploads.mjs are their other ends."""

from typing import Any

import flask
from dash import Dash, html
from flask import Response
from pydantic import BaseModel, ValidationError

from app.dashboard.components import Fields, Markup
from app.dashboard.files import FILE_BUTTONS
from app.dashboard.regions import as_properties
from app.dashboard.resending import as_json
from app.dashboard.round_trip import respond
from app.review.sent_files import SentFile, parts_wanted
from app.services.services import Services
from app.ui.markup import render


class _Listing(BaseModel):
    files: list[SentFile]


def _fold(title: str, *children: Any, is_open: bool = False) -> html.Details:
    return html.Details([html.Summary(title), *children], open=is_open)


def _frame() -> html.Div:
    side = html.Aside(
        [
            Markup(id="source"),
            Fields(id="main"),
            Markup(html=render("dashboard/frame", "pin_and_reset")),
            _fold("Fix or move a parameter", Fields(id="parameter")),
            Markup(id="by_hand"),
            _fold("Likelihood weights", Fields(id="weights")),
            _fold("Model structure", Fields(id="structure"), Markup(id="configuration")),
            _fold("Constants", Fields(id="constants")),
            _fold(
                "Save and share",
                Markup(html=render("dashboard/frame", "files", FILE_BUTTONS)),
                Fields(id="appendices"),
                Markup(html=render("dashboard/frame", "publish_and_present")),
                Markup(id="published"),
            ),
        ]
    )
    fold, undo = (Markup(html=render("dashboard/frame", button), className=button) for button in ("fold", "undo"))
    main = html.Main(
        [
            html.Div([fold, Markup(id="tabs"), undo, Fields(id="units")], className="tab-bar"),
            Markup(id="sections"),
            html.Div([Markup(id="notices"), Markup(id="jobs")], className="alerts", role="status"),
            html.Div(
                [Markup(id="standing"), Fields(id="controls"), html.Div(id="content")], id="scroller", tabIndex=-1
            ),
            Markup(html=render("dashboard/frame", "meeting")),
        ]
    )
    return html.Div([html.Header(Markup(id="strip", html=render("dashboard/frame", "loading"))), side, main], id="app")


def attach_dashboard(dash: Dash, services: Services) -> None:
    dash.layout = _frame()

    # A Dash callback would do the same, but its bookkeeping in the browser takes as long as the fit.
    @dash.server.post("/answer")
    def answer() -> Response:
        reply, regions = respond(services, flask.request.get_json())
        whole = {"reply": reply.model_dump(mode="json"), "regions": as_properties(regions)}
        return Response(as_json(whole), mimetype="application/json")

    @dash.server.post("/parts")
    def parts() -> Response:
        try:
            return flask.jsonify(parts_wanted(_Listing.model_validate_json(flask.request.get_data()).files))
        except ValidationError:
            flask.abort(400)
