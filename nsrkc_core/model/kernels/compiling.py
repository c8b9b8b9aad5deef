"""How kernels are compiled and cached.

numba's private interfaces are used only here. pyproject.toml bounds its version, and test_compiling.py checks each.
"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from nsrkc_core.resources import cache_folder, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache misses edits to a callee in another file, so the folder is named after all the kernels' source.
_MODEL = Path(__file__).parents[1]
KERNEL_FOLDER = cache_folder(f"kernels-{source_digest([*_MODEL.glob('**/kernels/*.py'), _MODEL / 'year_ahead.py'])}")

# The fastmath flags let sums and divisions be reordered, and leave NaN and infinity as they are.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "_nrt": False,  # private: kernels work in arrays that the caller allocates, so they need no reference counting
    "no_cfunc_wrapper": True,  # private: this and no_cpython_wrapper save a fifth of the time to compile
}
_entries: list[Any] = []
_compile_listeners: list[Callable[[], None]] = []


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable cache costs a compilation, not a crash.

    With the public `cache=True`, a cache's errors are raised by the kernel's call, mixed with the kernel's own.
    """

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


class _Announcer(event.Listener):
    """numba reports a compilation only when it has found nothing in the cache."""

    def on_start(self, compilation: Any) -> None:
        while _compile_listeners and compilation.data["dispatcher"] in _entries:
            _compile_listeners.pop()()

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())


def on_first_compile(listener: Callable[[], None]) -> None:
    _compile_listeners.append(listener)


def has_compiled() -> bool:
    """Whether this process has needed a kernel that the cache lacked."""
    return any(dispatcher.stats.cache_misses for dispatcher in _entries)


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code, callees included, is cached on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    _entries.append(dispatcher)
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(KERNEL_FOLDER)
    try:
        with contextlib.suppress(RuntimeError):  # no writable folder at all
            dispatcher._cache = _ForgivingCache(function)
    finally:
        numba.config.CACHE_DIR = usual_folder
    return dispatcher


def stage(function: Function) -> Function:
    """A kernel that only other kernels call."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def inline(function: Function) -> Function:
    """A kernel called in an inner loop, where passing its arrays would cost more than its work."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
