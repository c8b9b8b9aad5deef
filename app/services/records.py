"""Small versioned documents in the data folder, each written whole or not at all."""

import json
import os
import time
from pathlib import Path
from typing import Any

from nsrkc_core.errors import InputError
from nsrkc_core.resources import unused_path

_TRIES, _PAUSE_SECONDS = 10, 0.01


def private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def write_record(path: Path, document: dict[str, Any], for_good: bool) -> None:
    """Raises OSError. Only what is kept `for_good` waits for the disk."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = unused_path(path.parent, ".partial")
    try:
        with open(partial, "xb", opener=private) as file:
            file.write(json.dumps(document).encode())
            if for_good:
                file.flush()
                os.fsync(file.fileno())
        for tries_left in reversed(range(_TRIES)):
            try:
                partial.replace(path)
                return
            except PermissionError:  # on Windows, while someone is reading it
                if not tries_left:
                    raise
                time.sleep(_PAUSE_SECONDS)
    finally:
        partial.unlink(missing_ok=True)


def read_record(path: Path, kind: str, version: int) -> dict[str, Any] | None:
    """None if there is none."""
    try:
        document = json.loads(path.read_bytes())
    except FileNotFoundError:
        return None
    except (OSError, ValueError):
        document = None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError("its file in the data folder is damaged or cannot be read")
    if document.get("version") != version:
        raise InputError("it was stored by a later version of nsrkc: upgrade to open it")
    return document
