"""Fields as assets/fields.js draws them. It turns a change in one into a SetField action."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from app.review.page.fields import Field, Value
from app.review.page.page import Page
from app.ui.controls import Box, Control, Menu, Slider, Switch, TextArea, YearList, editable_text
from app.ui.markup import subscripted


class DrawnField(NamedTuple):
    """A field as it stands on one page. `place` is its region and id, since a field can be in two regions at once."""

    place: str
    control: Control
    value: Value
    fold: str = ""  # the title of the group that it is folded in, if any
    remark: str = ""  # which follows that title

    def look(self) -> dict[str, Any]:
        control = self.control
        kind = "number" if isinstance(control, Box) else type(control).__name__.lower()
        choices = {"choices": list(control.choices.items())} if isinstance(control, Menu) else {}
        return {
            **vars(control),
            **choices,
            "place": self.place,
            "kind": kind,
            "heading": str(subscripted(control.label)),
            "fold": self.fold,
            "remark": self.remark,
        }

    def parts(self) -> dict[str, Any]:
        """What each of its controls shows: the "text" of a box, "prose", or any other's "pick"."""
        text = "" if self.value is None or isinstance(self.value, str) else editable_text(self.value)
        match self.control:
            case Switch():
                return {"pick": bool(self.value)}
            case Menu(choices=choices):
                return {"pick": self.value if self.value in choices else None}
            case Slider():
                return {"text": text, "pick": self.value}
            case YearList():
                return {"text": self.value or ""}
            case Box():
                return {"text": text}
            case TextArea():
                return {"prose": self.value}


def drawn_fields(page: Page, region: str, fields: Sequence[Field]) -> list[DrawnField]:
    return [
        DrawnField(f"{region}:{field.id}", field.control_on(page), field.read(page))
        for field in fields
        if field.is_shown(page)
    ]
