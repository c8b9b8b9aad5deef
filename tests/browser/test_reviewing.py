import time

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from nsrkc_core import assess, fit, preset

M = "options.natural_mortality"
HURRIED_CLOCK = "const wait = setTimeout; window.setTimeout = (then, ms) => wait(then, Math.min(ms, 3000))"
PLOTTED = "return document.querySelector('.js-plotly-plot').data.map((trace) => trace.y)"


def test_the_slider_refits_and_redraws_by_key_and_by_drag(viewer):
    assert (viewer.reading("mmb"), viewer.reading("nll")) == (5.33, 348.71)
    before = viewer.driver.execute_script(PLOTTED)
    thumb = viewer.field(M).find_element("css selector", "[role=slider]")
    thumb.send_keys(Keys.RIGHT * 14)
    viewer.until(lambda: viewer.typed(M) == "0.25")
    assert viewer.settle().reading("mmb") == round(assess(fit(None, preset(natural_mortality=0.25))).mmb, 2)
    assert viewer.driver.execute_script(PLOTTED) != before
    ActionChains(viewer.driver).click_and_hold(thumb).move_by_offset(30, 0).perform()
    viewer.until(lambda: float(viewer.typed(M)) > 0.27)
    ActionChains(viewer.driver).release().perform()
    assert viewer.settle().click("#reset").reading("mmb") == 5.33
    assert (viewer.typed(M), thumb.get_attribute("value")) == ("0.18", "0.18")


def test_an_impossible_value_gets_a_message_and_the_last_result_stays(viewer):
    good = viewer.type(M, "0,2").reading("mmb")
    for bad, message in (("-1", "must be at least 0.01"), ("abc", "is not a number")):
        assert message in viewer.type(M, bad).field(M).get_attribute("data-error")
        assert viewer.reading("mmb") == good
    assert viewer.type(M, "0.18").field(M).get_attribute("data-error") is None


def test_holding_the_estimates_lets_one_parameter_move(viewer):
    viewer.choose("mode", "Hold").press("Fix or move a parameter").type("parameter_value", "2.5")
    held = viewer.reading("nll")
    assert "Held" in viewer.text(".badge summary")
    assert "Trawl length composition +" in viewer.text("#standing")
    assert 348.71 < viewer.choose("mode", "Refit").type("parameter_value", "2.5").reading("nll") < held
    assert viewer.press("Release").reading("nll") == 348.71


def test_a_group_opens_by_keyboard_and_its_controls_stay_put_when_the_model_changes(viewer):
    viewer.press("Add models").choose("model", "gmacs").press("Add models").press("Model structure")
    for survey in ("NMFS", "ADF&G"):
        viewer.find(f'[data-group="{survey} trawl survey"] summary').send_keys(Keys.ENTER)
    switch = viewer.field("survey.trawl_2").find_element(By.CSS_SELECTOR, "input")
    switch.send_keys(Keys.SPACE)
    assert "left out" in viewer.settle().text('[data-group="ADF&G trawl survey"] summary')
    years = viewer.field("gmacs.trawl_2_selectivity_periods")
    viewer.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", years)
    place = years.rect
    switch.send_keys(Keys.SPACE)
    viewer.settle().choose("gmacs.trawl_2_selectivity", "its own").type(
        "gmacs.trawl_2_selectivity_periods", "2015 2008"
    )
    assert viewer.typed("gmacs.trawl_2_selectivity_periods") == "2008, 2015"
    assert years.rect == place


def test_clicking_a_point_leaves_it_out_and_brings_it_back(viewer_at):
    def click_point():
        point = viewer.all("#chart-0-wide .scatterlayer .point")[8]
        ActionChains(viewer.driver).move_to_element(point).pause(0.6).click().perform()
        viewer.settle()

    viewer = viewer_at("fits", "indices")
    click_point()
    viewer.until(lambda: "without 20" in viewer.text(".models"))
    assert viewer.reading("mmb") != 5.33
    click_point()
    viewer.until(lambda: viewer.reading("mmb") == 5.33)


def test_the_published_worksheet_and_tonnes(viewer_at):
    viewer = viewer_at("ofl", "rules").choose("display.ofl_source", "Published")
    assert "Total OFL\t0.682\t1.006" in viewer.text("#table-ofl").replace("\n", "")
    assert viewer.choose("display.units", "tonnes").reading("mmb") == 2419
    assert "Total OFL\t310\t456" in viewer.text("#table-ofl").replace("\n", "")


def test_a_typed_in_season_changes_the_verdict(viewer_at):
    viewer = viewer_at("discards", "unobserved")
    assert "None of 14 methods" in viewer.text("#content")
    assert "2 of 14 methods put" in viewer.type("fishery.abc_lb", "378,000").text("#content")
    assert "no pot lifts" in viewer.type("fishery.fleet_pot_lifts", "0").text("#content")


def test_a_long_run_shows_progress_leaves_the_page_usable_and_cancels(viewer_at):
    """The seed is new each time, so that the run is not in the cache."""
    viewer = viewer_at("diagnostics", "uncertainty").type("display.seed", str(time.time_ns() % 10**9))
    viewer.type("display.starts", "300").click("#content [data-action*=jitter]")
    viewer.until(lambda: float(viewer.find("#jobs progress").get_attribute("value")) > 0)
    assert "Worksheet by length" in viewer.go("ofl").text("#content")
    viewer.press("Cancel", "#jobs")
    assert not viewer.all("#jobs progress")
    assert viewer.go("diagnostics").all("#content button.primary")


def test_an_answer_that_comes_while_a_button_is_down_does_not_lose_the_click(viewer_at):
    viewer = viewer_at("compare", "table")
    button = viewer.checked().find("#content [data-action*=download_table]")
    viewer.driver.execute_script(
        "addEventListener('pointerdown', () => nsrkc.send({type: 'set', path: 'display.units', value: 't'}));"
        "const wait = setTimeout; window.setTimeout = (then, ms) => wait(then, ms === 2000 ? 60000 : ms)"
    )
    ActionChains(viewer.driver).click_and_hold(button).pause(0.5).release().perform()
    assert "(t)" in viewer.downloaded("nsrkc-scorecard.csv").read_text("utf-8-sig")


def test_tabs_work_by_keyboard(viewer):
    viewer.find("#tab-overview").send_keys(Keys.RIGHT)
    assert viewer.settle().find("#tab-fits").get_attribute("aria-selected") == "true"
    assert viewer.driver.switch_to.active_element.get_attribute("id") == "tab-fits"


def test_a_change_that_gets_no_answer_is_kept_and_the_old_numbers_cannot_be_copied(viewer_at):
    viewer = viewer_at("decision", "decision").decide("21.0", "0.3").step("Minutes").checked()
    viewer.driver.execute_script(HURRIED_CLOCK)
    viewer.driver.execute_cdp_cmd("Network.enable", {})
    viewer.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/answer"]})
    viewer.field("harvest.buffer_length_independent").find_element("css selector", "input").send_keys("5", Keys.ENTER)
    viewer.until(lambda: "The numbers shown are old" in viewer.text("#trouble"))
    viewer.find("[data-action*=copy_minutes]").click()
    assert viewer.all("body.old") and viewer.reading("decided_abc") == 0.469
    viewer.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
    assert viewer.settle().reading("decided_abc") == 0.436
    assert not viewer.all("body.old, #copied, #trouble:not([hidden])")
    viewer.driver.get_log("browser")  # the refused request is rightly logged


def test_a_refusal_is_named_once_and_the_field_goes_back(viewer):
    viewer.checked().driver.execute_script(
        "const ask = fetch; window.refused = 0;"
        "window.fetch = (to, how) => how.body.includes('\"0.25\"')"
        " ? (refused++, new Response('', {status: 413})) : ask(to, how)"
    )
    assert "too large" in viewer.type(M, "0.25").text("#trouble")
    assert (viewer.typed(M), viewer.driver.execute_script("return refused")) == ("0.18", 1)


def test_a_pause_brings_the_search_which_keeps_a_zoom_and_a_half_typed_value(viewer):
    viewer.type(M, "0.105")
    viewer.driver.execute_script(
        "Plotly.relayout(document.querySelector('.js-plotly-plot'), {'xaxis.range': [2000, 2010]})"
    )
    viewer.field("options.last_year").find_element("css selector", "input").send_keys("20")
    assert "has a lower minimum" in viewer.checked().find(".badge").get_attribute("textContent")
    assert viewer.driver.execute_script("return document.querySelector('.js-plotly-plot').layout.xaxis.range") == [
        2000,
        2010,
    ]
    assert viewer.typed("options.last_year") == "20"
    viewer.field("options.last_year").find_element("css selector", "input").send_keys(Keys.BACKSPACE * 2)
    before = viewer.reading("nll")
    assert viewer.click(".badge summary").press("Show that fit").reading("nll") < before


@pytest.mark.parametrize("screen", [(1280, 720), (390, 844)])
def test_the_scorecards_ofl_and_abc_stay_in_sight_whatever_the_names(viewer, screen):
    viewer.type("options.natural_mortality", "0.25").keep("W" * 100)
    viewer.type("options.natural_mortality", "0.3").keep("The author's second model, with a higher M " * 2)
    viewer.go("compare", "table").resize(*screen)
    in_sight = viewer.settle().driver.execute_script(
        """const table = document.querySelector('#table-scorecard');
        const edge = Math.min(table.parentElement.getBoundingClientRect().right, innerWidth);
        return [...table.querySelectorAll('th')]
            .filter((heading) => heading.getBoundingClientRect().right <= edge + 1)
            .map((heading) => heading.innerText);"""
    )
    assert {"Model", "OFL", "ABC"} <= set(in_sight)
    if screen == (1280, 720):
        assert len(in_sight) == len(viewer.all("#table-scorecard th"))
