"""Settings from the environment."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs

from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.resources import cache_folder


@dataclass(frozen=True)
class Config:
    data_folder: Path
    cache_folder: Path
    cache_megabytes: int = 500
    url_prefix: str = "/"
    password: str = field(default="", repr=False)
    redis_url: str = field(default="", repr=False)
    allowed_hosts: tuple[str, ...] = ()
    to_open: Path | None = None


def _usual_data_folder() -> Path:
    try:  # on Windows the cache is inside the application's folder, so the data get a subfolder of their own
        return platformdirs.user_data_path("nsrkc", appauthor=False) / "stored"
    except RuntimeError:
        raise InputError("this user has no home folder: set NSRKC_DATA_DIR") from None


def _check_redis_address(address: str) -> None:
    """Connects to nothing. The message leaves the address out, since it may hold a password."""
    from redis import ConnectionPool, RedisError

    if not address.startswith(("redis://", "rediss://", "unix://")):
        raise InputError("NSRKC_REDIS_URL must start with redis://, rediss:// or unix://")
    try:
        ConnectionPool.from_url(address).make_connection()
    except (ValueError, TypeError, RedisError):
        raise InputError("NSRKC_REDIS_URL has a bad host, port or option: write it as redis://HOST:6379/0") from None


def config_from_environment(to_open: str | None = None) -> Config:
    """`to_open` is from the command line, and comes before NSRKC_OPEN."""

    def setting(name: str) -> str:
        return os.environ.get(f"NSRKC_{name}", "")

    prefix = setting("URL_PREFIX").strip("/")
    megabytes = setting("CACHE_MB") or str(Config.cache_megabytes)
    if not re.fullmatch(r"[A-Za-z0-9._~/-]*", prefix):
        raise InputError(f"NSRKC_URL_PREFIX must be a path such as /crab, not {quoted(prefix)}")
    if not re.fullmatch(r"[1-9][0-9]{0,6}", megabytes):
        raise InputError(f"NSRKC_CACHE_MB must be a whole number of megabytes, not {quoted(megabytes)}")
    if setting("REDIS_URL"):
        _check_redis_address(setting("REDIS_URL"))
    to_open = setting("OPEN") if to_open is None else to_open
    if to_open and not Path(to_open).exists():
        raise InputError(Problem("cannot be opened: there is no such file or folder", to_open))
    return Config(
        data_folder=Path(setting("DATA_DIR") or _usual_data_folder()),
        cache_folder=cache_folder("results"),
        cache_megabytes=int(megabytes),
        url_prefix=f"/{prefix}/" if prefix else "/",
        password=setting("PASSWORD"),
        redis_url=setting("REDIS_URL"),
        allowed_hosts=tuple(setting("ALLOWED_HOSTS").replace(",", " ").split()),
        to_open=Path(to_open) if to_open else None,
    )
