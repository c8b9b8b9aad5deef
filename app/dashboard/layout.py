"""The page's frame and the routes that answer it. assets/main.mjs and modules/uploads.mjs are their other ends."""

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
from app.review.models.folders import folder_buttons
from app.review.page.sent_files import SentFile, parts_wanted
from app.services.services import Services
from app.tabs.compare.actions import AddModels
from app.ui.blocks import Upload
from app.ui.markup import render


class _Listing(BaseModel):
    files: list[SentFile]


def _fold(title: str, *children: Any, **props: str) -> html.Details:
    return html.Details([html.Summary(title), *children], **props)  # type: ignore[arg-type]


def _fixed(macro: str, *arguments: Any, **props: str) -> Markup:
    return Markup(html=render("dashboard/frame", macro, *arguments), **props)


def _side_panel() -> html.Aside:
    """Its class says what kind of model is in view, and assets/frame.css shows the parts that apply to it."""
    uploads = [*folder_buttons(AddModels.name), Upload("Choose a Gmacsall.out alone", AddModels.name, ".out,.txt")]
    in_words = _fold("The whole model in words", Markup(id="configuration"), className="group in-words")
    changing = [
        Fields(id="main"),
        _fixed("keep_and_reset"),
        _fold("Model structure", Fields(id="structure"), in_words),
        _fold("Fix or move a parameter", Fields(id="parameter")),
        # These two grow with a change, so they stand below the fields that make it.
        Markup(id="by_hand"),
        Markup(id="source"),
        _fold("Harvest rule", Fields(id="harvest")),
        _fold("Likelihood weights", Fields(id="weights")),
        _fold("Constants", Fields(id="constants")),
    ]
    children = [
        Markup(id="models"),
        _fold("Add models", _fixed("add_models", uploads), Fields(id="presets")),
        _fold("Mark, rename or remove", Fields(id="marks"), _fixed("rename_and_remove")),
        html.Div(changing, className="changing"),
        _fixed("output_only", className="output-only"),
    ]
    return html.Aside(children, id="side")


def _frame() -> html.Div:
    share = _fold("Share", html.Div([_fixed("share", FILE_BUTTONS), Markup(id="published")]), className="share")
    header = html.Header([_fixed("loading", id="strip"), html.Div([_fixed("present"), share], className="meet")])
    main = html.Main(
        [
            html.Div([_fixed("fold"), Markup(id="tabs"), _fixed("undo", className="undo")], className="tab-bar"),
            html.Div([Markup(id="sections"), Fields(id="units")], className="section-bar"),
            html.Div([Markup(id="notices"), Markup(id="jobs")], className="alerts", role="status"),
            html.Div(
                [Markup(id="standing"), Fields(id="controls"), html.Div(id="content")], id="scroller", tabIndex=-1
            ),
            _fixed("meeting"),
        ]
    )
    return html.Div([header, _side_panel(), main], id="app")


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
