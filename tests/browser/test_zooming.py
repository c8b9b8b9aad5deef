"""Zooming shares the mouse with leaving a point out, and must never do it."""

import time

import pytest

PLOT = "document.querySelector('#chart-0-wide .js-plotly-plot')"
LONGER_THAN_A_DOUBLE_CLICK = 0.8
RECORD_TIMES = """window.times = [];
for (const type of ['pointerdown', 'pointerup']) {
  addEventListener(type, (event) => times.push([event.timeStamp, performance.now()]), true);
}"""


class Mouse:
    """Starts on a survey's point, and records in place of sending whatever the page would ask of the server."""

    def __init__(self, viewer):
        self.driver = viewer.driver
        self.driver.execute_script("window.asked = []; nsrkc.send = (action) => asked.push(action.type)")
        self.driver.execute_script(RECORD_TIMES)
        box = viewer.all("#chart-0-wide .scatterlayer .point")[8].rect
        self.x, self.y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def do(self, kind, offset=0, **more):
        event = {"type": f"mouse{kind}", "x": self.x + offset, "y": self.y + offset, **more}
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    def hover(self, offset=0):
        self.do("Moved", offset)
        time.sleep(0.2)

    def click(self, offset=0, count=1, held=0.0):
        self.do("Pressed", offset, button="left", clickCount=count)
        time.sleep(held)
        self.do("Released", offset, button="left", clickCount=count)

    def double_click(self, offset=0, gap=0.0, held=0.0):
        """What it asked for. A busy machine can stretch it into two single clicks, so it is tried until it is quick."""
        for _ in range(20):
            self.hover(offset)
            self.click(offset)
            time.sleep(gap)
            self.click(offset, 2, held)
            asked, (_, released, pressed, _) = self.asked(), self.driver.execute_script("return times.slice(-4)")
            if pressed[1] - released[0] < 480:
                return asked
        pytest.skip("this machine is too busy to double-click")

    def drag(self, offset):
        self.do("Pressed", button="left", clickCount=1)
        for step in (offset / 2, offset):
            self.do("Moved", step, button="left", buttons=1)
        self.do("Released", offset, button="left", clickCount=1)

    def asked(self):
        time.sleep(LONGER_THAN_A_DOUBLE_CLICK)
        return self.driver.execute_script("return asked.splice(0)")

    def years_shown(self):
        return self.driver.execute_script(f"const [from, to] = {PLOT}._fullLayout.xaxis.range; return to - from")


def test_only_a_single_click_leaves_a_point_out(viewer_at):
    mouse = Mouse(viewer_at("fits", "indices"))
    mouse.hover()
    mouse.click()
    assert mouse.asked() == ["toggle_row"]

    for offset, gap, held in ((0, 0, 0), (6, 0, 0), (0, 0.22, 0), (0, 0, 0.6)):
        assert mouse.double_click(offset, gap, held) == [], (offset, gap, held)

    whole = mouse.years_shown()
    mouse.hover()
    mouse.drag(-60)
    assert mouse.asked() == []
    assert mouse.years_shown() < whole / 2
    for _ in range(10):  # Plotly wants a quicker double click than the page does
        assert mouse.double_click(-20) == []
        if mouse.years_shown() > whole / 2:
            break
    assert mouse.years_shown() == pytest.approx(whole, rel=0.1)
