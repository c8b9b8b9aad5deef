import os
import threading

import psutil
import pytest
from flask import Flask

from app.services import jobs
from app.services.cache import ResultCache
from nsrkc_core import InputError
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


def test_jobs_are_bounded_and_another_worker_can_cancel_one_alone(config):
    here, there = (jobs.Jobs(ResultCache(Flask(__name__), config)) for _ in range(2))
    release = threading.Event()

    def work(progress):
        while not release.wait(0.01):
            progress(0.5)
        return "result"

    mine, yours = (here.start("key", work) for _ in range(jobs.MAX_JOBS_PER_WORKER))
    with pytest.raises(InputError, match="busy"):
        here.start("key", work)
    there.cancel(mine)
    wait_for(lambda: there.status(mine) == ("stopped", 0, "it was cancelled"))
    assert there.status(yours).state == "running"
    release.set()
    wait_for(lambda: there.status(yours).state == "done")
