"""The page's frame and its one server callback. assets/requests.js is the other end of it."""

from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html, no_update

from app.blocks import Button, Upload
from app.components import Markup
from app.markup import render
from app.respond import respond
from app.server.services import Services

MARKUP_REGIONS = ("strip", "tabs", "sections", "source", "by_hand", "standing", "notices", "jobs")
COMPONENT_REGIONS = ("main", "units", "parameter", "weights", "structure", "constants", "controls", "content")
_FILES = (
    Button("Save the review", {"type": "download", "what": "review"}),
    Upload("Open a review", "upload_review", ".json"),
    Button("Results workbook", {"type": "download", "what": "results"}),
    Button("HTML report", {"type": "download", "what": "report"}),
)


def _fold(title: str, *children: Any, is_open: bool = False) -> html.Details:
    return html.Details([html.Summary(title), *children], open=is_open)


def _frame() -> html.Div:
    side = html.Aside(
        [
            Markup(id="source"),
            html.Div(id="main"),
            Markup(html=render("chrome", "pin_and_reset")),
            _fold("Fix or move a parameter", html.Div(id="parameter")),
            Markup(id="by_hand"),
            _fold("Likelihood weights", html.Div(id="weights")),
            _fold("Model structure", html.Div(id="structure")),
            _fold("Constants", html.Div(id="constants")),
            _fold("Save and share", Markup(html=render("chrome", "files", _FILES))),
        ]
    )
    main = html.Main(
        [
            html.Div([Markup(id="tabs"), html.Div(id="units")], className="tab-bar"),
            Markup(id="sections"),
            html.Div([Markup(id="notices"), Markup(id="jobs")], className="alerts", role="status"),
            html.Div(
                [Markup(id="standing"), html.Div(id="controls"), html.Div(id="content")], id="scroller", tabIndex=-1
            ),
        ]
    )
    stores = [dcc.Store(id=name) for name in ("request", "reply")]
    return html.Div([html.Header(Markup(id="strip", html=render("chrome", "loading"))), side, main, *stores], id="app")


def attach_dashboard(dash: Dash, services: Services) -> None:
    dash.layout = _frame()

    @dash.callback(
        Output("reply", "data"),
        *(Output(region, "html") for region in MARKUP_REGIONS),
        *(Output(region, "children") for region in COMPONENT_REGIONS),
        Input("request", "data"),
        prevent_initial_call=True,
    )
    def answer(request: Any) -> tuple[Any, ...]:
        reply, regions = respond(services, request)
        return reply, *(regions.get(region, no_update) for region in (*MARKUP_REGIONS, *COMPONENT_REGIONS))

    for name, source in (
        ("received", Input("reply", "data")),
        ("fieldChanged", Input({"field": ALL}, "value")),
        ("cellEdited", Input("grid", "cellValueChanged", allow_optional=True)),
    ):
        dash.clientside_callback(ClientsideFunction("nsrkc", name), source, prevent_initial_call=name != "received")
