"""Results as printed in the assessment documents. They are shown for comparison and never feed a fit."""

import csv
from functools import cache
from typing import Any

from nsrkc_core.resources import DATA_FOLDER

_TEXT_COLUMNS = {"model", "table"}


def _value(column: str, text: str) -> Any:
    if not text:
        return None
    try:
        return text if column in _TEXT_COLUMNS else float(text)
    except ValueError:
        return text


@cache
def published_rows(table: str) -> tuple[dict[str, Any], ...]:
    with (DATA_FOLDER / "published" / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return tuple({column: _value(column, text) for column, text in row.items()} for row in csv.DictReader(file))


def published_status(year: int) -> dict[str, Any]:
    """That year's row of the status table, or an empty one."""
    return next((row for row in published_rows("status") if row["year"] == year), {})
