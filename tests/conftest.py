import os

import pytest
from hypothesis import settings

import app  # noqa: F401 (limits BLAS to one thread, as the product does)
import nsrkc_core
from app.server.config import Config
from app.server.factory import create_server
from tests.browser.driver import chrome_options
from tests.client import Client

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(optionalhook=True)
def pytest_setup_options():
    """dash[testing]'s hook for the browser's options."""
    return chrome_options()


@pytest.fixture(scope="session", autouse=True)
def own_environment(tmp_path_factory):
    """Keeps the tests away from the user's stored data, password and Redis."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NSRKC_") and name != "NSRKC_CACHE_DIR"]:
            patch.delenv(name)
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


@pytest.fixture
def client(config):
    return Client.of(create_server(config))
