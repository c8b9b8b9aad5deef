"""Flask-Caching's backends, bounded in bytes rather than in entries or not at all, and rid of expired files."""

import contextlib
import hashlib
import os
import re
import threading
import time
import weakref
from pathlib import Path
from typing import Any

from flask_caching.backends import FileSystemCache, RedisCache

_KEPT_AFTER_PRUNING = 0.7
_CHECKS_PER_FILL = 20
_ENTRY_NAME = re.compile(r"[0-9a-f]{32,}")  # a hash, unlike the name of a file that is still being written
SWEEP_SECONDS = 300


class _Bounded:
    """Looks at the total size each time a twentieth of the limit has been written, and on the first write."""

    limit_bytes = 0
    _written = float("inf")

    def _due(self, size: int) -> bool:
        self._written += size
        if self._written < self.limit_bytes / _CHECKS_PER_FILL:
            return False
        self._written = 0
        return True

    def _surplus(self, oldest_first: list[tuple[Any, int]]) -> list[Any]:
        """Given each entry's name and size, the names of those to remove."""
        total = sum(size for _, size in oldest_first)
        if total <= self.limit_bytes:
            return []
        surplus = []
        for name, size in oldest_first:
            if total <= _KEPT_AFTER_PRUNING * self.limit_bytes:
                break
            surplus.append(name)
            total -= size
        return surplus


class _Unhashed:
    """A hash method that leaves a key as it is, so that a cache can be asked about a file by the file's name."""

    def __init__(self, key: bytes) -> None:
        self._key = key

    def hexdigest(self) -> str:
        return self._key.decode()


def _keep_sweeping(reference: "weakref.ref[BoundedFileCache]") -> None:
    """Holds the cache weakly, so as to end with it."""
    while True:
        time.sleep(SWEEP_SECONDS)
        if (cache := reference()) is None:
            return
        cache.remove_expired()
        del cache


class BoundedFileCache(_Bounded, FileSystemCache):
    def __init__(self, cache_dir: str, **settings: Any) -> None:
        self.folder = Path(cache_dir)
        super().__init__(cache_dir, **settings)
        self._by_file_name = FileSystemCache(cache_dir, threshold=0, hash_method=_Unhashed)
        self.remove_expired()
        threading.Thread(target=_keep_sweeping, args=(weakref.ref(self),), daemon=True).start()

    def remove_expired(self) -> None:
        """cachelib stops serving an expired entry, but leaves its file."""
        with contextlib.suppress(OSError):  # someone may have cleared the cache
            for path in self.folder.iterdir():
                if _ENTRY_NAME.fullmatch(path.name) and not self._by_file_name.has(path.name):
                    self._by_file_name.delete(path.name)

    def set(self, key: str, value: Any, timeout: Any = None, mgmt_element: bool = False) -> bool:
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # someone may have cleared the cache
        stored = super().set(key, value, timeout, mgmt_element)
        if not mgmt_element and self._due(len(value)):
            self._prune()
        return stored

    def _prune(self) -> None:
        files = []
        for entry in os.scandir(self.folder):
            with contextlib.suppress(OSError):  # another worker may be pruning too
                files.append((entry.stat().st_mtime, entry.path, entry.stat().st_size))
        for path in self._surplus([(path, size) for _, path, size in sorted(files)]):
            Path(path).unlink(missing_ok=True)

    def _claim_file(self, key: str) -> Path:
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()}.claim"

    def claim(self, key: str, seconds: int) -> bool:
        """cachelib's `add` looks and then writes, which two workers can both do."""
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.suppress(FileNotFoundError):
            if time.time() - self._claim_file(key).stat().st_mtime > seconds:
                self.release(key)
        try:
            self._claim_file(key).touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def release(self, key: str) -> None:
        self._claim_file(key).unlink(missing_ok=True)


class BoundedRedisCache(_Bounded, RedisCache):
    def __init__(self, host: Any, key_prefix: str, **settings: Any) -> None:
        """Given a URL, Flask-Caching passes its Redis client as `host`."""
        self.client = host
        self.prefix = key_prefix
        self._index = f"{key_prefix}index"  # every key, by when it was last written
        super().__init__(host, key_prefix=key_prefix, **settings)

    def set(self, key: str, value: Any, timeout: Any = None) -> Any:
        self.client.zadd(self._index, {self.prefix + key: time.time()})
        stored = super().set(key, value, timeout)
        if self._due(len(value)):
            self._prune()
        return stored

    def _prune(self) -> None:
        names = self.client.zrange(self._index, 0, -1)
        sizes = self.client.pipeline()
        for name in names:
            sizes.strlen(name)
        entries = list(zip(names, sizes.execute(), strict=True))
        expired = [name for name, size in entries if not size]
        if unwanted := [*self._surplus(entries), *expired]:
            self.client.pipeline().delete(*unwanted).zrem(self._index, *unwanted).execute()

    def claim(self, key: str, seconds: int) -> bool:
        return bool(self.client.set(f"{self.prefix}claim-{key}", 1, ex=seconds, nx=True))

    def release(self, key: str) -> None:
        self.client.delete(f"{self.prefix}claim-{key}")
