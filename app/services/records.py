"""Small versioned documents in the data folder, each written whole or not at all."""

import json
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nsrkc_core.errors import InputError
from nsrkc_core.resources import unused_path

_TRIES = 10
_PAUSE_SECONDS = 0.01


def _private(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def _rename(partial: Path, path: Path) -> None:
    for _ in range(_TRIES - 1):
        try:
            partial.replace(path)
            return
        except PermissionError:  # on Windows, while someone is reading it
            time.sleep(_PAUSE_SECONDS)
    partial.replace(path)


def write_whole(contents: Mapping[Path, bytes], for_good: bool) -> None:
    """The files take their names only once all are written. Only what is kept `for_good` waits for the disk.

    Raises OSError.
    """
    partials = {path: unused_path(path.parent, ".partial") for path in contents}
    try:
        for path, partial in partials.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with open(partial, "xb", opener=_private) as file:
                file.write(contents[path])
                if for_good:
                    file.flush()
                    os.fsync(file.fileno())
        for path, partial in partials.items():
            _rename(partial, path)
    finally:
        for partial in partials.values():
            partial.unlink(missing_ok=True)


def write_record(path: Path, document: dict[str, Any], for_good: bool) -> None:
    write_whole({path: json.dumps(document).encode()}, for_good)


def _read(path: Path) -> bytes:
    for _ in range(_TRIES - 1):
        try:
            return path.read_bytes()
        except FileNotFoundError:
            raise
        except OSError:  # on Windows or NFS, while it is being replaced
            time.sleep(_PAUSE_SECONDS)
    return path.read_bytes()


def read_record(path: Path, kind: str, version: int) -> dict[str, Any] | None:
    """None if there is no such file."""
    try:
        document = json.loads(_read(path))
    except FileNotFoundError:
        return None
    except (OSError, ValueError):
        document = None
    if not isinstance(document, dict) or document.get("format") != kind:
        raise InputError("its file in the data folder is damaged or cannot be read")
    if document.get("version") != version:
        raise InputError("it was stored by a later version of nsrkc: upgrade to open it")
    return document
