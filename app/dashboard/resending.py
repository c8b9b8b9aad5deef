"""Sending only what the browser does not have. The session carries a signature of everything that it was last sent."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import getitem
from typing import Any

import orjson
from dash import Patch
from dash.development.base_component import Component

from app.review.page import Page


def _changed(page: Page, region: str, parts: Sequence[bytes]) -> list[bool] | None:
    """For each part, whether it is new. None if the browser has some other number of parts."""
    before, now = page.session.sent.get(region), tuple(hashlib.sha256(part).hexdigest()[:16] for part in parts)
    if before != now:
        page.remember(sent={**page.session.sent, region: now})
    if before is None or len(before) != len(now):
        return None
    return [old != new for old, new in zip(before, now, strict=True)]


def changed_markup(page: Page, markup: dict[str, str]) -> dict[str, str]:
    return {region: html for region, html in markup.items() if _changed(page, region, [html.encode()]) != [False]}


def _parts(blocks: list[Any]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """What can be replaced alone, and the path to it: a chart's heading or figure, or any other block."""
    for at, block in enumerate(blocks):
        if inner := block["props"].get("children"):
            yield from (((at, "props", "children", place), part) for place, part in enumerate(inner))
        else:
            yield (at,), block


def changed_content(page: Page, components: Sequence[Component], reset_grid: bool) -> dict[str, Any]:
    """Nothing, all of the content, or a patch of it. A grid is sent again to take back an edit that was refused."""
    # As plain data, which Dash encodes ten times as fast as components.
    plain = orjson.loads(orjson.dumps(components, lambda inner: inner.to_plotly_json(), orjson.OPT_SERIALIZE_NUMPY))
    outline = [(block["type"], block["props"].get("id"), block["props"]["className"]) for block in plain]
    parts = list(_parts(plain))
    changed = _changed(page, "content", [orjson.dumps(part) for part in (outline, *(part for _, part in parts))])
    if changed is None or changed[0]:
        return {"content": plain}
    due = [
        (path, part)
        for (path, part), is_new in zip(parts, changed[1:], strict=True)
        if is_new or (reset_grid and part["type"] == "AgGrid")
    ]
    patch = Patch()
    for (*path, last), part in due:
        reduce(getitem, path, patch)[last] = part
    return {"content": patch.to_plotly_json()} if due else {}
