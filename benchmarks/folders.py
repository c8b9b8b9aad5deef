"""Fits of GMACS folders: the first against another commit, and each of the others against the first.

python -m benchmarks.folders FOLDER_OF_RUNS [COMMIT]
"""

import sys
from functools import partial
from pathlib import Path

import nsrkc_core as core
from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio, turn_about, worker

FIT = "assert core.fit({}, core.preset('gmacs')).standard_errors"


def main(runs: str, commit: str = RELEASE) -> None:
    base = Path(runs, "base").resolve()
    with checkout(commit) as other, worker(HERE) as ours, worker(other) as theirs:
        for timer in (ours, theirs):
            timer(f"base = core.load_dataset({str(base)!r})")
        report_ratio(
            f"base, against {commit}", *turn_about([partial(own, FIT.format("base")) for own in (ours, theirs)], 30), 1
        )
        for folder in sorted(path.parent for path in base.parent.glob("*/gmacs.dat")):
            if folder != base and not core.load_dataset(folder).gmacs.unfollowed:
                ours(f"other = core.load_dataset({str(folder)!r})")
                times = turn_about([partial(ours, FIT.format(name)) for name in ("other", "base")], 7)
                report_ratio(f"{folder.name}, against base", *times, 2)


if __name__ == "__main__":
    main(*sys.argv[1:])
