"""Figures for a room: what a slider move keeps, recent years, one figure on the screen, and Undo."""

import time

import pytest
from selenium.webdriver import ActionChains, Keys

M = "options.natural_mortality"
PLOT = "document.querySelector('#chart-0-wide .js-plotly-plot')"


def plot(viewer, path):
    return viewer.driver.execute_script(f"return {PLOT}.{path}")


def hidden_lines(viewer):
    return plot(viewer, "data.filter((trace) => trace.visible === 'legendonly').map((trace) => trace.name)")


def test_a_move_keeps_the_zoom_and_hidden_lines_and_another_figure_does_not(viewer):
    ActionChains(viewer.driver).click(viewer.all("#chart-0-wide .legendtoggle")[-1]).perform()
    viewer.until(lambda: hidden_lines(viewer) == ["MSST"])
    ActionChains(viewer.driver).drag_and_drop_by_offset(viewer.find("#chart-0-wide .nsewdrag"), 200, 80).perform()
    zoom = plot(viewer.settle(), "layout.xaxis.range")
    assert zoom[1] - zoom[0] < 15
    viewer.type(M, "0.25").type(M, "0.4")
    assert (plot(viewer, "layout.xaxis.range"), hidden_lines(viewer)) == (zoom, ["MSST"])
    viewer.press("Recent")
    assert (plot(viewer, "layout.xaxis.range"), hidden_lines(viewer)) == (
        [2015.5, 2025.5],
        ["MSST"],
    )
    viewer.go("fits")
    assert plot(viewer, "layout.xaxis.range")[0] < 1997
    assert hidden_lines(viewer) == []


def test_an_enlarged_figure_fills_the_screen_until_escape(viewer):
    card = viewer.find("#chart-1-half")
    viewer.press("Enlarge", "#chart-1-half")
    viewer.until(lambda: viewer.find("#chart-1-half .main-svg").rect["width"] > 1200)
    viewer.click("#fold").type(M, "0.25")
    viewer.until(lambda: "21.0 (baseline)" in card.text)
    drawn = viewer.find("#chart-1-half .main-svg").rect
    assert drawn["y"] + drawn["height"] == pytest.approx(701, abs=3)
    ActionChains(viewer.driver).send_keys(Keys.ESCAPE).perform()
    viewer.until(lambda: viewer.find("#chart-1-half .main-svg").rect["width"] < 500)


def test_a_whole_drag_is_one_step_to_undo_and_a_tab_is_none(viewer):
    assert not viewer.find("#undo").is_enabled()
    typed = viewer.type(M, "0.2").reading("nll")
    handle = viewer.field(M).find_element("css selector", "[role=slider]")
    ActionChains(viewer.driver).click_and_hold(handle).move_by_offset(20, 0).perform()
    time.sleep(1)
    ActionChains(viewer.driver).move_by_offset(20, 0).release().perform()
    assert viewer.settle().go("fits").reading("nll") != typed
    ActionChains(viewer.driver).key_down(Keys.CONTROL).send_keys("z").key_up(Keys.CONTROL).perform()
    assert (viewer.settle().reading("nll"), viewer.text(".tabs [aria-selected=true]")) == (typed, "Fits")
    moved = viewer.reading("nll")
    assert viewer.click("#undo").reading("nll") == 348.71
    assert not viewer.find("#undo").is_enabled()
    assert "Took back the change to Natural mortality M" in viewer.text("#notices")
    assert viewer.click("#redo").reading("nll") == moved
