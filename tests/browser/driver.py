"""Drives the dashboard as a viewer does. The benchmarks use it too."""

import os
import shutil
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
CHROMEDRIVER = shutil.which("chromedriver")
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


def chrome_options():
    """Also points Selenium and dash[testing] at what is installed, so that they download nothing."""
    if BROWSER and CHROMEDRIVER:
        os.environ.setdefault("DASH_TEST_CHROMEPATH", BROWSER)
        os.environ.setdefault("SE_CHROMEDRIVER", CHROMEDRIVER)
    os.environ.setdefault("SE_AVOID_STATS", "true")
    options = webdriver.ChromeOptions()
    options.binary_location = os.environ.get("DASH_TEST_CHROMEPATH", "")
    quiet = "disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
    lean = "disable-gpu disable-extensions disable-back-forward-cache app=data:,"  # an app's window has no toolbar
    for flag in ("headless=new", *lean.split(), *quiet.split()):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    return options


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
        box.send_keys(Keys.CONTROL, "a")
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
