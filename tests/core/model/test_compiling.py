"""What compiling.py needs of numba, private interfaces included, on kernels small enough to compile at once."""

import errno
import os
import re
import tempfile

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from nsrkc_core.model.kernels import compiling


def double(value):
    return 2 * value


def allocate(length):
    return np.empty(length).size


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "KERNEL_FOLDER", tmp_path / "kernels")
    monkeypatch.setattr(compiling, "_compile_listeners", [])
    return tmp_path / "kernels"


def start():
    """Calls a kernel that is not yet in memory, as a new process would, and tells what happened."""
    happened = []
    compiling.on_first_compile(lambda: happened.append("announced"))
    kernel = compiling.entry(double)
    assert kernel(21.0) == 42
    compiling._compile_listeners.clear()
    return [*happened, "loaded" if kernel.stats.cache_hits else "compiled"]


def test_a_kernel_is_compiled_once_into_the_kernel_folder(folder):
    usual_folder = numba.config.CACHE_DIR
    assert start() == ["announced", "compiled"]
    assert {file.suffix for file in folder.rglob("*.nb?")} == {".nbi", ".nbc"}
    assert start() == ["loaded"]
    assert usual_folder == numba.config.CACHE_DIR


@pytest.mark.parametrize("damage", [lambda _: b"junk", lambda whole: whole[: len(whole) // 2]], ids=["junk", "cut"])
@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"], ids=["index", "code"])
def test_a_corrupt_cache_is_compiled_again_with_a_word_of_it_and_then_reused(folder, files, damage):
    start()
    for file in folder.rglob(files):
        file.write_bytes(damage(file.read_bytes()))
    assert start() == ["announced", "compiled"]
    assert start() == ["loaded"]


def disk_full(*_, **__):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_corrupt_cache_on_a_full_disk_costs_only_a_compilation(folder, monkeypatch):
    start()
    for file in folder.rglob("*.nb?"):
        file.write_bytes(b"junk")
    monkeypatch.setattr(os, "replace", disk_full)
    assert start() == start() == ["announced", "compiled"]


def test_having_no_writable_folder_costs_only_a_compilation(folder, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", disk_full)  # how numba tries each folder
    assert start() == start() == ["announced", "compiled"]


def test_only_the_first_compilation_of_a_kernel_is_announced(folder):
    announcements = []
    compiling.on_first_compile(lambda: announcements.append("compiling"))
    numba.njit(double)(1)
    assert announcements == []
    kernel = compiling.entry(double)
    assert (kernel(1), kernel(1.5)) == (2, 3)
    assert announcements == ["compiling"]


def test_loading_a_kernel_does_not_count_as_compiling(folder, monkeypatch):
    for expected in (True, False):
        monkeypatch.setattr(compiling, "_entries", [])
        start()
        assert compiling.has_compiled() == expected


def test_kernels_run_without_reference_counting(folder):
    """Without it numba refuses to make a new array."""
    with pytest.raises(TypingError, match=r"array passed into the function|NRT"):
        compiling.entry(allocate)(3)


def test_no_wrapper_is_compiled_that_nothing_would_call(folder):
    inlined, staged = compiling.inline(double), compiling.stage(double)
    kernel = compiling.entry(lambda value: staged(inlined(value)))
    assert kernel(1.0) == 4

    def wrappers(dispatcher):
        [code] = dispatcher.inspect_llvm().values()
        return set(re.findall(r"^define .*?(cpython|cfunc)", code, re.MULTILINE))

    assert wrappers(numba.njit("float64(float64)")(double)) == {"cpython", "cfunc"}
    assert (wrappers(kernel), wrappers(staged), wrappers(inlined)) == ({"cpython"}, set(), set())


def test_only_inline_kernels_are_forced_into_their_callers():
    inlined, staged = compiling.inline(double), compiling.stage(double)
    assert numba.njit(lambda value: staged(inlined(value)))(1.0) == 4
    [inlined_code], [staged_code] = inlined.inspect_llvm().values(), staged.inspect_llvm().values()
    assert "alwaysinline" in inlined_code
    assert "alwaysinline" not in staged_code
