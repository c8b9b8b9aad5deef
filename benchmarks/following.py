"""A presenter who changes M every 2 s, and 200 who follow, against gunicorn on loopback.

A tenth of the followers are slow: they send each request in two halves, and close late.
"""

import asyncio
import gzip
import random
import re
import time
from concurrent.futures import ProcessPoolExecutor
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.common import TEAM, report, server
from tests.client import Client

FOLLOWERS, CHANGES, PAUSE = 200, 12, 2
POLL_SECONDS, SOON_SECONDS, SLOW_SECONDS = 0.9, 0.2, 0.3  # the first two as in assets/modules/meeting.mjs


async def follower(port: int, room: str, until: float, slow: bool) -> dict[str, float]:
    """When it first had each link."""
    seen: dict[str, float] = {}
    version, writer = "", None
    await asyncio.sleep(random.uniform(0, POLL_SECONDS))
    while time.time() < until:
        if writer is None:
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write(f"GET /follow/{room}?have={version} HTTP/1.1\r\nHost: localhost\r\n".encode())
        await asyncio.sleep(SLOW_SECONDS if slow else 0)
        closing = b"Connection: close\r\n" if slow else b""
        writer.write(b"Accept-Encoding: gzip\r\n" + closing + b"\r\n")
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        status = head.split()[1]
        size = re.search(r"Content-Length: (\d+)", head)
        assert status in ("200", "202", "204"), head
        if body := await reader.readexactly(int(size[1]) if size else 0):
            frame = gzip.decompress(body).decode()
            link = re.search('"link":"([^"]+)"', frame)[1]
            version = re.search('"version":"([^"]+)"', frame)[1]
            seen.setdefault(link, time.time())
        await asyncio.sleep(SOON_SECONDS if status == "202" else POLL_SECONDS)
        if slow:
            writer.close()
            writer = None
    return seen


def room_full(port: int, room: str, until: float) -> list[dict[str, float]]:
    async def everyone() -> list[dict[str, float]]:
        return await asyncio.gather(*(follower(port, room, until, number % 10 == 0) for number in range(FOLLOWERS)))

    return asyncio.run(everyone())


def present(presenter: Client) -> list[tuple[str, float, float]]:
    """For each change: its link, when it was sent, and how long the answer took. Checks run in the pauses."""
    changes = []
    for _ in range(CHANGES):
        sent = time.time()
        presenter.set("options.natural_mortality", round(random.uniform(0.15, 0.25), 6))
        changes.append((presenter.reply["link"], sent, time.time() - sent))
        time.sleep(0.4)
        while time.time() < sent + PAUSE - 0.2 and presenter.do("check").reply["checking"]:
            time.sleep(0.15)
        time.sleep(max(sent + PAUSE - time.time(), 0))
    return changes


def main() -> None:
    with server(TEAM) as (address, process), ProcessPoolExecutor(1) as elsewhere:
        presenter = Client.at(address)
        presenter.presenter = "ab" * 16
        room = presenter.do("open", link="").reply["room"]
        alone = present(presenter)
        followers = elsewhere.submit(room_full, urlsplit(address).port, room, time.time() + PAUSE * CHANGES + 5)
        time.sleep(3)
        followed = present(presenter)
        seen = followers.result()
        largest = max(worker.memory_info().rss for worker in psutil.Process(process.pid).children())
    delays = [arrivals.get(link, np.inf) - sent for arrivals in seen for link, sent, _ in followed]
    report("From a change until a follower has it, 95th percentile", np.quantile(delays, 0.95, method="higher"), "s", 2)
    ratio = np.median([taken for *_, taken in followed]) / np.median([taken for *_, taken in alone])
    report("The presenter's median answer, over that when alone", ratio, "×", 2)
    report("Largest worker", largest / 1e6, "MB", 300)


if __name__ == "__main__":
    main()
