"""Speed as the viewer feels it, in Chromium at 1280×720: from the key or click until all in sight is redrawn.

python -m benchmarks.browser [COMMIT [FOLDER_OF_RUNS]] times the slider here and at that commit, turn about, with six
of the author's folders open if they are given.
"""

import sys
import tempfile
from collections.abc import Callable, Generator
from contextlib import ExitStack, closing
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median

import numpy as np
from selenium.webdriver.remote.webelement import WebElement

from app.tabs import TABS
from benchmarks.common import report, server, six_zipped
from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio, turn_about
from tests.browser.driver import Viewer, start_browser

REPEATS = 7
_STOPWATCH = """
window.watch = {start: 0, end: 0};
const painted = () => requestAnimationFrame(() => setTimeout(() => (watch.end = performance.now())));
for (const type of ["keydown", "click", "pointermove"]) {
  addEventListener(type, (event) => (watch.start = event.timeStamp), true);
}
document.addEventListener("nsrkc:reply", () => ((watch.replied = performance.now()), painted()));
let plotly;
Object.defineProperty(window, "Plotly", {get: () => plotly, set(value) {
  plotly = value;
  const {react, animate} = value;
  const paintedIfInSight = (plot) => {
    const {top, bottom} = plot.parentNode.getBoundingClientRect();
    if (top < innerHeight && bottom > 0) painted();
  };
  value.react = (plot, ...given) => react(plot, ...given).finally(() => paintedIfInSight(plot));
  // It draws before the next frame, and its promise waits for a frame more.
  value.animate = (plot, ...given) => [animate(plot, ...given), paintedIfInSight(plot)][0];
}});
"""
_ELAPSED = """
const done = arguments[0];
const drawn = () => !document.querySelector('.plot.stale');
const quiet = () => drawn() && watch.end > watch.start && performance.now() - watch.end > 400;
const check = () => window.nsrkc?.idle?.() && quiet() ? done(watch.end - watch.start) : setTimeout(check, 100);
check();
"""
_REDRAWN = """
const done = arguments[0];
const shown = () => nsrkc.idle() && watch.replied > watch.start && watch.end > watch.replied;
const quiet = () => performance.now() - watch.end > 50;
const check = () => shown() && quiet() ? done(watch.end - watch.start) : setTimeout(check, 20);
check();
"""
_UNEVEN_PIXELS = (5, 10)  # in turn, so that the next value cannot be foreseen


def _milliseconds(viewer: Viewer, act: Callable[[], object]) -> float:
    act()
    return viewer.driver.execute_async_script(_ELAPSED)


def _browser(address: str) -> Viewer:
    driver = start_browser()
    driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": _STOPWATCH})
    return Viewer(driver, address)


def _first_page(address: str) -> float:
    viewer = _browser(address)
    try:
        viewer.driver.get(address + "healthz")  # a browser that has finished starting, with nothing cached
        viewer.driver.execute_async_script("setTimeout(arguments[0], 4000)")
        viewer.driver.get(address)
        viewer.settle()
        return viewer.driver.execute_async_script(_ELAPSED) / 1000
    finally:
        viewer.driver.quit()


def _tab_switches(viewer: Viewer) -> None:
    times: dict[str, list[float]] = {tab.key: [] for tab in (*TABS[1:], TABS[0])}
    for _ in range(REPEATS):
        for key, switches in times.items():
            switches.append(_milliseconds(viewer, viewer.find(f"#tab-{key}").click))
    for key, switches in times.items():
        report(f"Switch to {key}", median(switches), "ms")


def _by_key(viewer: Viewer, thumb: WebElement) -> Generator[None]:
    viewer.driver.execute_script("arguments[0].focus()", thumb)
    while True:
        for kind in ("rawKeyDown", "keyUp"):
            key = {"type": kind, "key": "ArrowRight", "windowsVirtualKeyCode": 39}
            viewer.driver.execute_cdp_cmd("Input.dispatchKeyEvent", key)
        yield


def _by_mouse(viewer: Viewer, thumb: WebElement) -> Generator[None]:
    def mouse(kind: str) -> None:
        event = {"type": kind, "x": x, "y": y, "button": "left", "buttons": 1, "clickCount": 1}
        viewer.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    x, y = 85, thumb.rect["y"] + thumb.rect["height"] / 2  # at about M = 0.18
    mouse("mousePressed")
    try:
        for pixels in cycle(_UNEVEN_PIXELS):
            x += pixels
            yield mouse("mouseMoved")
    finally:
        mouse("mouseReleased")


def _slider_move(viewer: Viewer, link: str, tab: str, section: str, number: int) -> list[float]:
    """The median in seconds, by mouse and by key. No fit has had this weight yet, so every refit is uncached."""
    viewer.open(link)
    if viewer.all(f"#tab-{tab}"):
        viewer.go(tab, section)
    else:  # at an older commit, Decision is a section of the OFL tab
        viewer.go("ofl", tab)
    medians = []
    for way, weight in ((_by_mouse, 1 + number / 1000), (_by_key, 1 - number / 1000)):
        for path, value in (("options.natural_mortality", 0.18), ("options.weight_tag", weight)):
            viewer.driver.execute_script("nsrkc.send(arguments[0])", {"type": "set", "path": path, "value": value})
        field = viewer.settle().finish_jobs().field("options.natural_mortality")
        with closing(way(viewer, field.find_element("css selector", "[role=slider]"))) as moves:
            times = [viewer.driver.execute_async_script(_REDRAWN) for _ in islice(moves, 1 + REPEATS)]
        medians.append(median(times[1:]) / 1000)
    viewer.driver.get("about:blank")  # so that it asks for no checks while the other commit is timed
    return medians


def _slider_moves(viewers: list[Viewer]) -> None:
    links = {viewer: viewer.link for viewer in viewers}
    sections = []
    for tab in TABS:
        timed = tab.sections[:1] if tab.key in ("diagnostics", "data") else tab.sections
        sections += [(tab, section) for section in timed]
    medians = []  # by section, commit and way
    for number, (tab, section) in enumerate(sections, 1):
        medians.append(
            np.array([_slider_move(viewer, links[viewer], tab.key, section.key, number) for viewer in viewers])
        )
        report_ratio(f"{tab.label}: {section.label}, dragged", *medians[-1][:, 0])
    for way, times in zip(("dragged unevenly", "by arrow key"), np.median(medians, axis=0).T, strict=True):
        report_ratio(f"slider to picture in the median section, {way}", *times, 1)


def main(commit: str = RELEASE, runs: str = "") -> None:
    with ExitStack() as stack:
        addresses = [
            stack.enter_context(server(root=root))[0] for root in (HERE, stack.enter_context(checkout(commit)))
        ]
        report_ratio(
            "first page, empty browser cache", *turn_about([partial(_first_page, address) for address in addresses], 2)
        )
        viewers = [_browser(address).open() for address in addresses]
        for viewer in viewers:
            stack.callback(viewer.driver.quit)
            if runs:
                six = Path(stack.enter_context(tempfile.TemporaryDirectory()), "six.zip")
                six.write_bytes(six_zipped(Path(runs)))
                viewer.go("data", "files").upload("upload", six)
        viewers[1].checked()
        _tab_switches(viewers[0])
        _slider_moves(viewers)


if __name__ == "__main__":
    main(*sys.argv[1:])
