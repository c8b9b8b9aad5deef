"""Timing, reporting, and a server of the benchmark's own on loopback."""

import io
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from benchmarks.turn_about import HERE
from nsrkc_core.model.kernels.compiling import KERNEL_FOLDER

SIX = ("base", "m_023", "no_shell", "summer_block", "july_2025", "m_spline")  # of the author's folders
DESKTOP = (sys.executable, "-m", "app", "--no-browser", "--port", "{port}")
TEAM = (sys.executable, "-m", "gunicorn", "-c", "python:app.server.gunicorn_config", "--bind", "127.0.0.1:{port}")


def six_zipped(runs: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in SIX:
            for path in sorted((runs / name).iterdir()):
                archive.write(path, path.relative_to(runs))
    return content.getvalue()


def seconds(work: Callable[[], object], repeats: int = 1, calls: int = 1) -> float:
    """The median over `repeats` of the time of one call."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        for _ in range(calls):
            work()
        times.append((time.perf_counter() - started) / calls)
    return median(times)


def _decimals(value: float) -> int:
    if value >= 100:
        return 0
    return 1 if value >= 10 else 2


def report(what: str, value: float, unit: str, target: float | None = None) -> None:
    verdict = "" if target is None else f"  target {target:g}: {'met' if value <= target else 'MISSED'}"
    print(f"{what:<58}{value:>10,.{_decimals(value)}f} {unit:<3}{verdict}", flush=True)


@contextmanager
def server(command: tuple[str, ...] = DESKTOP, root: Path = HERE) -> Iterator[tuple[str, subprocess.Popen[bytes]]]:
    """Its address and process, once ready. It has compiled kernels, but no cached result and no stored data."""
    subprocess.run([sys.executable, "-m", "app.server.precompile"], cwd=root, check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        for kernels in KERNEL_FOLDER.parent.glob("kernels-*"):  # another commit has its own
            Path(folder, kernels.name).symlink_to(kernels)
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("NSRKC_")}
        environment = {**inherited, "NSRKC_CACHE_DIR": folder, "NSRKC_DATA_DIR": f"{folder}/data"}
        started = time.perf_counter()
        process = subprocess.Popen(
            [part.format(port=port) for part in command], cwd=root, env=environment, stdout=subprocess.DEVNULL
        )
        try:
            while not _answers(f"http://127.0.0.1:{port}/healthz"):
                if process.poll() is not None or time.perf_counter() - started > 120:
                    raise RuntimeError("the server did not start")
                time.sleep(0.02)
            report("Server start to /healthz", time.perf_counter() - started, "s")
            yield f"http://127.0.0.1:{port}/", process
        finally:
            process.terminate()
            process.wait()


def _answers(address: str) -> bool:
    try:
        return urllib.request.urlopen(address, timeout=5).status == 200
    except OSError:
        return False
