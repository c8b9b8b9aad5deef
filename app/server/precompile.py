"""Compiling the kernels that the first page does not need: the GMACS form's, and the projections'."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.server.garbage import making_lasting_objects
from nsrkc_core import fit, preset, project
from nsrkc_core.model.kernels.compiling import KERNEL_FOLDER, has_compiled

_ALL_CACHED = KERNEL_FOLDER / "complete"


def compile_all() -> None:
    with making_lasting_objects():
        for model in ("21.0", "gmacs"):
            project(fit(None, preset(model)), replicates=1)
    with suppress(OSError):
        _ALL_CACHED.touch()


@contextmanager
def compiling_the_rest() -> Iterator[None]:
    """In another process, which fills the cache without holding up this one's viewers."""
    if has_compiled():  # so the cache was empty, or is another processor's or another numba's
        with suppress(OSError):
            _ALL_CACHED.unlink()
    if _ALL_CACHED.exists():
        yield
        return
    # -P keeps the current folder, which may hold anyone's app.py, off the path. A clone's own root is put on it.
    roots = filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")))
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join(roots)}
    with subprocess.Popen([sys.executable, "-P", "-m", __name__], env=variables, stderr=subprocess.DEVNULL) as compiler:
        try:
            yield
        finally:
            compiler.kill()


if __name__ == "__main__":
    compile_all()
