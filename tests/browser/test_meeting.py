"""Presenting and following in two browsers, and publishing."""

import re

import pytest

from tests.browser.driver import Viewer, start_browser

OFL = "ofl_length_independent"
_COUNT_BEATS = """
window.beatsSinceTick = 0;
setInterval(() => (beatsSinceTick = 0), 100);
const count = ({name, responseStatus}) => {
  if (name.endsWith('/presenting') && responseStatus === 204) beatsSinceTick += 1;
};
new PerformanceObserver((requests) => requests.getEntries().forEach(count)).observe({type: 'resource'});
"""
_FORBID_WORKERS = """
const policy = {httpEquiv: 'Content-Security-Policy', content: "worker-src 'none'"};
document.head.append(Object.assign(document.createElement('meta'), policy));
"""


@pytest.fixture
def follower(address):
    with start_browser() as driver:
        yield Viewer(driver, address)


def connection(viewer, offline):
    viewer.driver.execute_cdp_cmd("Network.enable", {})
    conditions = {"offline": offline, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1}
    viewer.driver.execute_cdp_cmd("Network.emulateNetworkConditions", conditions)


def test_a_follower_sees_the_presenters_view_goes_off_and_rejoins(viewer, follower):
    def caught_up():
        follower.until(lambda: follower.reading(OFL) == viewer.reading(OFL))
        follower.until(lambda: follower.settle().text("#content") == viewer.settle().text("#content"))
        assert follower.typed("options.natural_mortality") == viewer.typed("options.natural_mortality")
        assert "following the presenter" in follower.text("#meeting")

    viewer.click("#present")
    assert "Only windows on this computer" in viewer.text("#meeting")
    follower.open(room := re.search(r"#follow=\w+", viewer.text("#meeting"))[0])
    viewer.go("ofl", "rules").type("options.natural_mortality", "0.2")
    caught_up()
    follower.type("options.natural_mortality", "0.25")
    viewer.open(viewer.link).type("options.natural_mortality", "0.21")  # a reload ends nothing
    assert follower.open(follower.link).typed("options.natural_mortality") == "0.25"
    follower.press("Rejoin the presenter")
    caught_up()

    connection(follower, offline=True)
    follower.until(lambda: "not answering" in follower.text("#meeting"))
    viewer.go("data", "tables").type("options.natural_mortality", "0.22")
    connection(follower, offline=False)
    caught_up()
    assert follower.link == room
    viewer.press("Stop")
    follower.until(lambda: "has stopped" in follower.text("#meeting"))
    assert not viewer.find("#meeting").is_displayed()


def test_a_follower_gets_the_room_for_a_figure_and_undo_brings_back_their_own_model(viewer, follower):
    room = re.search(r"#follow=\w+", viewer.click("#present").text("#meeting"))[0]
    viewer.until(lambda: viewer.press("QR code").find("#qr-code").get_property("naturalWidth"))
    assert "Copied" in viewer.press("QR code").click("#copy-address").text("#meeting")
    follower.open(room)
    height = viewer.press("Enlarge").find(".enlarged .plot").rect["height"]
    follower.until(lambda: abs(follower.find(".enlarged .plot").rect["height"] - height) < 30)
    viewer.press("Close")
    follower.until(lambda: not follower.all(".enlarged"))
    follower.type("options.natural_mortality", "0.25").keep("mine").press("Rejoin the presenter")
    follower.until(lambda: "mine" not in follower.text(".models"))
    assert "mine" in follower.click("#undo").text(".models")
    follower.resize(390, 844)
    assert not follower.open(room).find("aside").is_displayed()

    first = viewer.driver.current_window_handle
    viewer.driver.execute_script("window.open(location.href)")  # which takes the tab's part with it
    viewer.until(lambda: "another tab has taken over" in viewer.text("#meeting"))
    viewer.driver.switch_to.window(next(own for own in viewer.driver.window_handles if own != first))
    viewer.driver.close()
    viewer.driver.switch_to.window(first)


def test_a_presenter_behind_slides_is_still_there_and_one_who_closes_the_tab_has_left(unopened, address):
    follower = unopened
    with start_browser(slows_hidden_tabs=True) as driver:
        presenter = Viewer(driver, address).open().click("#present")
        follower.open(re.search(r"#follow=\w+", presenter.text("#meeting"))[0])
        presenter.open(presenter.link)  # the beats must start again after a reload
        driver.execute_script(_COUNT_BEATS)
        driver.minimize_window()
        # Five beats outlast the silence that is allowed, and the tab's own timers stand still through them all.
        presenter.until(lambda: driver.execute_script("return document.hidden && beatsSinceTick >= 5"), 120)
        assert "following the presenter" in follower.text("#meeting")
        driver.close()
        follower.until(lambda: "The presenter has left" in follower.text("#meeting"))


def test_a_presenter_is_heard_where_workers_are_forbidden(viewer):
    viewer.driver.execute_script(_FORBID_WORKERS)
    viewer.click("#present")
    beats = "return performance.getEntriesByName(arguments[0]).length"
    viewer.until(lambda: viewer.driver.execute_script(beats, viewer.address + "presenting"))
    viewer.press("Stop")
    assert all("worker-src" in entry["message"] for entry in viewer.driver.get_log("browser"))


def test_a_published_review_is_listed_and_opens_from_its_address(viewer):
    viewer.type("options.natural_mortality", "0.2").press("Share").find("#publish-name").send_keys("<i>May\n")
    address = re.search(r"http\S+(#review=\S+)", viewer.settle().text("#notices"))[1]
    assert viewer.open(address).typed("options.natural_mortality") == "0.2"
    assert viewer.press("Share").text("#published").startswith("<i>May")


def test_a_history_that_refuses_holds_up_neither_the_numbers_nor_the_address(viewer):
    before, link = viewer.reading(OFL), viewer.link
    viewer.driver.execute_script("history.pushState = history.replaceState = () => { throw new Error('too many'); }")
    assert viewer.type("options.natural_mortality", "0.2").reading(OFL) != before
    viewer.driver.execute_script("delete history.pushState; delete history.replaceState")
    viewer.until(lambda: viewer.link != link)
