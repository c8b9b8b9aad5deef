"""An input table as an editable grid."""

from collections.abc import Sequence
from typing import Any

from app.ui.blocks import Grid
from app.ui.controls import editable_text
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.table import Table as InputTable
from nsrkc_core.errors import Problem

_PADDING, _LETTER_WIDTH, _WIDEST_COLUMN = 30, 9, 220  # in pixels
_FEWEST_LETTERS = 4
_CLASS_RULES = {
    "changed": "params.data._changed.includes(params.colDef.field)",
    "invalid": "params.data._invalid.includes(params.colDef.field)",
    "unused": "params.data._used === false",
}
# A cell holds its number in full, for editing. The key has the value too, so that a new one never shows as the old.
_FORMATTER = {"function": "params.data._shown[params.colDef.field + ' ' + params.value] || params.value"}


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def _shown(value: Any) -> str:
    return editable_text(value) if isinstance(value, float) else _text(value)


def _columns(origin: InputTable, rows: Sequence[Sequence[Any]]) -> list[dict[str, Any]]:
    spec = origin.spec
    columns: list[dict[str, Any]] = [{"field": "_row", "headerName": "Row", "width": 52, "pinned": "left"}]
    if spec.can_leave_out:
        columns.append(
            {
                "field": "_used",
                "headerName": "Use",
                "width": 52,
                "pinned": "left",
                "editable": True,
                "cellDataType": "boolean",
            }
        )
    for position, column in enumerate(spec.columns):
        widest = max([*map(len, column.name.split("_")), *(len(_shown(row[position])) for row in rows)])
        definition: dict[str, Any] = {
            "field": column.name,
            "headerName": column.name.replace("_", " "),
            "editable": True,
            "cellDataType": "text",
            "cellClassRules": _CLASS_RULES,
            "width": min(_PADDING + _LETTER_WIDTH * max(widest, _FEWEST_LETTERS), _WIDEST_COLUMN),
            "pinned": "left" if position < spec.key_length else None,
        }
        if column.numeric:
            definition |= {"cellStyle": {"textAlign": "right"}, "headerClass": "ag-right-aligned-header"}
            definition["valueFormatter"] = _FORMATTER
        columns.append(definition)
    return columns


def grid(data: Dataset, origin: InputTable, rows: Sequence[Sequence[Any]], problems: Sequence[Problem]) -> Grid:
    spec = origin.spec
    original = dict(zip(origin.keys, origin.rows, strict=True))
    records = []
    for number, row in enumerate(rows, 1):
        key = " ".join(_text(part) for part in row[: spec.key_length])
        cells = dict(zip(spec.names, map(_text, row), strict=True))
        before = dict(zip(spec.names, map(_text, original[key]), strict=True)) if key in original else {}
        wrong = {name for problem in problems if problem.row == number for name in problem.column.split(" to ")}
        marks = {
            "_changed": [name for name in spec.names if cells[name] != before.get(name)],
            "_invalid": sorted(wrong),
            "_shown": {
                f"{name} {value}": _shown(value)
                for name, value in zip(spec.names, row, strict=True)
                if _shown(value) != _text(value)
            },
        }
        used = (spec.name, key) not in data.left_out
        records.append(
            {
                **cells,
                **marks,
                "id": f"{spec.name}-{number}",
                "_row": number,
                "_table": spec.name,
                "_key": key,
                "_used": used,
            }
        )
    return Grid(spec.name, _columns(origin, rows), records)
