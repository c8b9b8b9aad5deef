"""Sending only what the browser does not have. The session carries a signature of each part that it was last sent.

Each function gives, by region, what replaces or patches it, and leaves out a region that stays.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import getitem
from typing import Any

import orjson
from dash import Patch

from app.dashboard.components import Sent
from app.review.page.page import Page

Path = tuple[int | str, ...]


def _new_parts(page: Page, region: str, outline: object, parts: Sequence[bytes]) -> list[int] | None:
    """The positions of the parts that differ from the browser's, or None if their `outline` does."""
    now = tuple(hashlib.sha256(part).hexdigest()[:16] for part in (repr(outline).encode(), *parts))
    before = page.session.sent.get(region, ())
    if before != now:
        page.remember(sent={**page.session.sent, region: now})
    if before[:1] != now[:1] or len(before) != len(now):
        return None
    return [position for position in range(len(parts)) if before[position + 1] != now[position + 1]]


def as_json(content: object) -> bytes:
    return orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)


def _patch(region: str, parts: Sequence[tuple[Path, Any]]) -> dict[str, Any]:
    patch = Patch()
    for (*path, last), part in parts:
        reduce(getitem, path, patch)[last] = part
    return {region: patch.to_plotly_json()} if parts else {}


def changed_regions(page: Page, contents: Mapping[str, Any]) -> dict[str, Any]:
    changed = {}
    for region, content in contents.items():
        new = _new_parts(page, region, None, [as_json(content)])
        if new is None or new:  # the browser has nothing there, or something else
            changed[region] = content
    return changed


def _content_parts(blocks: list[Any]) -> Iterator[tuple[Path, Any]]:
    """What can be replaced alone: a chart's heading or figure, or any other block."""
    for position, block in enumerate(blocks):
        if inner := block["props"].get("children"):
            yield from (((position, "props", "children", place), part) for place, part in enumerate(inner))
        else:
            yield (position,), block


def changed_content(page: Page, blocks: list[Sent], reset_grid: bool) -> dict[str, Any]:
    """A grid is sent again to take back an edit that was refused."""
    outline = [(block["type"], block["props"].get("id"), block["props"]["className"]) for block in blocks]
    parts = dict(_content_parts(blocks))
    paths = list(parts)
    written = [as_json(part) for part in parts.values()]
    if (new := _new_parts(page, "content", outline, written)) is None:
        return {"content": blocks}
    grids = [position for position, part in enumerate(parts.values()) if reset_grid and part["type"] == "AgGrid"]
    return _patch(
        "content", [(paths[position], orjson.Fragment(written[position])) for position in sorted({*new, *grids})]
    )
