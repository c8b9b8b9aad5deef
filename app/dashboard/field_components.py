"""Fields as Dash components. assets/requests.js turns a change in one into a SetField action."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from dash import dcc, html
from dash.development.base_component import Component

from app.dashboard.components import Markup, OwnComponent
from app.review.fields import Field, Value
from app.review.page import Page
from app.ui.controls import Box, Control, Menu, Radio, Slider, Switch, TextArea
from app.ui.markup import render


class _Choice(OwnComponent):
    _type = "Choice"
    _prop_names = available_properties = ["id", "kind", "label", "options", "value"]  # noqa: RUF012


class _TextArea(OwnComponent):
    """It also sends what is typed."""

    _type = "TextArea"
    _prop_names = available_properties = ["id", "place", "value", "label", "longest"]  # noqa: RUF012


class DrawnField(NamedTuple):
    """A field as it stands on one page. `place` is its region and id, since a field can be in two regions at once."""

    place: str
    control: Control
    value: Value

    def parts(self) -> dict[str, Any]:
        """What each of its components shows: the "text" of a box, "prose", or any other's "pick"."""
        text = "" if self.value is None or isinstance(self.value, str) else f"{self.value:.10g}"
        match self.control:
            case Switch():
                return {"pick": bool(self.value)}
            case Menu(choices=choices):
                return {"pick": self.value if self.value in choices else None}
            case Slider():
                return {"text": text, "pick": self.value}
            case Box():
                return {"text": text}
            case TextArea():
                return {"prose": self.value}

    def values(self) -> dict[str, Any]:
        return {f"{part}:{self.place}": value for part, value in self.parts().items()}


def drawn_fields(page: Page, region: str, fields: Sequence[Field]) -> list[DrawnField]:
    return [DrawnField(f"{region}:{f.id}", f.control_on(page), f.read(page)) for f in fields if f.is_shown(page)]


def _children(field: DrawnField) -> list[Component]:
    def part(name: str) -> dict[str, Any]:
        return {"id": {"field": f"{name}:{field.place}"}, "value": field.parts()[name]}

    def box(hint: str = "") -> Component:
        return dcc.Input(type="text", debounce=True, placeholder=hint, autoComplete="off", **part("text"))

    label = Markup(html=render("ui/blocks", "label", field.control.label), className="label")
    match field.control:
        case Switch(label=text):
            return [_Choice(kind="switch", label=text, **part("pick"))]
        case Menu(label=text, choices=choices):
            kind = "radio" if isinstance(field.control, Radio) else "menu"
            return [label, _Choice(kind=kind, label=text, options=list(choices.items()), **part("pick"))]
        case Slider(low=low, high=high, step=step):
            slider = dcc.Slider(
                low, high, step, marks=None, updatemode="drag", allow_direct_input=False, **part("pick")
            )
            return [label, box(), slider]
        case Box(hint=hint, beside=beside):
            return [label, box(hint), *([html.Span(beside, className="beside")] if beside else [])]
        case TextArea(label=text, longest=longest):
            return [label, _TextArea(place=field.place, label=text, longest=longest, **part("prose"))]


def field_component(field: DrawnField) -> html.Div:
    attributes: dict[str, Any] = {"data-field": field.place, "aria-label": field.control.label}
    kind = "number" if isinstance(field.control, Box) else type(field.control).__name__.lower()
    element_id = "field-" + re.sub("[:.]", "-", field.place)
    return html.Div(_children(field), id=element_id, className=f"field {kind}", role="group", **attributes)
