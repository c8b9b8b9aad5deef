"""Where the embedded tables and the cache live."""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent
DATA_FOLDER = PACKAGE / "_data" if (PACKAGE / "_data").is_dir() else PACKAGE.parent / "data"


def source_digest(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for file in sorted(files):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:16]


def unused_path(folder: Path, suffix: str) -> Path:
    """In place of tempfile, which on Windows tries again without end in a folder that denies writing."""
    return folder / f"{uuid.uuid4().hex}{suffix}"


@cache
def cache_folder(name: str) -> Path:
    """A private, writable folder. Its files are pickles, so a shared temporary name would not do as a fallback."""
    try:
        root = Path(os.environ.get("NSRKC_CACHE_DIR") or platformdirs.user_cache_dir("nsrkc", appauthor=False))
        for folder in (root, root / name):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        probe = unused_path(folder, ".probe")
        probe.touch(exist_ok=False)
        probe.unlink(missing_ok=True)
    except (OSError, RuntimeError):  # read-only, or a user without a home
        return Path(tempfile.mkdtemp(prefix="nsrkc-"))
    return folder
