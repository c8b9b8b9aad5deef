import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from flask import Flask

from app.review.findings import loop
from app.services import jobs
from app.services.cache import ResultCache
from tests.client import EDIT, Client
from tests.servers import GUNICORN, free_port, get, running, wait_for


@pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
def test_workers_killed_while_fitting_are_replaced_and_the_viewer_is_told(tmp_path):
    address = f"127.0.0.1:{(port := free_port())}"
    with running(GUNICORN, port, environment={"NSRKC_BIND": address, "NSRKC_DATA_DIR": str(tmp_path)}) as master:
        client = Client.at(f"http://{address}/").do("edit_cell", **EDIT).set("display.starts", 300)
        client.set("display.seed", port)  # a run that is not in the cache
        before = client.do("run", kind="jitter").reading("mmb")
        assert client.reply["busy"]
        for worker in psutil.Process(master.pid).children():
            worker.kill()
        assert get(f"http://{address}/healthz").status_code == 200
        after = Client.at(f"http://{address}/")
        after.reply, after.regions = client.reply, client.regions
        assert "Jitter did not finish: the server was restarted" in after.finish().text("notices")
        assert after.reading("mmb") == before


@pytest.fixture
def workers(config):
    workers = [jobs.Jobs(ResultCache(Flask(__name__), config)) for _ in range(4)]
    yield workers
    for worker in workers:
        worker.stop_all(10)


class Held:
    """Work that goes on until it is released."""

    def __init__(self):
        self.release, self.starts = threading.Event(), []

    def __call__(self, progress):
        self.starts.append(1)
        while not self.release.wait(0.01):
            progress(0.5)
        return "result"


def test_viewers_on_four_workers_share_one_run_which_ends_when_the_last_leaves(workers):
    task = jobs.Task("Run", "key", work := Held())
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda at: workers[at].join(task, f"viewer {at}"), range(4)))
    for at, worker in enumerate(workers):
        wait_for(lambda worker=worker: worker.status("key").state == "running")
        worker.watch("key", f"viewer {at}")
    for at in range(3):
        workers[at].leave("key", f"viewer {at}")
    time.sleep(3 * jobs.REPORT_SECONDS)
    assert (workers[3].status("key").state, work.starts) == ("running", [1])
    workers[3].leave("key", "viewer 3")
    wait_for(lambda: all(worker.status("key") == ("stopped", 0, "it was cancelled") for worker in workers))
    work.release.set()
    workers[0].join(task, "viewer 0", 60)
    assert workers[1].status("key").state == "done"


def test_a_job_without_a_place_is_busy_until_one_is_free_and_their_number_is_bounded(workers, monkeypatch):
    here, there, *_ = workers
    monkeypatch.setattr(jobs, "MOST_JOBS", 3)
    work = Held()
    for key in "ab":
        here.join(jobs.Task("Run", key, work), "viewer")
    wait_for(lambda: len(work.starts) == jobs.PLACES["asked"])
    for key in "cd":
        here.join(jobs.Task("Run", key, work), "viewer", 0.1)
    assert [there.status(key).state for key in "cd"] == ["busy", "gave_way"]
    there.leave("a", "viewer")
    wait_for(lambda: there.status("c").state == "running")
    assert [there.status(key).state for key in "ab"] == ["stopped", "running"]


def test_four_viewers_who_start_one_closed_loop_get_one_run(shared_server, client, monkeypatch):
    work = Held()
    monkeypatch.setattr(loop, "closed_loop", lambda *_, progress, **__: work(progress))
    monkeypatch.setattr(loop, "default_truths", lambda fit: {})
    viewers = [Client.of(shared_server).set("display.loop_replicates", 77).go("ofl", "loop") for _ in range(4)]
    assert all("Running" in viewer.press("Run").text() for viewer in viewers)
    viewers[0].do("cancel", kind="closed_loop")
    assert ([viewer.do("poll").reply["busy"] for viewer in viewers], work.starts) == ([False, True, True, True], [1])
