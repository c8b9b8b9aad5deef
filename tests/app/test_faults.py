"""Whatever breaks, stored data survive and the viewer gets a result or a plain message."""

import dataclasses
import errno
import os
import shutil
import subprocess
import sys
import threading

import psutil
import pytest
import redis
from flask import Flask

from app.server import cache, jobs, services
from app.server.cache import ResultCache
from app.server.factory import create_server
from app.server.store import Store
from nsrkc_core import InputError
from tests.client import Client
from tests.helpers import ROOT, edited
from tests.servers import GUNICORN, free_port, get, running, wait_for

EDIT = {"table": "cpue", "row": 41, "column": "cpue", "text": "0.6"}


def restarted(config, link):
    return Client.of(create_server(config)).do("open", link=link)


@pytest.fixture
def redis_server(require, tmp_path):
    require(shutil.which("redis-server"), "redis-server")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", tmp_path]
    with running(command, port, stdout=subprocess.DEVNULL) as process:
        process.url = f"redis://127.0.0.1:{port}/0"
        yield process


def test_a_second_worker_uses_the_first_ones_fit(client, config, monkeypatch):
    client.set("options.natural_mortality", 0.21)
    monkeypatch.setattr(services, "estimate", None)
    assert restarted(config, client.reply["link"]).regions["strip"] == client.regions["strip"]


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b[:-900] + bytes(8) + b[-892:], lambda b: b"junk" * 9]
)
def test_a_corrupt_cache_gives_the_same_numbers(client, config, damage):
    client.do("edit_cell", **EDIT).go("overview", "estimates")
    for file in config.cache_folder.iterdir():
        file.write_bytes(damage(file.read_bytes()))
    assert restarted(config, client.reply["link"]).text() == client.text()


def test_a_link_to_edited_data_outlives_a_deleted_cache_and_a_restart(client, config):
    client.do("edit_cell", **EDIT)
    shutil.rmtree(config.cache_folder)
    client.set("options.natural_mortality", 0.22)
    assert any(config.cache_folder.iterdir())
    shutil.rmtree(config.cache_folder)
    assert restarted(config, client.reply["link"]).regions["strip"] == client.regions["strip"]


def test_corrupt_kernels_are_compiled_again_with_a_word_of_it(tmp_path, base):
    from nsrkc_core.model.kernels.compiling import KERNEL_FOLDER

    for file in shutil.copytree(KERNEL_FOLDER, tmp_path / KERNEL_FOLDER.name).rglob("*.nb?"):
        file.write_bytes(b"junk")
    command, environment = [sys.executable, "-m", "app", "fit"], {**os.environ, "NSRKC_CACHE_DIR": str(tmp_path)}
    first, second = (
        subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True) for _ in range(2)
    )
    assert "Compiling the model" in first.stderr
    assert "348.71" in first.stdout
    assert (second.returncode, second.stderr) == (0, "")


def test_a_full_disk_changes_nothing_and_keeps_the_edit(client, config, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    saved = client.do("edit_cell", **EDIT).view.live.data
    monkeypatch.setattr(os, "fsync", full)
    assert "could not be saved (No space left on device)" in client.do("edit_cell", **{**EDIT, "text": "0.7"}).text(
        "notices"
    )
    assert [file.stem for file in config.data_folder.iterdir()] == [client.view.live.data] == [saved]
    assert client.reply["session"]["drafts"]["cpue"]["rows"][41][1] == "0.7"


def test_with_no_writable_folder_fits_and_diagnostics_still_work(config, tmp_path):
    (blocker := tmp_path / "file").touch()
    client = restarted(dataclasses.replace(config, data_folder=blocker / "a", cache_folder=blocker / "b"), "")
    client.set("options.natural_mortality", 0.2).go("diagnostics", "retrospective")
    assert "Mohn's rho" in client.do("run", kind="retrospective").finish().text()
    assert "could not be saved" in client.do("edit_cell", **EDIT).text("notices")


def test_a_process_killed_in_a_save_leaves_the_store_whole(tmp_path, data):
    kept = Store(tmp_path).add_dataset(changed := edited(data, "cpue", "1990", cpue=2))
    code = (
        "import os, sys, pathlib, psutil, nsrkc_core; from app.server.store import Store;"
        "os.fsync = lambda _: psutil.Process().kill();"
        "Store(pathlib.Path(sys.argv[1])).add_dataset(nsrkc_core.load_dataset().with_tables([], name='other'))"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path], cwd=ROOT).returncode != 0
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".json", ".partial"]
    assert Store(tmp_path).dataset(kept) == changed


def test_damaged_stored_data_are_never_used(tmp_path, data):
    stored = Store(tmp_path).add_dataset(edited(data, "cpue", "1990", cpue=2))
    file = tmp_path / f"{stored}.json"
    file.write_text(file.read_text().replace("195877", "195878"))
    with pytest.raises(InputError, match="are damaged"):
        Store(tmp_path).dataset(stored)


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
        after.reply = client.reply
        assert "Jitter did not finish: the server was restarted" in after.finish().text("notices")
        assert after.reading("mmb") == before


def test_two_hosts_share_redis_and_carry_on_without_it(config, redis_server, monkeypatch):
    config = dataclasses.replace(config, redis_url=redis_server.url)
    first = restarted(config, "").set("options.natural_mortality", 0.23)
    with monkeypatch.context() as patch:
        patch.setattr(services, "estimate", None)
        assert restarted(config, first.reply["link"]).regions["strip"] == first.regions["strip"]
    assert not config.cache_folder.exists()
    redis_server.kill()
    assert first.set("options.natural_mortality", 0.18).set("options.kappa", 0.0011).reading("mmb") == pytest.approx(
        5.33, abs=0.03
    )
    assert "Mohn's rho" in first.go("diagnostics", "retrospective").do("run", kind="retrospective").finish().text()


def fill(config):
    results = ResultCache(Flask(__name__), dataclasses.replace(config, cache_megabytes=1))
    for number in range(200):
        results.set(str(number), os.urandom(30_000))
    assert results.get("0") is None
    assert results.get("199")


def test_the_file_cache_is_bounded(config):
    fill(config)
    assert sum(file.stat().st_size for file in config.cache_folder.iterdir()) < 1.1e6


def test_the_redis_cache_is_bounded(config, redis_server):
    fill(dataclasses.replace(config, redis_url=redis_server.url))
    assert redis.from_url(redis_server.url).dbsize() * 30_000 < 1.1e6


def test_the_stand_in_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(cache, "MEMORY_BYTES", 100_000)
    results = ResultCache()
    for number in range(20):
        results.set(str(number), bytes(30_000))
    assert [number for number in range(20) if results.get(str(number))] == [17, 18, 19]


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
