"""Speed as the viewer feels it, in Chromium at 1280×720: from the key or click until all in sight is redrawn.

python -m benchmarks.browser [COMMIT] times the slider here and at that commit, turn about.
"""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from statistics import median

from selenium import webdriver

from app.tabs import TABS
from benchmarks.common import report, server
from benchmarks.turn_about import HERE, RELEASE, checkout, report_ratio, turn_about
from tests.browser.driver import Viewer, chrome_options

REPEATS = 7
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
        return viewer.driver.execute_async_script(_ELAPSED) / 1000
    finally:
        viewer.driver.quit()


def _tab_switches(viewer: Viewer) -> None:
    times: dict[str, list[float]] = {tab.key: [] for tab in (*TABS[1:], TABS[0])}
    for _ in range(REPEATS):
        for key, own in times.items():
            own.append(_milliseconds(viewer, viewer.find(f"#tab-{key}").click))
    for key, own in times.items():
        report(f"Switch to {key}", median(own), "ms")


def _slider_move(viewer: Viewer, tab: str, section: str, unseen: float) -> float:
    """The median in seconds. No fit has had the `unseen` constant yet, so every refit is uncached."""
    viewer.open().go(tab, section).type("options.natural_mortality", "0.18")
    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'options.discard_cv', value: arguments[0]})", unseen)
    thumb = (
        viewer.settle().finish_jobs().field("options.natural_mortality").find_element("css selector", "[role=slider]")
    )
    times = viewer.driver.execute_async_script(_DRAG, thumb, 1 + REPEATS)
    viewer.driver.get("about:blank")  # so that it asks for no checks while the other commit is timed
    return median(times[1:]) / 1000


def _slider_moves(viewers: list[Viewer]) -> None:
    sections = [(tab, own) for tab in TABS for own in tab.sections[: 1 if tab.key in ("diagnostics", "data") else None]]
    medians = []
    for number, (tab, section) in enumerate(sections, 1):
        medians.append([_slider_move(viewer, tab.key, section.key, 0.3 + number / 1000) for viewer in viewers])
        report_ratio(f"{tab.label}: {section.label}", *medians[-1])
    report_ratio("slider to picture, the median section", *map(median, zip(*medians, strict=True)), 0.5)


def main(commit: str = RELEASE) -> None:
    with ExitStack() as stack:
        addresses = [
            stack.enter_context(server(root=root))[0] for root in (HERE, stack.enter_context(checkout(commit)))
        ]
        report_ratio(
            "first page, empty browser cache", *turn_about([partial(_first_page, own) for own in addresses], 2)
        )
        viewers = [_browser(address).open() for address in addresses]
        for viewer in viewers:
            stack.callback(viewer.driver.quit)
        viewers[1].checked()
        _tab_switches(viewers[0])
        _slider_moves(viewers)


if __name__ == "__main__":
    main(*sys.argv[1:])
