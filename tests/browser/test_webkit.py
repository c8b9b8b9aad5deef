"""Safari's engine, by WebKitGTK on a virtual screen."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from selenium import webdriver

from app.tabs import TABS
from tests.browser.driver import Viewer

_RECORD_ERRORS = """
window.faults = [];
addEventListener('error', (event) => faults.push(event.message));
addEventListener('unhandledrejection', (event) => faults.push(String(event.reason)));
console.error = (...words) => faults.push(words.join(' '));
"""


class WebKitViewer(Viewer):
    def resize(self, width, height):
        self.driver.set_window_size(width, height)


@pytest.fixture
def webkit(require, address):
    if sys.platform != "linux":
        pytest.skip("WebKitGTK's driver is for Linux")
    driver, browser = shutil.which("WebKitWebDriver"), next(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser"), None)
    require(driver and browser and shutil.which("Xvfb"), "WebKitWebDriver and Xvfb")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1400x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, encoding="utf-8") as screen:
        try:
            options = webdriver.WebKitGTKOptions()
            options.binary_location = str(browser)
            options.add_argument("--automation")
            variables = {"DISPLAY": f":{screen.stdout.readline().strip()}", "WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
            service = webdriver.WebKitGTKService(driver, env={**os.environ, **variables})
            with webdriver.WebKitGTK(options=options, service=service) as started:
                yield WebKitViewer(started, address)
        finally:
            screen.terminate()


def test_every_section_draws_in_webkit_and_a_change_refits(webkit):
    webkit.open().driver.execute_script(_RECORD_ERRORS)
    assert webkit.type("options.natural_mortality", "0.2").reading("ofl_length_independent") != 0.67
    for tab in TABS:
        for section in tab.sections:
            text = webkit.go(tab.key, section.key).settle(whole=True).text("#content")
            assert text and "went wrong" not in text, section.key
    assert webkit.driver.execute_script("return faults") == []
