import os
import sys

import pytest

from app.state.link import encode
from app.state.view import Display, View
from tests.browser.driver import BROWSER_AND_DRIVER, Viewer, find_browser, start_browser
from tests.servers import free_port, get, running, wait_for


@pytest.fixture(scope="session")
def address(require, own_environment):
    if os.environ.get("BROWSER_REQUIRED") == "true" and not find_browser():
        pytest.fail(f"needs {BROWSER_AND_DRIVER}")
    require(find_browser(), BROWSER_AND_DRIVER)
    port = free_port()
    with running([sys.executable, "-m", "app", "--no-browser", "--port", str(port)], port):
        get(f"http://127.0.0.1:{port}/healthz")  # answered once the dashboard is ready
        yield f"http://127.0.0.1:{port}/"


@pytest.fixture(scope="session")
def driver(address):
    """Starting a browser takes longer than most tests, so they share it."""
    with start_browser() as started:
        yield started


@pytest.fixture
def unopened(driver, address, tmp_path):
    """A viewer who has yet to open the dashboard. Any console error fails the test."""
    viewer, downloads = Viewer(driver, address), tmp_path / "downloads"
    driver.execute_cdp_cmd("Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})

    def downloaded(name):
        path = downloads / name
        wait_for(lambda: path.exists() and path.stat().st_size, 60)
        return path

    viewer.downloaded = downloaded
    yield viewer
    assert [entry["message"] for entry in driver.get_log("browser") if entry["level"] == "SEVERE"] == []


@pytest.fixture
def viewer(unopened):
    return unopened.open()


@pytest.fixture
def viewer_at(unopened):
    """Opens straight on a section, which spares drawing the first screen."""
    return lambda tab, section: unopened.open(encode(View(display=Display(tab=tab, sections={tab: section}))))
