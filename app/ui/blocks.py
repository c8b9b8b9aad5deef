"""What a page is made of. The dashboard, the report and the workbook each draw these in their own way."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple, Protocol

Tone = Literal["", "good", "concern", "bad"]


class Sendable(Protocol):
    """What a button sends: one of the actions of app/review/page/actions.py."""

    def message(self) -> dict[str, Any]: ...


@cache
def _without_minus_zero(spec: str) -> str:
    """Adds Python's "z" to a fixed-point format, so that -0.0001 is shown as 0.000 and not as -0.000."""
    return re.sub(r"^(\+?)(?=.*f$)", r"\1z", spec)


class Number(NamedTuple):
    """Shown rounded by `spec`, and downloaded in full."""

    value: float | None
    spec: str = ",.3f"
    tone: Tone = ""

    @property
    def text(self) -> str:
        if self.value is None or not math.isfinite(self.value):
            return "–"
        return format(self.value, _without_minus_zero(self.spec)).replace("-", "−")

    @property
    def shows_zero(self) -> bool:
        return not self.text.strip("+−0.,")


class Text(NamedTuple):
    """`colour` puts a model's swatch before the text. `short` is shown in its place, but not downloaded."""

    text: str
    tone: Tone = ""
    colour: str = ""
    short: str = ""
    mark: str = ""  # in small type after it


class Named(NamedTuple):
    """An action of a higher layer, by its name."""

    name: str
    arguments: tuple[tuple[str, Any], ...] = ()

    def message(self) -> dict[str, Any]:
        return {"type": self.name, **dict(self.arguments)}


class Button(NamedTuple):
    label: str
    action: Sendable
    primary: bool = False
    disabled: bool = False


class Upload(NamedTuple):
    """`action` is the name of the action that receives the files."""

    label: str
    action: str
    accept: str = ""
    multiple: bool = False
    folder: bool = False


class Tick(NamedTuple):
    """A box that changes nothing by itself. The button of an action with `ticked` sends the values of those ticked."""

    label: str
    value: int


Cell = str | int | Number | Text | Button | Tick | None


def plain_value(cell: Cell) -> str | float | None:
    if isinstance(cell, Number):
        return None if cell.value is None else float(cell.value)
    if isinstance(cell, Text):
        return cell.text
    return None if isinstance(cell, Button | Tick) else cell


@dataclass(frozen=True)
class Table:
    """`groups` head runs of columns, as (title, how many). Rows whose positions are in `strong` are bold."""

    id: str
    title: str
    caption: str
    columns: Sequence[str | Text]
    rows: Sequence[Sequence[Cell]]
    wide: bool = False
    groups: Sequence[tuple[str, int]] = ()
    strong: Sequence[int] = ()
    folded: bool = False  # on screen, all but its title waits for a click

    def plain_rows(self) -> list[list[Any]]:
        if self.groups:
            groups = [title for title, span in self.groups for _ in range(span)]
        else:
            groups = [""] * len(self.columns)
        names = [plain_value(column) for column in self.columns]
        header = [f"{group}: {name}" if group else name for group, name in zip(groups, names, strict=True)]
        body = [list(map(plain_value, row)) for row in self.rows]
        return [header, *body]


@dataclass(frozen=True)
class Chart:
    id: str
    title: str
    caption: str
    figure: dict[str, Any]
    wide: bool = False
    hint: str = ""  # how to interact with it, which the report leaves out
    sources: Sequence[str] = ()  # whose numbers it shows, for the caption of a saved picture
    has_early_peak: bool = False  # which on screen may run off the top
    # The rest are set by the dashboard.
    key: Text | None = None  # names a variation's line, in place of the legend
    buttons: Sequence[Button] = ()
    enlarged: bool = False


@dataclass(frozen=True)
class Note:
    """A line across the page, with any details listed under it and any buttons beside it."""

    text: str
    tone: Tone = ""
    details: Sequence[str] = ()
    buttons: Sequence[Button | Upload] = ()
    folded: bool = False  # on screen, the details wait for a click


class Statement(NamedTuple):
    headline: str
    detail: str
    tone: Tone = ""
    button: Button | None = None


@dataclass(frozen=True)
class Summary:
    """The answer in words, before any figure: a few statements in a row."""

    statements: Sequence[Statement]


@dataclass(frozen=True)
class Grid:
    """An editable table, as dash-ag-grid's columns and rows."""

    table: str
    columns: list[dict[str, Any]]
    rows: list[dict[str, Any]]


@dataclass(frozen=True)
class Form:
    """Some of the section's `form_fields`, by id, among its blocks. Files leave it out."""

    id: str
    title: str
    caption: str
    fields: Sequence[str]
    buttons: Sequence[Button] = ()
    wide: bool = True


class Step(NamedTuple):
    """`status` says in a few words what was settled there, or what is still to do."""

    title: str
    status: str
    state: Literal["done", "to do", "optional"]
    action: Sendable
    is_open: bool = False


@dataclass(frozen=True)
class Steps:
    """A row of steps, of which one is open. It is only ever on screen."""

    steps: Sequence[Step]


Block = Table | Chart | Note | Summary | Grid | Form | Steps


def sentence(text: object) -> str:
    """A message from the core, which starts in lower case, as a sentence."""
    text = str(text)
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")
