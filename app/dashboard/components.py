"""Blocks as Dash components."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any, ClassVar

import dash_ag_grid
from dash.development.base_component import Component

from app.charts.theme import PLOT_CONFIG, with_large_type, with_long_legend_beside, with_room_for_legend
from app.dashboard.drawn_fields import DrawnField
from app.ui.blocks import Block, Chart, Form, Grid, Note, Steps, Summary, Table
from app.ui.markup import render


class ScriptComponent(Component):
    """A component that a script in assets/ draws. `_type` is its name there."""

    _namespace = "nsrkc"
    _valid_wildcard_attributes: ClassVar[list[str]] = []  # type: ignore[misc]
    available_wildcard_properties = _valid_wildcard_attributes


class Markup(ScriptComponent):
    """HTML from our templates, so that a table is one component and not one a cell."""

    _type = "Markup"
    _prop_names = available_properties = ["id", "html", "className"]  # noqa: RUF012


class Fields(ScriptComponent):
    _type = "Fields"
    _prop_names = available_properties = ["id", "fields"]  # noqa: RUF012


# Blocks are made as the JSON that Dash sends for a component. Its own constructor looks for a Python package named
# after the namespace once for each property, which took a tenth of a slider's move.
Sent = dict[str, Any]


def _sent(kind: str, namespace: str = "nsrkc", **props: Any) -> Sent:
    return {"namespace": namespace, "type": kind, "props": props}


def _markup(macro: str, block: Block, **props: str) -> Sent:
    return _sent("Markup", html=render("ui/blocks", macro, block, True), **props)


def _rows(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """Half-width cards go in twos. Anything else, and a half with no partner, has a row to itself."""
    for is_half, run in groupby(blocks, lambda block: isinstance(block, Chart | Table | Form) and not block.wide):
        members = list(run)
        per_row = 2 if is_half else 1
        for first in range(0, len(members), per_row):
            yield members[first : first + per_row]


def _chart(chart: Chart, position: int, row: Sequence[Block]) -> Sent:
    figure = with_room_for_legend(replace(chart, wide=len(row) == 1))
    layouts = [with_room_for_legend(other)["layout"] for other in row if isinstance(other, Chart)]
    paired = len(layouts) == 2
    if paired:  # their plots line up, whatever their legends need
        margin = {side: max(layout["margin"][side] for layout in layouts) for side in ("t", "b")}
        figure = {**figure, "layout": {**figure["layout"], "margin": figure["layout"]["margin"] | margin}}
    # Ids go by position, since Plotly redraws a graph faster than it makes one.
    place = f"{position}-{'wide' if chart.wide else 'half'}"
    figure = with_large_type(figure) if chart.enlarged else figure
    plot = _sent("Plot", id=f"graph-{place}", figure=figure, config=PLOT_CONFIG)
    children = [_markup("heading", chart), plot, _markup("about", chart, className="about")]
    classes = ["card", "chart"]
    if len(row) == 1:
        classes.append("wide")
    if paired:
        classes.append("paired")
    if chart.enlarged:
        classes.append("enlarged")
    card = {"id": f"chart-{place}", "className": " ".join(classes)}
    return _sent("Section", "dash_html_components", children=children, **card)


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
        eventListeners={"cellValueChanged": ["cellEdited(params)"]},
        className="wide grid",
        style={"height": "100%"},
    )


def _form(form: Form, fields: Sequence[DrawnField]) -> Sent:
    looks = [field.look() for field in fields if field.place.partition(":")[2] in form.fields]
    children = [_markup("form", form), _sent("Fields", id=f"fields-{form.id}", fields=looks)]
    classes = "card wide form" if form.wide else "card form"
    return _sent("Div", "dash_html_components", children=children, id=f"form-{form.id}", className=classes)


def _block_component(block: Block, row: Sequence[Block], charts_before: int, form_fields: Sequence[DrawnField]) -> Sent:
    if isinstance(block, Chart):
        return _chart(block, charts_before, row)
    if isinstance(block, Form):
        return _form(block, form_fields)
    if isinstance(block, Grid):
        return _grid(block).to_plotly_json()
    if isinstance(block, Summary):
        return _markup("summary", block, className="wide summary-row")
    if isinstance(block, Steps):
        return _markup("steps", block, className="wide")
    if isinstance(block, Note):
        return _markup("note", block, className="wide")
    return _markup(
        "folded_table" if block.folded else "table", block, className="card wide" if len(row) == 1 else "card"
    )


def block_components(blocks: Sequence[Block], form_fields: Sequence[DrawnField] = ()) -> list[Sent]:
    blocks = [with_long_legend_beside(block) if isinstance(block, Chart) else block for block in blocks]
    components = []
    charts_before = 0
    for row in _rows(blocks):
        for block in row:
            components.append(_block_component(block, row, charts_before, form_fields))
            if isinstance(block, Chart):
                charts_before += 1
    return components
