"""Speed as the viewer feels it, in Chromium at 1280×720: from the key or click until all in sight is redrawn."""

import sys
import time
from collections.abc import Callable
from itertools import count
from statistics import median

from selenium import webdriver

from app.tabs import TABS
from benchmarks.common import report, server
from tests.browser.driver import Viewer, chrome_options

REPEATS = 7
PAUSE_SECONDS = 0.6  # long enough for the checks to start
_STOPWATCH = """
window.watch = {start: 0, end: 0};
const painted = () => requestAnimationFrame(() => setTimeout(() => (watch.end = performance.now())));
for (const type of ["keydown", "click"]) addEventListener(type, (event) => (watch.start = event.timeStamp), true);
document.addEventListener("nsrkc:reply", () => ((watch.replied = performance.now()), painted()));
let plotly;
Object.defineProperty(window, "Plotly", {get: () => plotly, set(value) {
  plotly = value;
  const react = value.react;
  value.react = (plot, ...given) => {
    const {top, bottom} = plot.parentNode.getBoundingClientRect();
    return react(plot, ...given).finally(() => top < innerHeight && bottom > 0 && painted());
  };
}});
"""
_ELAPSED = """
const done = arguments[0];
const drawn = () => !document.querySelector('.plot.stale');
const quiet = () => drawn() && watch.end > watch.start && performance.now() - watch.end > 400;
const check = () => window.nsrkc?.idle?.() && quiet() ? done(watch.end - watch.start) : setTimeout(check, 100);
check();
"""
_DRAG = """
const [thumb, moves, done] = arguments, times = [];
function move() {
  thumb.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowRight", bubbles: true, cancelable: true}));
  wait();
}
function wait() {
  const shown = nsrkc.idle() && watch.replied > watch.start && watch.end > watch.replied;
  if (!shown || performance.now() - watch.end < 50) return setTimeout(wait, 20);
  times.push(watch.end - watch.start) < moves ? move() : done(times);
}
move();
"""


def _milliseconds(viewer: Viewer, act: Callable[[], object]) -> float:
    act()
    return viewer.driver.execute_async_script(_ELAPSED)


def _browser(address: str) -> Viewer:
    driver = webdriver.Chrome(options=chrome_options())
    driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": _STOPWATCH})
    return Viewer(driver, address)


def _first_page(address: str) -> float:
    viewer = _browser(address)
    try:
        viewer.driver.get(address + "healthz")  # a browser that has finished starting, with nothing cached
        viewer.driver.execute_async_script("setTimeout(arguments[0], 4000)")
        viewer.driver.get(address)
        viewer.settle()
        return viewer.driver.execute_async_script(_ELAPSED)
    finally:
        viewer.driver.quit()


def _tab_switches(viewer: Viewer) -> None:
    times: dict[str, list[float]] = {tab.key: [] for tab in (*TABS[1:], TABS[0])}
    for _ in range(REPEATS):
        for key, own in times.items():
            own.append(_milliseconds(viewer, viewer.find(f"#tab-{key}").click))
    for key, own in times.items():
        report(f"Switch to {key}", median(own), "ms", 300)


def _slider_moves(viewer: Viewer, tabs: list[str]) -> None:
    medians, firsts = [], []
    unseen = (0.3 + step / 1000 for step in count(1))
    for tab in (tab for tab in TABS if tab.key in tabs):
        for section in tab.sections[: 1 if tab.key in ("diagnostics", "data") else None]:
            viewer.go(tab.key, section.key).type("options.natural_mortality", "0.18")
            viewer.driver.execute_script(  # a constant that no fit has had yet, so that every refit is uncached
                "nsrkc.send({type: 'set', path: 'options.discard_cv', value: arguments[0]})", next(unseen)
            )
            viewer.settle().finish_jobs()
            thumb = viewer.field("options.natural_mortality").find_element("css selector", "[role=slider]")
            time.sleep(PAUSE_SECONDS)
            first, *rest = viewer.driver.execute_async_script(_DRAG, thumb, 1 + REPEATS)
            firsts.append(first)
            medians.append(median(rest))
            report(f"Slider to redrawn {tab.label}: {section.label}", medians[-1], "ms", 200)
    report("Slider to redrawn, the median section", median(medians), "ms", 100)
    report("The same for a first move, which interrupts the checks", median(firsts), "ms")


def main() -> None:
    """Any arguments name the tabs on which to time the slider."""
    with server() as (address, _):
        report("First page, empty browser cache", median(_first_page(address) for _ in range(5)), "ms", 2000)
        viewer = _browser(address)
        try:
            _tab_switches(viewer.open())
            _slider_moves(viewer, sys.argv[1:] or [tab.key for tab in TABS])
        finally:
            viewer.driver.quit()


if __name__ == "__main__":
    main()
