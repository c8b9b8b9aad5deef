"""A review with thirty years of history and 200 requests, turn about with the same review without them.

python -m benchmarks.history [FOLDER_OF_RUNS] does so with six of the author's folders open, if given.
"""

import sys
from functools import partial
from pathlib import Path

from benchmarks.against import SETUP, SLIDE
from benchmarks.common import report, six_zipped
from benchmarks.turn_about import HERE, report_ratio, turn_about, worker

_SECTIONS = (("overview", "stock"), ("fits", "indices"), ("compare", "table"), ("decision", "decision"))
_REQUEST = "Request {}: please show what the fit to the winter pot lengths does to the selectivity of large crab."


def _history() -> bytes:
    rows = (
        f"{last},{year},{3 + (year * last) % 17 / 7:.3f}"
        for last in range(1995, 2025)
        for year in range(1976, last + 1)
    )
    return "\n".join(["assessment,year,MMB", *rows]).encode()


def main(runs: str = "") -> None:
    with worker(HERE) as full, worker(HERE) as bare:
        for timer in (full, bare):
            timer(f"exec({SETUP!r})")
            if runs:
                timer(f"client.upload('upload', 'six.zip', {six_zipped(Path(runs))!r})")
        full(f"client.upload('add_history', 'past.csv', {_history()!r})")
        for first in range(0, 200, 25):
            typed = "\n".join(map(_REQUEST.format, range(first, first + 25)))
            full(f"client.set('decision.requests', {typed!r}).do('enter_requests', by='SSC')")
        full("assert len(client.services.store.requests(client.view.requests).requests) == 200 and client.view.history")
        for section in _SECTIONS:
            for timer in (full, bare):
                timer(f"client.go{section}")
            times = turn_about([partial(timer, SLIDE) for timer in (full, bare)], 100)
            report_ratio(f"the server's time for a change of M, {' > '.join(section)}", *times, 1.1)
        report("Publishing it", 1e3 * full("client.do('publish', text='January')"), "ms")
        report("Opening its link", 1e3 * full("client.do('open', link=client.reply['link'])"), "ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
