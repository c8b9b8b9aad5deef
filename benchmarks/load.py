"""A room full of viewers against gunicorn on loopback. Each change is an uncached refit, and is checked."""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import psutil

import nsrkc_core as core
from benchmarks.common import TEAM, report, server
from tests.client import Client

VIEWERS, SECONDS, PAUSE = 100, 60, 5
SECTIONS = (
    ("overview", "stock"),
    ("fits", "indices"),
    ("residuals", "indices"),
    ("ofl", "rules"),
    ("compare", "table"),
)


class Answer(NamedTuple):
    seconds: float
    sent_mortality: float
    returned_mortality: float
    nll: float


def viewer(client: Client, number: int, start: float) -> list[Answer]:
    chance = random.Random(number)
    answers = []
    for step in np.arange(chance.uniform(0, PAUSE), SECONDS, PAUSE):
        time.sleep(max(start + step - time.monotonic(), 0))
        mortality = round(chance.uniform(0.12, 0.35), 6)
        sent = time.monotonic()
        client.set("options.natural_mortality", mortality)
        elapsed = time.monotonic() - sent
        answers.append(Answer(elapsed, mortality, client.view.live.options.natural_mortality, client.reading("nll")))
    return answers


def main() -> None:
    """An argument gives another number of viewers."""
    count = int(sys.argv[1]) if sys.argv[1:] else VIEWERS
    with server(TEAM) as (address, process), ThreadPoolExecutor(count) as pool:
        clients = [Client.at(address).go(*SECTIONS[number % len(SECTIONS)]) for number in range(count)]
        start = time.monotonic() + 1
        viewers = [pool.submit(viewer, client, number, start) for number, client in enumerate(clients)]
        for elapsed in range(20, SECONDS + 1, 20):
            time.sleep(max(start + elapsed - time.monotonic(), 0))
            largest = max(worker.memory_info().rss for worker in psutil.Process(process.pid).children())
            report(f"Largest worker after {elapsed} s", largest / 1e6, "MB")
        answers = [answer for future in viewers for answer in future.result()]  # raises if any request failed
        busy = sum(worker.cpu_times().user for worker in psutil.Process(process.pid).children())
    crossed = sum(
        returned != sent or abs(nll - core.fit(None, core.preset(natural_mortality=sent)).nll["total"]) > 0.0051
        for _, sent, returned, nll in answers
    )
    print(f"{len(answers)} changes by {count} viewers, no error, {crossed} crossed or wrong results")
    times = [1000 * answer.seconds for answer in answers]
    report("Processor time of the workers, for each request", 1000 * busy / (len(answers) + count), "ms")
    report("Median answer", float(np.median(times)), "ms")
    report("95th percentile", float(np.quantile(times, 0.95)), "ms")


if __name__ == "__main__":
    main()
