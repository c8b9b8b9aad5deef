"""Everyone can read every tab: with a screen reader, on a projector, a tablet or a phone."""

from selenium_axe_python import Axe

from app.state.link import encode
from app.state.view import View, preset_entries
from app.tabs import TABS

EIGHT_MODELS = encode(
    View(entries=preset_entries("21.0", "22.0", "22.1", "22.2", "21.1", "19.0", "19.2", "free-selectivity"))
)
TABLET, PHONE = (768, 1024), (390, 844)
_FITS_THE_WINDOW = "return document.documentElement.scrollWidth <= innerWidth"
_SPILLS = """
const width = document.documentElement.clientWidth;
return [...document.querySelectorAll('header *, #content > *, .field, .tabs button, .sections button')]
    .filter((element) => element.checkVisibility() && element.getBoundingClientRect().right > width + 1)
    .map((element) => element.id || element.className);
"""


def serious_faults(axe, *passed_over):
    found = axe.run(
        {"exclude": [[own] for own in (".plot svg", "tbody tr:nth-child(n+6)", *passed_over)]},
        {"resultTypes": ["violations"]},
    )
    faults = (fault for fault in found["violations"] if fault["impact"] in ("serious", "critical"))
    return {fault["id"]: fault["nodes"][0]["html"] for fault in faults}


def test_every_section_draws_at_every_size_with_no_serious_fault_and_nothing_leaves_the_server(viewer):
    (axe := Axe(viewer.driver)).inject()
    assert serious_faults(axe) == {}
    for tab in TABS:
        for section in tab.sections:
            viewer.resize(1280, 720)
            assert viewer.go(tab.key, section.key).settle(whole=True).text("#content")
            assert "went wrong" not in viewer.text("#content")
            assert viewer.driver.execute_script(_FITS_THE_WINDOW)
            looked_over = section.key == {"data": "tables"}.get(tab.key, tab.sections[0].key)
            assert not looked_over or serious_faults(axe, "header", "aside") == {}  # those are the same in every tab
            for size in (TABLET, PHONE)[: 1 + looked_over]:
                viewer.resize(*size)
                assert viewer.settle(whole=True).driver.execute_script(_SPILLS) == []
                assert viewer.driver.execute_script(_FITS_THE_WINDOW)
                assert viewer.find("#scroller").rect["y"] <= size[1] / 4
    requested = viewer.driver.execute_script("return performance.getEntriesByType('resource').map((own) => own.name)")
    assert len(requested) > 50
    assert [name for name in requested if not name.startswith(viewer.address)] == []


def test_at_most_one_line_stands_above_a_section_and_a_variation_moves_no_slider(viewer):
    viewer.press("Add models").choose("model", "gmacs").checked()
    slider = viewer.field("options.natural_mortality").rect
    assert viewer.find("#standing").rect["height"] == 0
    viewer.choose("mode", "Hold").type("options.natural_mortality", "0.3")
    assert 0 < viewer.find("#standing").rect["height"] < 45
    assert viewer.field("options.natural_mortality").rect == slider


def test_on_a_phone_the_frame_takes_at_most_a_quarter(viewer):
    viewer.go("decision").decide("21.0", "0.4").resize(390, 844)
    assert viewer.settle().find("#scroller").rect["y"] <= 844 / 4


def test_the_legend_of_eight_models_leaves_a_figure_most_of_its_card(unopened):
    viewer = unopened.open(EIGHT_MODELS).go("fits", "gear").settle(whole=True)
    for card in viewer.all(".chart"):
        plot = card.find_element("css selector", ".nsewdrag").rect
        assert plot["width"] * plot["height"] > 0.4 * card.rect["width"] * card.rect["height"]
        legend = card.find_element("css selector", ".legend").rect
        assert legend["width"] * legend["height"] < 0.2 * card.rect["width"] * card.rect["height"]


def test_a_refused_model_keeps_its_name(unopened):
    viewer = unopened.open(
        encode(View(entries=[preset_entries("21.0")[0].replace(slot=at, name=str(at)) for at in range(16)]))
    )
    assert "has room for 16" in viewer.keep("Higher M").text("#notices")
    assert viewer.find("#pin-name").get_attribute("value") == "Higher M"
