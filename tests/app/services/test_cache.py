"""Losing the cache, or any part of it, only costs time."""

import dataclasses
import os
import shutil
import subprocess
import time

import pytest
import redis
from flask import Flask

from app.services import cache, cache_backends, services
from app.services.cache import ResultCache
from tests.client import EDIT, restarted
from tests.servers import free_port, running


@pytest.fixture
def redis_server(require, tmp_path):
    require(shutil.which("redis-server"), "redis-server")
    port = free_port()
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", "", "--dir", tmp_path]
    with running(command, port, stdout=subprocess.DEVNULL) as process:
        process.url = f"redis://127.0.0.1:{port}/0"
        yield process


def test_a_second_worker_uses_the_first_ones_fit(own_client, config, monkeypatch):
    own_client.set("options.natural_mortality", 0.21)
    monkeypatch.setattr(services, "estimate", None)
    assert restarted(config, own_client.reply["link"]).regions["strip"] == own_client.regions["strip"]


@pytest.mark.parametrize(
    "damage", [lambda b: b[: len(b) // 2], lambda b: b[:-900] + bytes(8) + b[-892:], lambda b: b"junk" * 9]
)
def test_a_corrupt_cache_gives_the_same_numbers(own_client, config, damage):
    own_client.do("edit_cell", **EDIT).go("overview", "estimates")
    for file in config.cache_folder.iterdir():
        file.write_bytes(damage(file.read_bytes()))
    assert restarted(config, own_client.reply["link"]).text() == own_client.text()


def test_a_link_to_edited_data_outlives_a_deleted_cache_and_a_restart(own_client, config):
    own_client.do("edit_cell", **EDIT)
    shutil.rmtree(config.cache_folder)
    own_client.set("options.natural_mortality", 0.22)
    assert any(config.cache_folder.iterdir())
    shutil.rmtree(config.cache_folder)
    assert restarted(config, own_client.reply["link"]).regions["strip"] == own_client.regions["strip"]


def test_with_no_writable_folder_fits_and_diagnostics_still_work(config, tmp_path):
    (blocker := tmp_path / "file").touch()
    client = restarted(dataclasses.replace(config, data_folder=blocker / "a", cache_folder=blocker / "b"), "")
    client.set("options.natural_mortality", 0.2).set("display.starts", 2).go("diagnostics", "jitter")
    assert "of 2 starts" in client.do("run", kind="jitter").finish().text()
    assert "could not be saved" in client.do("edit_cell", **EDIT).text("notices")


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
    assert "rho" in first.checked().text("strip")


@pytest.mark.parametrize("shared_by", ["files", "redis"])
def test_only_one_worker_gets_a_claim_until_it_is_released(config, request, shared_by):
    if shared_by == "redis":
        config = dataclasses.replace(config, redis_url=request.getfixturevalue("redis_server").url)
    first, second = (ResultCache(Flask(__name__), config) for _ in range(2))
    assert (first.claim("run", 60), second.claim("run", 60)) == (True, False)
    first.release("run")
    assert second.claim("run", 60)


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


def test_expired_files_go_at_a_restart(config):
    results = ResultCache(Flask(__name__), config)
    results.set("old", 1, seconds=-5)
    results.set("fresh", 2)
    assert len(list(config.cache_folder.iterdir())) == 2
    assert ResultCache(Flask(__name__), config).get("fresh") == 2
    assert len(list(config.cache_folder.iterdir())) == 1


def test_expired_files_go_from_an_idle_server(config, monkeypatch):
    monkeypatch.setattr(cache_backends, "SWEEP_SECONDS", 0.02)
    results, deadline = ResultCache(Flask(__name__), config), time.monotonic() + 10
    results.set("old", 1, seconds=-5)
    while list(config.cache_folder.iterdir()) and time.monotonic() < deadline:
        time.sleep(0.02)
    assert list(config.cache_folder.iterdir()) == []
