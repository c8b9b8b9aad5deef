"""Fits of GMACS folders: the first against another commit, and each of the others against the first.

Also, how long six of them take to open among their jitters and peels, and to be checked in the scorecard.

python -m benchmarks.folders FOLDER_OF_RUNS [COMMIT]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from itertools import count, product
from pathlib import Path

import nsrkc_core as core
from app.review.findings.verdict import verdict
from app.review.page.page import Page
from app.server.factory import create_server
from app.services.config import Config
from benchmarks.common import SIX, report, seconds, six_zipped
from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio, turn_about, worker
from tests.client import Client

FIT = "assert core.fit({}, core.preset('gmacs')).standard_errors"
_OPEN = """
import app, pathlib, resource, sys, time
from app.server.factory import create_server
from app.server.first_screen import read_first_screen
from app.services.config import Config
import nsrkc_core as core
services = create_server(Config(pathlib.Path(sys.argv[2], "stored"), pathlib.Path(sys.argv[2]))).extensions["nsrkc"]
core.fit(None, core.preset("gmacs"))
started = time.perf_counter()
read_first_screen(services, pathlib.Path(sys.argv[1]))
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def _with_repeats(sent: Path) -> None:
    """Each with ten peels and a hundred jitters, which have GMACS's other files too. Links spare the disk."""
    for name in SIX:
        for repeat in (*(f"retro/{n}" for n in range(10)), *(f"jitter/run_{n}" for n in range(100))):
            shutil.copytree(sent / name, sent / "repeat", copy_function=os.link, ignore=_no_folders)
            for number in range(44):
                (sent / "repeat" / f"gmacs.b{number}").touch()
            os.renames(sent / "repeat", sent / name / repeat)


def _no_folders(*_: object) -> list[str]:
    return ["retro", "jitter"]


def _opening(path: Path) -> tuple[float, float]:
    """Seconds from choosing it to its refits, and the most megabytes, in a new process with no cached result."""
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([sys.executable, "-c", _OPEN, path, folder], cwd=HERE, capture_output=True, check=True)
    taken, kilobytes = map(float, done.stdout.split())
    return taken, kilobytes / 1000


def opening(runs: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        alone, crowded = Path(scratch, "alone"), Path(scratch, "crowded")
        for folder, name in product((alone, crowded), SIX):
            shutil.copytree(runs / name, folder / name, copy_function=shutil.copyfile)
        _with_repeats(crowded)
        zips = [Path(shutil.make_archive(str(folder), "zip", folder)) for folder in (crowded, alone)]
        for way, paths in (("a folder", (crowded, alone)), ("a zip", zips)):
            times = turn_about([lambda path=path: _opening(path)[0] for path in paths], 3)
            report_ratio(f"six models among 660 repeats, against the six alone, as {way}", *times, 2)
            report("  its memory", _opening(paths[0])[1], "MB", 400)


def scorecard(runs: Path) -> None:
    """From opening it, with the viewer's pause, against the same checks one after another in this process."""
    with tempfile.TemporaryDirectory() as scratch:
        fresh = (Config(Path(scratch, f"stored{n}"), Path(scratch, f"cache{n}")) for n in count())

        def opened() -> Client:
            client = Client.of(create_server(next(fresh))).upload("upload", "six.zip", six_zipped(runs))
            return client.go("data", "files")

        def on_screen() -> float:
            client = opened()
            return seconds(lambda: client.go("compare", "table").checked())

        def in_turn() -> float:
            client = opened()
            page = Page(client.services, client.view)
            return seconds(lambda: [verdict(page, result) for result in page.compared])

        report("the scorecard's numbers", 1e3 * seconds(partial(opened().go, "compare", "table")), "ms")
        report_ratio("all its checks, against one core's time for them", *turn_about([on_screen, in_turn], 5), 1)


def main(runs: str, commit: str = RELEASE) -> None:
    base = Path(runs, "base").resolve()
    scorecard(base.parent)
    opening(base.parent)
    with checkout(commit) as other, worker(HERE) as ours, worker(other) as theirs:
        for timer in (ours, theirs):
            timer(f"base = core.load_dataset({str(base)!r})")
        report_ratio(
            f"base, against {commit}",
            *turn_about([partial(timer, FIT.format("base")) for timer in (ours, theirs)], 30),
            1,
        )
        for folder in sorted(path.parent for path in base.parent.glob("*/gmacs.dat")):
            if folder != base and not core.load_dataset(folder).gmacs.unfollowed:
                ours(f"other = core.load_dataset({str(folder)!r})")
                times = turn_about([partial(ours, FIT.format(name)) for name in ("other", "base")], 7)
                report_ratio(f"{folder.name}, against base", *times, 2)


if __name__ == "__main__":
    main(*sys.argv[1:])
