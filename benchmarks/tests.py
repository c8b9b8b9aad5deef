"""The README's test command on this checkout and on another commit, in turn, each in a new copy with nothing cached.

python -m benchmarks.tests [COMMIT]. The libraries are this checkout's, and their installation is not timed.
"""

import os
import subprocess
import sys
import time

from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio


def _seconds(commit: str) -> float:
    with checkout(commit) as root:
        (root / ".venv").symlink_to(HERE / ".venv")
        (root.parent / "shared").symlink_to(HERE.parent / "shared")  # for the tests of the real GMACS files
        subprocess.run([sys.executable, "-c", "import run; run.set_up('test')"], cwd=root, check=True)
        variables = {**os.environ, "NSRKC_CACHE_DIR": str(root.parent / "cache")}
        started = time.perf_counter()
        subprocess.run([sys.executable, "run.py", "test", "-q"], cwd=root, env=variables, check=False)
        return time.perf_counter() - started


def main(commit: str = RELEASE) -> None:
    before, theirs, after = map(_seconds, ("HEAD", commit, "HEAD"))  # so that a drift in speed cancels out
    print(f"This checkout took {before:.0f} s before that commit's turn, and {after:.0f} s after it.")
    report_ratio("the test command", (before + after) / 2, theirs, 1)


if __name__ == "__main__":
    main(*sys.argv[1:])
