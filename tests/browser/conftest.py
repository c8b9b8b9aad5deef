import sys

import pytest
from dash.testing.browser import Browser

from app.state.link import encode
from app.state.view import Display, View
from tests.browser.driver import BROWSER, CHROMEDRIVER, Viewer, chrome_options
from tests.servers import free_port, get, running, wait_for


@pytest.fixture(scope="session")
def address(require, own_environment):
    require(BROWSER and CHROMEDRIVER, "chromium and chromedriver")
    port = free_port()
    with running([sys.executable, "-m", "app", "--no-browser", "--port", str(port)], port):
        get(f"http://127.0.0.1:{port}/healthz")  # answered once the dashboard is ready
        yield f"http://127.0.0.1:{port}/"


@pytest.fixture(scope="session")
def driver(address):
    """dash[testing]'s browser. Starting one takes longer than most tests, so they share it."""
    with Browser("chrome", options=[chrome_options()], percy_run=False) as browser:
        browser.driver.implicitly_wait(0)
        yield browser.driver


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
