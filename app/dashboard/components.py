"""Blocks as Dash components."""

from collections.abc import Sequence
from typing import ClassVar

import dash_ag_grid
from dash import dcc, html
from dash.development.base_component import Component

from app.charts.theme import PLOT_CONFIG, with_room_for_legend
from app.ui.blocks import Block, Chart, Grid, Note, Summary
from app.ui.markup import render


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
    heading = Markup(html=render("ui/blocks", "heading", chart, True))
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
        style={"height": "100%"},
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
        elif isinstance(block, Summary):
            components.append(Markup(html=render("ui/blocks", "summary", block, True), className="wide"))
        elif isinstance(block, Note):
            components.append(Markup(html=render("ui/blocks", "note", block, True), className="wide"))
        else:
            components.append(
                Markup(html=render("ui/blocks", "table", block, True), className="card wide" if block.wide else "card")
            )
    return components
