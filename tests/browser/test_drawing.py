"""Figures out of sight are drawn late, and must never be seen before that."""

from selenium.webdriver import Keys

LAST = "[...document.querySelectorAll('#content .plot')].at(-1)"
HOLD_THE_PAUSE = (
    "const later = setTimeout; window.setTimeout = (work, ms, ...more) => ms === 300 ? 0 : later(work, ms, ...more)"
)


def plotted(viewer):
    return viewer.driver.execute_script(f"return {LAST}.firstChild.data.map((trace) => trace.y)")


def is_visible(viewer):
    return viewer.driver.execute_script(
        f"return {LAST}.querySelector('svg').checkVisibility({{opacityProperty: true}})"
    )


def test_an_old_figure_is_hidden_until_scrolling_draws_the_new_one(viewer):
    before, mmb = plotted(viewer), viewer.reading("mmb")
    viewer.driver.execute_script(HOLD_THE_PAUSE)
    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'options.natural_mortality', value: 0.25})")
    viewer.until(lambda: viewer.reading("mmb") != mmb and not viewer.all("#graph-0-wide.stale"))
    assert (plotted(viewer), is_visible(viewer)) == (before, False)

    viewer.driver.execute_script(f"{LAST}.scrollIntoView()")
    viewer.until(lambda: is_visible(viewer))
    scrolled_to = plotted(viewer)
    assert scrolled_to != before
    assert scrolled_to == plotted(viewer.open(viewer.link))


def test_a_pause_draws_the_rest_and_a_change_of_words_draws_nothing(viewer):
    before = plotted(viewer)
    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'options.natural_mortality', value: 0.25})")
    viewer.until(lambda: plotted(viewer) != before and not viewer.all(".plot.stale"))
    viewer.checked().driver.execute_script("window.drawn = 0; Plotly.react = () => drawn++")
    assert "buffer" in viewer.type("harvest.buffer_length_independent", "33%").all("[data-about]")[0].get_attribute(
        "data-about"
    )
    assert viewer.driver.execute_script("return drawn") == 0


def test_even_steps_are_answered_ahead_and_show_what_a_fresh_page_shows(viewer):
    def shown():
        lines = (
            "return [...document.querySelectorAll('.js-plotly-plot')].map((plot) => plot.data.map((line) => line.y))"
        )
        return viewer.checked().text("#strip"), viewer.text(".summary"), viewer.driver.execute_script(lines)

    thumb = viewer.field("options.natural_mortality").find_element("css selector", "[role=slider]")
    viewer.driver.execute_script(
        "const wait = setTimeout; window.setTimeout = (then, ms) => wait(then, ms === 400 ? 3000 : ms);"  # no pause
        "performance.clearResourceTimings()"
    )
    for keys in ((Keys.RIGHT,) * 4, (Keys.LEFT,)):  # the last goes against what was asked ahead
        for key in keys:
            thumb.send_keys(key)
            viewer.settle()
    asked = viewer.driver.execute_script("return performance.getEntriesByType('resource').map((own) => own.name)")
    assert [name.endswith("ahead") for name in asked] == [False, False, True, True, True, False]
    assert viewer.typed("options.natural_mortality") == "0.195"
    stepped = shown()
    viewer.open(viewer.link)
    assert shown() == stepped
