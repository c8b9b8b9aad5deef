"""Where the embedded tables and the cache live."""

import hashlib
import os
import tempfile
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


@cache
def cache_folder() -> Path:
    """A private, writable folder. Its files are pickles, so a shared temporary name would not do as a fallback."""
    try:
        folder = Path(os.environ.get("NSRKC_CACHE_DIR") or platformdirs.user_cache_dir("nsrkc", appauthor=False))
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # read-only, or a user without a home
        return Path(tempfile.mkdtemp(prefix="nsrkc-"))
    return folder
