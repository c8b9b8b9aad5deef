"""Timing this checkout and another commit turn about, so that a machine whose speed drifts slows both alike."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

HERE = Path(__file__).parents[1]
RELEASE = "3c5794b"
# Each line that it reads is run, and answered with the processor's seconds, unless it sets `spent` to its own.
# Only what both commits have can be used.
_WORKER = """
import sys, time, app, nsrkc_core as core
for line in sys.stdin:
    started, spent = time.process_time(), None
    exec(line)
    print(spent or time.process_time() - started, flush=True)
"""
Timer = Callable[[str], float]


@contextmanager
def checkout(commit: str) -> Iterator[Path]:
    archive = subprocess.run(["git", "archive", commit], cwd=HERE, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        root = Path(folder, "project")
        files.extractall(root, filter="data")
        yield root


@contextmanager
def worker(root: Path) -> Iterator[Timer]:
    """A process that has imported the project from `root`."""
    command = [sys.executable, "-c", _WORKER]
    variables = {**os.environ, "PYTHONPATH": str(root)}
    with subprocess.Popen(
        command, cwd=root, env=variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, encoding="utf-8"
    ) as process:
        if hasattr(os, "sched_setaffinity"):  # the cores of a virtual machine differ in speed, so both get the same one
            os.sched_setaffinity(process.pid, {min(os.sched_getaffinity(0))})

        def seconds(statement: str) -> float:
            print(statement, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def turn_about(measurements: Sequence[Callable[[], float]], rounds: int) -> list[float]:
    """The median of each, after a first round that is not counted."""
    taken = [[measure() for measure in measurements] for _ in range(rounds + 1)]
    return [median(times) for times in zip(*taken[1:], strict=True)]


def report_ratio(what: str, ours: float, theirs: float, most: float | None = None) -> None:
    verdict = "" if most is None else f", at most {most:g}: {'met' if ours <= most * theirs else 'MISSED'}"
    print(f"{what:<62}{1e3 * ours:9.1f} ms{1e3 * theirs:9.1f} ms  ratio {ours / theirs:.2f}{verdict}", flush=True)
