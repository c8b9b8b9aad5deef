"""Figures out of sight are drawn late, and must never be seen before that."""

from selenium.webdriver import Keys

LAST = "[...document.querySelectorAll('#content .plot')].at(-1)"
HOLD_THE_PAUSE = (
    "const later = setTimeout; window.setTimeout = (work, ms, ...more) => ms === 300 ? 0 : later(work, ms, ...more)"
)
COUNT_MOVES = "const move = Plotly.animate; window.moves = 0; Plotly.animate = (...given) => (moves++, move(...given))"
SHAPES = """return [...document.querySelectorAll('.cartesianlayer :is(path, text)')]
    .map((own) => [own.getAttribute('d'), own.getAttribute('transform'), own.textContent].join(' ')).sort()"""


def plotted(viewer):
    return viewer.driver.execute_script(f"return {LAST}.firstChild.data.map((trace) => trace.y)")


def is_visible(viewer):
    return viewer.driver.execute_script(
        f"return {LAST}.querySelector('svg').checkVisibility({{opacityProperty: true}})"
    )


def test_an_old_figure_is_hidden_until_scrolling_draws_the_new_one(viewer):
    before, mmb = plotted(viewer.settle(whole=True)), viewer.reading("mmb")
    viewer.driver.execute_script(HOLD_THE_PAUSE)
    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'options.natural_mortality', value: 0.25})")
    viewer.until(lambda: viewer.reading("mmb") != mmb and not viewer.all("#graph-0-wide.stale"))
    assert (plotted(viewer), is_visible(viewer)) == (before, False)

    viewer.driver.execute_script(f"{LAST}.scrollIntoView()")
    viewer.until(lambda: is_visible(viewer))
    scrolled_to = plotted(viewer)
    assert scrolled_to != before
    assert scrolled_to == plotted(viewer.open(viewer.link).settle(whole=True))


def test_a_pause_draws_the_rest_and_a_change_of_words_draws_nothing(viewer):
    before = plotted(viewer.settle(whole=True))
    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'options.natural_mortality', value: 0.25})")
    viewer.until(lambda: plotted(viewer) != before and not viewer.all(".plot.stale"))
    viewer.checked().settle(whole=True).driver.execute_script(
        "window.drawn = 0; Plotly.react = Plotly.animate = () => drawn++"
    )
    viewer.type("harvest.buffer_length_independent", "33%").settle(whole=True)
    assert "buffer" in viewer.find("[data-about]").get_attribute("data-about")
    assert viewer.driver.execute_script("return drawn") == 0


def test_even_steps_are_answered_ahead_and_show_what_a_fresh_page_shows(viewer):
    def shown():
        lines = (
            "return [...document.querySelectorAll('.js-plotly-plot')].map((plot) => plot.data.map((line) => line.y))"
        )
        return (
            viewer.checked().settle(whole=True).text("#strip"),
            viewer.text(".summary"),
            viewer.driver.execute_script(lines),
        )

    thumb = viewer.field("options.natural_mortality").find_element("css selector", "[role=slider]")
    viewer.checked().driver.execute_script(
        "const wait = setTimeout; window.setTimeout = (then, ms) => ms !== 400 && wait(then, ms);"  # never a pause
        "const ask = fetch; window.asked = [];"
        "window.fetch = (to, how) => (asked.push(JSON.parse(how.body).actions[0].value), ask(to, how))"
    )
    for keys in ((Keys.RIGHT,) * 4, (Keys.LEFT,)):  # the last goes against what was asked ahead
        for key in keys:
            thumb.send_keys(key)
            viewer.settle()
    # 0.195, 0.2 and 0.205 are asked ahead, once each, and the step back is asked afresh.
    assert viewer.driver.execute_script("return asked") == [0.185, 0.19, 0.195, 0.2, 0.205, 0.195]
    assert viewer.typed("options.natural_mortality") == "0.195"
    viewer.driver.execute_script("nsrkc.send({type: 'check'})")
    stepped = shown()
    viewer.open(viewer.link)
    assert shown() == stepped


def test_lines_moved_in_place_look_as_if_all_had_been_drawn_again(viewer):
    viewer.type("options.natural_mortality", "0.19").driver.execute_script(COUNT_MOVES)
    for section, mortality in (("overview stock", "0.185"), ("fits gear", "0.19"), ("ofl control", "0.185")):
        before = viewer.go(*section.split()).settle(whole=True).driver.execute_script(f"moves = 0; {SHAPES}")
        moved = viewer.type("options.natural_mortality", mortality).settle(whole=True).driver.execute_script(SHAPES)
        assert viewer.driver.execute_script("return moves") > 0
        viewer.driver.execute_script(
            "document.querySelectorAll('.js-plotly-plot').forEach((own) => Plotly.redraw(own))"
        )
        assert before != moved == viewer.driver.execute_script(SHAPES)


def test_a_legend_stands_above_its_plot_whatever_figure_was_there_before(viewer):
    def boxes():
        return viewer.driver.execute_script(
            "const plot = document.querySelector('#content .plot');"
            "return ['.legend', '.nsewdrag'].map((part) => plot.querySelector(part)?.getBoundingClientRect())"
        )

    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'options.weight_clp', value: 0.5})")
    viewer.settle().keep("A model with a long name").go("compare", "differences").finish_jobs()
    _, bridge = boxes()
    viewer.go("overview")
    legend, plot = boxes()
    assert bridge["width"] < legend["width"]  # in the bridge's margins, the legend would wrap
    assert legend["bottom"] <= plot["top"]
    viewer.open(viewer.link)
    assert boxes() == [legend, plot]
