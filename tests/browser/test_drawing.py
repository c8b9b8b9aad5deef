"""Figures out of sight are drawn late, and must never be seen before that."""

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
