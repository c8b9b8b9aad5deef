"""Blocks and fields as Dash components."""

from collections.abc import Sequence
from typing import Any, ClassVar

import dash_ag_grid
from dash import dcc, html
from dash.development.base_component import Component

from app.actions.settings import field_value
from app.blocks import Block, Chart, Grid, Note
from app.fields import Field
from app.figures.theme import PLOT_CONFIG, with_room_for_legend
from app.markup import render
from app.page import Page


class Markup(Component):
    """HTML from our templates, drawn by assets/markup.js, so that a table is one component and not one a cell."""

    _namespace, _type = "nsrkc", "Markup"
    _prop_names: ClassVar[list[str]] = ["id", "html", "className"]  # type: ignore[misc]
    _valid_wildcard_attributes: ClassVar[list[str]] = []  # type: ignore[misc]
    available_properties = _prop_names
    available_wildcard_properties = _valid_wildcard_attributes


def _chart(chart: Chart, position: int) -> html.Section:
    # Ids go by position, so that a graph is redrawn in place, and the old figure stays until the new one is ready.
    figure = with_room_for_legend(chart)
    height = figure["layout"]["height"]
    place = f"{position}-{'wide' if chart.wide else 'half'}"
    graph = dcc.Graph(id=f"graph-{place}", figure=figure, config=PLOT_CONFIG, style={"height": height})
    heading = Markup(html=render("blocks", "heading", chart, True))
    return html.Section([heading, graph], id=f"chart-{place}", className="card wide" if chart.wide else "card")


def _grid(grid: Grid) -> dash_ag_grid.AgGrid:
    return dash_ag_grid.AgGrid(
        id="grid",
        columnDefs=grid.columns,
        rowData=grid.rows,
        getRowId="params.data.id",
        defaultColDef={"sortable": False, "suppressMovable": True, "wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions={
            "rowHeight": 30,
            "stopEditingWhenCellsLoseFocus": True,
            "animateRows": False,
            "enterNavigatesVerticallyAfterEdit": True,
        },
        className="wide grid",
        style={"height": "max(300px, 100vh - 290px)"},
    )


def block_components(blocks: Sequence[Block]) -> list[Component]:
    components: list[Component] = []
    charts = 0
    for block in blocks:
        if isinstance(block, Chart):
            components.append(_chart(block, charts))
            charts += 1
        elif isinstance(block, Grid):
            components.append(_grid(block))
        elif isinstance(block, Note):
            components.append(Markup(html=render("blocks", "note", block, True), className="wide"))
        else:
            components.append(
                Markup(html=render("blocks", "table", block, True), className="card wide" if block.wide else "card")
            )
    return components


def _choice(value: Any) -> Any:
    """A menu shows nothing for None or "", so None travels under a name."""
    return "(none)" if value is None else value


def _key(region: str, field: Field, part: str) -> str:
    return f"{part}:{region}:{field.path}"


def field_values(page: Page, region: str, fields: Sequence[Field]) -> dict[str, Any]:
    """What each component should show. A box is a "text" part, a switch a "switch", and the rest "pick"."""
    values: dict[str, Any] = {}
    for field in fields:
        value = field_value(page, field.path)
        if field.kind in ("number", "slider"):
            values[_key(region, field, "text")] = "" if value is None else f"{value:.10g}"
        if field.kind == "switch":
            values[_key(region, field, "switch")] = ["on"] if value else []
        elif field.kind != "number":
            values[_key(region, field, "pick")] = _choice(
                value if value in dict(field.choices) or not field.choices else None
            )
    return values


def _field(region: str, field: Field, values: dict[str, Any]) -> html.Div:
    def part(name: str) -> dict[str, Any]:
        return {"id": {"field": _key(region, field, name)}, "value": values[_key(region, field, name)]}

    label = Markup(html=render("blocks", "label", field.label), className="label")
    choices: Any = [{"value": _choice(value), "label": text} for value, text in field.choices]
    children: list[Component]
    if field.kind == "switch":
        children = [dcc.Checklist([{"value": "on", "label": field.label}], **part("switch"))]
    elif field.kind == "radio":
        children = [label, dcc.RadioItems(choices, inline=True, **part("pick"))]
    elif field.kind == "menu":
        children = [
            label,
            dcc.Dropdown(choices, clearable=False, searchable=len(choices) > 20, maxHeight=380, **part("pick")),
        ]
    else:
        children = [
            label,
            dcc.Input(type="text", debounce=True, placeholder=field.hint, autoComplete="off", **part("text")),
        ]
    if field.kind == "slider":
        low, high, step = field.span
        children.append(
            dcc.Slider(low, high, step, marks=None, updatemode="drag", allow_direct_input=False, **part("pick"))
        )
    attributes: dict[str, Any] = {"data-field": f"{region}:{field.path}", "aria-label": field.label}
    return html.Div(
        children,
        id=f"field-{region}-{field.path}".replace(".", "-"),
        className=f"field {field.kind}",
        role="group",
        **attributes,
    )


def field_components(region: str, fields: Sequence[Field], values: dict[str, Any]) -> list[html.Div]:
    return [_field(region, field, values) for field in fields]
