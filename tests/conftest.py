import gc
import os
import shutil
import subprocess
import sys
from contextlib import nullcontext

import pytest
from hypothesis import settings

import app  # noqa: F401 (limits BLAS to one thread, as the product does)
import nsrkc_core
from app.review.findings import loop, tasks
from app.server.factory import create_server
from app.server.garbage import making_lasting_objects
from app.server.precompile import compile_all
from app.services.config import Config
from nsrkc_core.diagnostics.pattern import errors_by_source
from nsrkc_core.model.kernels.compiling import KERNEL_FOLDER
from tests.client import Client
from tests.helpers import ROOT, running_tests_markers

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(10_000, 10, 50)  # by default, looking for garbage takes a fifth of the time


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop():
    """Compiles the kernels once, the two forms side by side, while the parallel workers are collecting the tests."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        first_form = "import gc; gc.disable(); import app, nsrkc_core; nsrkc_core.fit()"
        with subprocess.Popen([sys.executable, "-c", first_form], cwd=ROOT), making_lasting_objects():
            nsrkc_core.project(nsrkc_core.fit(None, nsrkc_core.preset("gmacs")), replicates=1)
        compile_all()


def pytest_collection_modifyitems(items):
    """With the browser tests together and first, one worker takes most of them, and the others need no browser."""
    items.sort(key=lambda item: "driver" not in item.fixturenames)


def pytest_collection_finish():
    gc.freeze()  # the libraries' millions of objects need not be looked through at each collection


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    running_tests_markers.clear()
    running_tests_markers.update(marker.name for marker in item.iter_markers())


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """Keeps the tests away from the user's data, results, password and Redis, and from other workers' results."""
    cache = tmp_path_factory.mktemp("cache")
    shutil.copytree(KERNEL_FOLDER, cache / KERNEL_FOLDER.name)
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NSRKC_")]:
            patch.delenv(name)
        patch.setenv("NSRKC_CACHE_DIR", str(cache))
        patch.setenv("NSRKC_DATA_DIR", str(tmp_path_factory.mktemp("stored")))
        yield


@pytest.fixture(scope="session")
def require():
    """Skips where a program is missing, except in CI, which must have it."""

    def check(found, what):
        if not found:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what} on PATH")

    return check


@pytest.fixture(scope="session")
def data():
    return nsrkc_core.load_dataset()


@pytest.fixture(scope="session")
def base():
    return nsrkc_core.fit()


@pytest.fixture
def config(tmp_path):
    return Config(tmp_path / "stored", tmp_path / "cache")


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    return create_server(Config(tmp_path_factory.mktemp("stored"), tmp_path_factory.mktemp("cache")))


def leaving_no_runs(client):
    """A run left going would take a place, and a core, from the next test's."""
    yield client
    client.services.jobs.stop_all(180)


@pytest.fixture
def one_peel_by_source(monkeypatch):
    """Every report looks for the source of the retrospective pattern in a hundred refits. This leaves a fifth."""
    monkeypatch.setattr(
        tasks, "errors_by_source", lambda *model, **given: errors_by_source(*model, **given | {"peels": 1})
    )


@pytest.fixture
def client(shared_server, one_peel_by_source):
    """A new viewer. The server remembers nothing about viewers, so tests can share one, and its cached fits.

    A test of which source the retrospective pattern comes from needs `own_client`.
    """
    yield from leaving_no_runs(Client.of(shared_server))


@pytest.fixture
def loop_in_this_process(monkeypatch):
    """For a test that only needs a closed loop's result. Starting its processes takes longer than a short one."""
    monkeypatch.setattr(loop, "on_every_core", lambda: nullcontext(1))


@pytest.fixture
def own_client(config):
    """A viewer of a server that is the test's own, on the folders of `config`."""
    yield from leaving_no_runs(Client.of(create_server(config)))


@pytest.fixture
def changed(client, data):
    """Puts `client` on a scenario far from the default, in tonnes, and gives the core's own results for it."""
    client.set("model", "22.0").set("options.natural_mortality", 0.23).set("options.last_year", 2020)
    client.set("harvest.buffer_length_dependent", 0.55).set("harvest.gamma", 0.9).set("display.units", "t")
    client.do("toggle_row", table="trawl", key="2019 ADFG").set("display.overlay", False)
    options = nsrkc_core.preset("22.0", natural_mortality=0.23, last_year=2020)
    result = nsrkc_core.fit(data.leaving_out(data.survey_rows("2019 ADFG")), options)
    return result, nsrkc_core.assess(result, nsrkc_core.HarvestRule(buffer_length_dependent=0.55, gamma=0.9))
