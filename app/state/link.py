"""The view as the fragment of an address. A fragment has no length limit and stays out of proxies' logs."""

import base64
import json
import re
import zlib
from typing import Any

from app.state.migration import EDITION, migrated_view
from app.state.view import View
from nsrkc_core.errors import InputError

VERSION = 1
_LONGEST_LINK = 100_000
_LARGEST_VIEW = 1_000_000
_PADDING = "==="  # links leave it out, and the decoder ignores any that it does not need


def view_to_document(view: View) -> dict[str, Any]:
    return {**view.model_dump(mode="json", exclude_defaults=True, by_alias=True), "edition": EDITION}


def view_from_document(document: Any) -> View:
    if not isinstance(document, dict):
        raise InputError("it does not hold a view")
    return migrated_view(document)


def encode(view: View) -> str:
    text = json.dumps(view_to_document(view), separators=(",", ":"), sort_keys=True)
    packed = zlib.compress(text.encode(), zlib.Z_BEST_COMPRESSION)
    return f"#v{VERSION}.{base64.urlsafe_b64encode(packed).decode().rstrip('=')}"


def decode(fragment: str) -> View:
    if fragment in ("", "#"):
        return View()
    match = re.fullmatch(r"#v(\d{1,4})\.([A-Za-z0-9_-]+)", fragment) if len(fragment) <= _LONGEST_LINK else None
    if not match:
        raise InputError("it is not in the form of this dashboard's links")
    version, packed = match.groups()
    if int(version) != VERSION:
        raise InputError(f"it is of version {version}, and this dashboard reads version {VERSION}")
    try:
        unpacker = zlib.decompressobj()
        text = unpacker.decompress(base64.urlsafe_b64decode(packed + _PADDING), _LARGEST_VIEW)
        if not unpacker.eof:
            raise ValueError
        document = json.loads(text)
    except (ValueError, zlib.error, RecursionError):
        raise InputError("part of it is missing or changed") from None
    return view_from_document(document)
