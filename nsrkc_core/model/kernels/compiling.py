"""How kernels are compiled and cached."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

from nsrkc_core.resources import cache_folder, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache misses edits to a callee in another file, so the folder is named after all the kernels' source.
KERNEL_FOLDER = cache_folder() / f"kernels-{source_digest(Path(__file__).parent.glob('*.py'))}"

# Kernels work in arrays that the caller allocates, so they need no reference counting (_nrt).
# The fastmath flags let sums and divisions be reordered, and leave NaN and infinity as they are.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
_compile_listeners: list[Callable[[], None]] = []


class _ForgivingCache(FunctionCache):
    """A damaged or unwritable cache costs a compilation, not a crash."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = None
        try:
            compiled = super().load_overload(signature, context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
        while compiled is None and _compile_listeners:
            _compile_listeners.pop()()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def on_first_compile(listener: Callable[[], None]) -> None:
    _compile_listeners.append(listener)


def entry(function: Function) -> Function:
    """A kernel that Python calls. Its machine code, callees included, is cached on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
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
