import subprocess

import pytest

from app.server import precompile
from tests.servers import wait_for


@pytest.fixture
def mark(tmp_path, monkeypatch):
    monkeypatch.setattr(precompile, "_ALL_CACHED", tmp_path / "complete")
    return tmp_path / "complete"


@pytest.fixture
def helpers(monkeypatch):
    started, real = [], subprocess.Popen

    def start(*arguments, **settings):
        started.append(real(*arguments, **settings))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start)
    return started


def test_a_complete_cache_needs_no_helper(mark, helpers, monkeypatch):
    monkeypatch.setattr(precompile, "has_compiled", lambda: False)
    precompile.compile_all()
    with precompile.compiling_the_rest():
        assert helpers == []


def test_the_helper_runs_to_its_end_where_the_cache_is_incomplete(mark, helpers, tmp_path, monkeypatch):
    (tmp_path / "app.py").write_text("raise SystemExit(3)", encoding="utf-8")  # someone else's, which must not be run
    monkeypatch.chdir(tmp_path)
    with precompile.compiling_the_rest():
        wait_for(lambda: helpers[0].poll() is not None)
    assert helpers[0].returncode == 0


def test_a_stale_cache_gets_a_helper_which_ends_with_the_server(mark, helpers, monkeypatch):
    monkeypatch.setattr(precompile, "has_compiled", lambda: True)
    mark.touch()
    with precompile.compiling_the_rest():
        assert helpers[0].poll() is None
    assert helpers[0].returncode
    assert not mark.exists()
