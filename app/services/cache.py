"""The cache of results that all workers share. Losing it, or any part of it, only costs time."""

import hashlib
import logging
import pickle
import threading
import time
from collections import OrderedDict
from functools import cache
from pathlib import Path
from typing import Any

from flask import Flask
from flask_caching import Cache

from app.services.config import Config
from nsrkc_core.resources import PACKAGE, source_digest

log = logging.getLogger(__name__)
WEEK = 7 * 24 * 3600
REDIS_TIMEOUT_SECONDS = 0.5
RETRY_SECONDS = 3
MEMORY_BYTES = 40_000_000
_CHECKSUM_BYTES = 32


@cache
def _code_version() -> str:
    return source_digest([*PACKAGE.rglob("*.py"), *Path(__file__).parents[1].rglob("*.py")])


def content_key(*parts: object) -> str:
    """Every part must have a repr that shows all of its content: use a dataset's digest, not the dataset."""
    return hashlib.sha256(repr((_code_version(), *parts)).encode()).hexdigest()[:40]


def _backend(server: Flask, config: Config) -> Any:
    settings: dict[str, Any] = {"CACHE_DEFAULT_TIMEOUT": WEEK}
    if config.redis_url:
        timeouts = {"socket_timeout": REDIS_TIMEOUT_SECONDS, "socket_connect_timeout": REDIS_TIMEOUT_SECONDS}
        settings |= {"CACHE_TYPE": "app.services.cache_backends.BoundedRedisCache", "CACHE_OPTIONS": timeouts}
        settings |= {"CACHE_REDIS_URL": config.redis_url, "CACHE_KEY_PREFIX": "nsrkc:"}
    else:
        config.cache_folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        settings |= {"CACHE_TYPE": "app.services.cache_backends.BoundedFileCache", "CACHE_THRESHOLD": 0}
        settings |= {"CACHE_DIR": str(config.cache_folder)}
    backend: Any = Cache(server, config=settings, with_jinja2_ext=False).cache
    backend.limit_bytes = config.cache_megabytes * 1_000_000
    return backend


def _is_intact(entry: object) -> bool:
    """An entry is the checksum of a pickle, and then that pickle."""
    return isinstance(entry, bytes) and hashlib.sha256(entry[_CHECKSUM_BYTES:]).digest() == entry[:_CHECKSUM_BYTES]


class ResultCache:
    """Entries carry a checksum, and a failing backend is left alone for a while, with memory standing in for it."""

    def __init__(self, server: Flask | None = None, config: Config | None = None) -> None:
        self._backend = None
        self._retry_at = 0.0
        self._memory: OrderedDict[str, bytes] = OrderedDict()
        self._lock = threading.Lock()
        self._claims: dict[str, float] = {}  # when each runs out
        try:
            self._backend = _backend(server, config) if server and config else None
        except OSError as error:
            log.warning("The cache folder cannot be used (%s), so results are kept in memory only.", error.strerror)

    def _call(self, method: str, *arguments: Any) -> Any:
        if self._backend is None or time.monotonic() < self._retry_at:
            return None
        try:
            return getattr(self._backend, method)(*arguments)
        except Exception as error:  # a damaged pickle can raise anything
            if isinstance(error, OSError) or type(error).__module__.startswith("redis"):
                self._retry_at = time.monotonic() + RETRY_SECONDS
            log.warning("The shared cache failed (%s); carrying on without it.", type(error).__name__)
            return None

    def get(self, key: str) -> Any:
        entry = self._call("get", key)
        if not _is_intact(entry):
            entry = self._memory.get(key)
        return pickle.loads(entry[_CHECKSUM_BYTES:]) if entry else None

    def set(self, key: str, value: Any, seconds: int = WEEK) -> None:
        payload = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        entry = hashlib.sha256(payload).digest() + payload
        shared = self._call("set", key, entry, seconds)
        with self._lock:
            self._memory.pop(key, None)
            if not shared:
                self._memory[key] = entry
            while len(self._memory) > 1 and sum(map(len, self._memory.values())) > MEMORY_BYTES:
                self._memory.popitem(last=False)

    def claim(self, key: str, seconds: int) -> bool:
        """True for just one of those who ask at once, on any worker, until it is released or the time is up."""
        with self._lock:
            now = time.monotonic()
            self._claims = {held: until for held, until in self._claims.items() if until > now}
            if key in self._claims or self._call("claim", key, seconds) is False:
                return False
            self._claims[key] = now + seconds
        return True

    def release(self, key: str) -> None:
        with self._lock:
            self._claims.pop(key, None)
            self._call("release", key)
