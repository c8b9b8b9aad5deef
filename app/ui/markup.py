"""Blocks as HTML. Jinja escapes every value, so users' text stays text."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from app.ui.blocks import Button, Note, Number, Summary, Table, Text, Tick, Upload, plain_value

_LONGEST_UNWRAPPED = 22


def subscripted(text: object) -> Markup:
    html = str(escape(text))
    return Markup(html.replace("B_MSY", "B<sub>MSY</sub>").replace("F_OFL", "F<sub>OFL</sub>"))


def _is_numeric(table: Table, column: int) -> bool:
    return any(isinstance(row[column], Number) for row in table.rows if column < len(row))


@cache
def environment() -> Environment:
    jinja = Environment(
        loader=FileSystemLoader(Path(__file__).parents[1]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters.update(sub=subscripted, json=json.dumps)
    for kind in (Button, Note, Number, Summary, Table, Text, Tick, Upload):
        jinja.tests[f"a_{kind.__name__.lower()}"] = lambda value, kind=kind: isinstance(value, kind)
    jinja.tests["short"] = lambda cell: len(str(plain_value(cell))) <= _LONGEST_UNWRAPPED
    jinja.globals["is_numeric"] = _is_numeric
    return jinja


def render(template: str, macro: str, *arguments: Any) -> str:
    """`template` is a path under app/, without its .html."""
    return str(getattr(environment().get_template(f"{template}.html").module, macro)(*arguments))
