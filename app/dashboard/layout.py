"""The page's frame and its one server callback. assets/requests.js is the other end of it."""

from typing import Any

import flask
import orjson
from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html, no_update
from flask import Response

from app.dashboard.components import Markup
from app.dashboard.files import FILE_BUTTONS
from app.dashboard.regions import PROPERTIES, as_properties
from app.dashboard.round_trip import respond
from app.services.services import Services
from app.ui.markup import render


def _fold(title: str, *children: Any, is_open: bool = False) -> html.Details:
    return html.Details([html.Summary(title), *children], open=is_open)


def _frame() -> html.Div:
    side = html.Aside(
        [
            Markup(id="source"),
            html.Div(id="main"),
            Markup(html=render("dashboard/frame", "pin_and_reset")),
            _fold("Fix or move a parameter", html.Div(id="parameter")),
            Markup(id="by_hand"),
            _fold("Likelihood weights", html.Div(id="weights")),
            _fold("Model structure", html.Div(id="structure"), Markup(id="configuration")),
            _fold("Constants", html.Div(id="constants")),
            _fold(
                "Save and share",
                Markup(html=render("dashboard/frame", "files", FILE_BUTTONS)),
                html.Div(id="appendices"),
                Markup(html=render("dashboard/frame", "publish_and_present")),
                Markup(id="published"),
            ),
        ]
    )
    fold, undo = (Markup(html=render("dashboard/frame", button), className=button) for button in ("fold", "undo"))
    main = html.Main(
        [
            html.Div([fold, Markup(id="tabs"), undo, html.Div(id="units")], className="tab-bar"),
            Markup(id="sections"),
            html.Div([Markup(id="notices"), Markup(id="jobs")], className="alerts", role="status"),
            html.Div(
                [Markup(id="standing"), html.Div(id="controls"), html.Div(id="content")], id="scroller", tabIndex=-1
            ),
            Markup(html=render("dashboard/frame", "meeting")),
        ]
    )
    stores = [dcc.Store(id=name) for name in ("request", "reply")]
    return html.Div(
        [html.Header(Markup(id="strip", html=render("dashboard/frame", "loading"))), side, main, *stores], id="app"
    )


def attach_dashboard(dash: Dash, services: Services) -> None:
    dash.layout = _frame()
    dash.renderer = "var renderer = new DashRenderer({callback_resolved: window.nsrkc.callbackResolved});"

    @dash.callback(
        Output("reply", "data"),
        *(Output(region, name) for region, name in PROPERTIES.items()),
        Input("request", "data"),
        prevent_initial_call=True,
    )
    def answer(request: Any) -> tuple[Any, ...]:
        reply, regions = respond(services, request)
        return reply.model_dump(mode="json"), *(regions.get(region, no_update) for region in PROPERTIES)

    @dash.server.post("/ahead")
    def answer_ahead() -> Response:
        """The same answer for assets/ahead.js, which shows it only if the viewer goes on to ask for it."""
        reply, regions = respond(services, flask.request.get_json())
        answer = {"reply": reply.model_dump(mode="json"), "regions": as_properties(regions)}
        return Response(orjson.dumps(answer), mimetype="application/json")

    for name, source in (
        ("received", Input("reply", "data")),
        ("fieldChanged", Input({"field": ALL}, "value")),
    ):
        dash.clientside_callback(ClientsideFunction("nsrkc", name), source, prevent_initial_call=name != "received")
