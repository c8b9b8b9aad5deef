"""Blocks as HTML. Jinja escapes every value, so users' text stays text."""

import json
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from app.ui.blocks import Button, Cell, Note, Number, Summary, Table, Text, Tick, Upload, plain_value

_LONGEST_UNWRAPPED = 22


def subscripted(text: object) -> Markup:
    html = str(escape(text))
    return Markup(html.replace("B_MSY", "B<sub>MSY</sub>").replace("F_OFL", "F<sub>OFL</sub>"))


def _column_styles(table: Table) -> tuple[str, ...]:
    """A column with a number in it is set to the right, and one that starts a group has an edge."""
    edges = {*accumulate(span for _, span in table.groups)}
    numeric = {column for row in table.rows for column, cell in enumerate(row) if isinstance(cell, Number)}
    styles = []
    for column in range(len(table.columns)):
        style = "number" if column in numeric else ""
        styles.append(f"{style} edge" if column in edges else style)
    return tuple(styles)


@lru_cache(maxsize=4096, typed=True)
def _cached_cell(cell: Cell, style: str) -> Markup:
    """Under a slider, most of a table's cells stay as they were."""
    return Markup(render("ui/blocks", "cell", cell, style))


@lru_cache(maxsize=1024)
def _cached_row(row: tuple[Cell, ...], styles: tuple[str, ...], interactive: bool) -> Markup:
    return Markup(render("ui/blocks", "cells", row, styles, interactive))


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=FileSystemLoader(Path(__file__).parents[1]),
        autoescape=True,
        auto_reload=False,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters.update(sub=subscripted, json=json.dumps, zip=zip, as_cell=_cached_cell)
    jinja.filters["as_row"] = lambda row, *more: _cached_row(tuple(row), *more)
    for kind in (Button, Note, Number, Summary, Table, Text, Tick, Upload):
        jinja.tests[f"a_{kind.__name__.lower()}"] = lambda value, kind=kind: isinstance(value, kind)
    jinja.tests["short"] = lambda cell: len(str(plain_value(cell))) <= _LONGEST_UNWRAPPED
    jinja.globals["column_styles"] = _column_styles
    return jinja


def render(template: str, macro: str, *arguments: Any) -> str:
    """`template` is a path under app/, without its .html."""
    return str(getattr(environment().get_template(f"{template}.html").module, macro)(*arguments))
