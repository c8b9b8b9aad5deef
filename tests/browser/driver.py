"""Drives the dashboard as a viewer does. The benchmarks use it too."""

import os
import shutil
import sys
from pathlib import Path

from dash.testing.browser import Browser
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

BROWSER_AND_DRIVER = "Chrome or Chromium, and chromedriver"
SHORTCUT_KEY = Keys.COMMAND if sys.platform == "darwin" else Keys.CONTROL
_SETTLE = """
const [whole, done] = arguments;
const isInSight = ({top, bottom}) => top < innerHeight && bottom > 0;
function isDrawn() {
  if (!window.nsrkc?.idle?.()) return false;
  const plots = [...document.querySelectorAll('#content .plot')]
      .filter((plot) => plot.offsetWidth && (whole || isInSight(plot.getBoundingClientRect())));
  nsrkc.drawNow(plots); // sooner than waiting for the pause
  return plots.every((plot) => plot.querySelector('.main-svg .cartesianlayer .subplot'))
      && (!document.querySelector('.data-tables') || Boolean(document.querySelector('#grid .ag-header-cell')));
}
const check = () => (isDrawn() ? setTimeout(done) : setTimeout(check, 20));
requestAnimationFrame(() => setTimeout(check, 60));
"""


def find_browser():
    """The paths of Chrome or Chromium and of its driver, or None if either is missing."""
    program_folders = filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")))
    chromes = [
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        *(str(Path(folder, "Google/Chrome/Application/chrome.exe")) for folder in program_folders),
    ]
    chromiums = ["chromium", "chromium-browser", "/Applications/Chromium.app/Contents/MacOS/Chromium"]
    # A driver works only with its own version of the browser. GitHub's runners have Chrome's, and Debian Chromium's.
    if runners_folder := os.environ.get("CHROMEWEBDRIVER"):
        browsers = chromes
        driver = shutil.which("chromedriver", path=runners_folder)
    else:
        browsers = chromiums + chromes
        driver = shutil.which("chromedriver")
    browser = os.environ.get("DASH_TEST_CHROMEPATH") or next(filter(None, map(shutil.which, browsers)), None)
    driver = os.environ.get("SE_CHROMEDRIVER") or driver
    return (browser, driver) if browser and driver else None


def start_browser(slows_hidden_tabs=False):
    """Starts dash[testing]'s browser from what is installed, so that nothing is downloaded. Use it in a `with`.

    With `slows_hidden_tabs` it does so as a viewer's Chrome does, but after a second where that waits a minute.
    """
    paths = find_browser()
    if paths is None:
        raise FileNotFoundError(f"This needs {BROWSER_AND_DRIVER}.")
    os.environ["DASH_TEST_CHROMEPATH"], os.environ["SE_CHROMEDRIVER"] = paths
    os.environ.setdefault("SE_AVOID_STATS", "true")
    options = webdriver.ChromeOptions()
    quiet = "disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
    lean = "disable-gpu disable-extensions disable-back-forward-cache app=data:,"  # an app's window has no toolbar
    for flag in ("headless=new", *lean.split(), *quiet.split()):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.add_argument("--no-sandbox")  # it cannot start as root, nor for every build on Ubuntu
    if slows_hidden_tabs:
        drivers_switches = ["disable-background-timer-throttling", "disable-backgrounding-occluded-windows"]
        options.add_experimental_option("excludeSwitches", drivers_switches)
        options.add_argument("--enable-features=IntensiveWakeUpThrottling:grace_period_seconds/1")
    driver = Browser("chrome", options=[options], percy_run=False).driver
    driver.implicitly_wait(0)
    return driver


class Viewer:
    def __init__(self, driver, address):
        self.driver, self.address = driver, address
        self.resize(1280, 720)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def until(self, condition, seconds=30):
        """The answer to a check can replace an element at any moment, and then the condition is tried again."""
        return WebDriverWait(self.driver, seconds, 0.05, [StaleElementReferenceException]).until(lambda _: condition())

    def settle(self, whole=False):
        """Waits for the answer and the figures in sight, or with `whole` for all the figures."""
        self.driver.execute_async_script(_SETTLE, whole)
        return self

    def open(self, link=""):
        self.driver.get(self.address + "healthz")  # or a new link would not load the page. It keeps the renderer
        self.driver.get(self.address + link)
        return self.settle()

    def find(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.driver.execute_script("return document.querySelector(arguments[0])?.innerText ?? ''", selector)

    def reading(self, name):
        return float(self.text(f"#reading-{name} .value").replace(",", "").replace("−", "-"))

    def _click(self, find):
        self.until(lambda: find().click() or True)
        return self.settle()

    def click(self, selector):
        return self._click(lambda: self.find(selector))

    def press(self, label, within="#app"):
        labelled = f".//*[self::button or self::summary][.='{label}']"
        return self._click(lambda: self.find(within).find_element(By.XPATH, labelled))

    def go(self, tab, section=None):
        for button in (f"#tab-{tab}", *[f"#section-{section}"] * bool(section)):
            if self.all(f"{button}[aria-selected=false]") or not self.all(button):
                self.click(button)
        return self

    def step(self, title):
        step = f"//nav[@class='steps']/button[contains(b, '{title}')]"
        return self._click(lambda: self.driver.find_element(By.XPATH, step))

    def decide(self, model, buffer):
        return self.step("Model").choose("decision.model", model).step("Buffer").type("decision.buffer", buffer)

    def field(self, path):
        return next(element for element in self.all(f'[data-field$=":{path}"]') if element.is_displayed())

    def type(self, path, text):
        box = self.field(path).find_element(By.CSS_SELECTOR, "input[type=text]")
        box.send_keys(SHORTCUT_KEY, "a")
        box.send_keys(text or Keys.BACKSPACE, Keys.ENTER)
        return self.settle()

    def typed(self, path):
        return self.field(path).find_element(By.CSS_SELECTOR, "input[type=text]").get_attribute("value")

    def choose(self, path, label):
        """In a menu, a set of radio buttons or a switch."""
        options = self.field(path).find_elements(By.CSS_SELECTOR, "option, .option")
        next(option for option in options if option.get_attribute("textContent").startswith(label)).click()
        return self.settle()

    def show(self, name):
        return self.click(f'.models button[title="{name}"]')

    def keep(self, name):
        self.driver.execute_script("document.getElementById('pin-name').value = arguments[0]", name)
        return self.click("#pin")

    def upload(self, action, *paths):
        self.driver.execute_script(
            "window.answered = false; document.addEventListener('nsrkc:reply', ({detail}) => {"
            "answered = true; window.sentFiles = JSON.stringify(detail[0].files); })"
        )
        kind = "[webkitdirectory]" if Path(paths[0]).is_dir() else ":not([webkitdirectory])"
        self.find(f"input[data-upload={action}]{kind}").send_keys("\n".join(map(str, paths)))
        self.until(lambda: self.driver.execute_script("return answered"))
        return self.settle()

    def checked(self):
        self.until(lambda: self.driver.execute_script("return nsrkc.checked()"), 180)
        return self.settle()

    def finish_jobs(self):
        self.until(lambda: not self.all("#jobs progress"), 180)
        return self.settle()

    @property
    def link(self):
        return self.until(lambda: self.driver.execute_script("return !nsrkc.isAddressDue() && location.hash"))
