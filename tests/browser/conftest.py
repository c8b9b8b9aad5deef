import sys
from pathlib import Path

import pytest

from tests.browser.driver import BROWSER, CHROMEDRIVER, Viewer
from tests.servers import free_port, running, wait_for


@pytest.fixture(scope="session")
def address(require, own_environment):
    require(BROWSER and CHROMEDRIVER, "chromium and chromedriver")
    port = free_port()
    with running([sys.executable, "-m", "app", "--no-browser", "--port", str(port)], port):
        yield f"http://127.0.0.1:{port}/"


@pytest.fixture
def viewer(address, request):
    """dash[testing]'s browser on the dashboard. Any console error fails the test."""
    browser = request.getfixturevalue("dash_br")
    viewer = Viewer(browser.driver, address)
    viewer.driver.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": browser.download_path}
    )

    def downloaded(name):
        path = Path(browser.download_path, name)
        wait_for(lambda: path.exists() and path.stat().st_size, 60)
        return path

    viewer.downloaded = downloaded
    yield viewer.open()
    assert [entry["message"] for entry in browser.driver.get_log("browser") if entry["level"] == "SEVERE"] == []
