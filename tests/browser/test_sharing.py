import base64
import csv
import re

import openpyxl

from app.state.deliberation import LONGEST_RISK_NOTE, LONGEST_STATEMENT, Deliberation, Risk
from app.state.link import encode
from app.state.view import ChosenModel, Decision, View
from app.tabs.decision.minutes import RISK_ROWS
from nsrkc_core import preset
from tests.client import EDIT

NAMES = ["<b>x</b>", "=1+1", "Краб 蟹 </script><img src=x>", "long " * 23 + "end"]
LEGEND = "return [...document.querySelectorAll('#chart-0-wide .legendtext')].map((text) => text.textContent)"

TEXT_INSIDE = """const frame = document.documentElement.getBoundingClientRect();
return [...document.querySelectorAll('.annotation-text')].map((text) => text.getBoundingClientRect())
  .every((box) => box.left >= 0 && box.top >= 0 && box.right <= frame.right && box.bottom <= frame.bottom)"""
PAPER_INCHES = {"Letter": (8.5, 11), "A4": (8.27, 11.69)}


def with_only_awkward_models(viewer):
    viewer.open(encode(View(entries=(), baseline=None)))
    for number, name in enumerate(NAMES):
        viewer.type("options.natural_mortality", f"0.2{number}").keep(name)
    return viewer


def test_the_address_holds_the_view_through_reload_back_and_forward(viewer):
    viewer.show("22.1").go("ofl", "control").choose("display.units", "tonnes")
    link, mmb = viewer.link, viewer.text("#reading-mmb")
    viewer.driver.back()
    viewer.until(lambda: "million lb" in viewer.text("#strip"))
    viewer.driver.forward()
    viewer.until(lambda: viewer.text("#reading-mmb") == mmb)
    assert viewer.open(link).text("#reading-mmb") == mmb
    assert viewer.find("#section-control").get_attribute("aria-selected") == "true"
    assert viewer.text(".models [aria-current]") == "22.1"
    assert "This link is damaged" in viewer.open(link[:-6]).text("#notices")
    assert viewer.reading("mmb") == 5.33


def test_a_drag_is_one_entry_in_the_history_and_ends_with_its_last_value(viewer):
    viewer.driver.execute_script("const now = Date.now(); Date.now = () => now")  # however slow, it is one gesture
    for mortality in ("0.19", "0.2", "0.21"):
        viewer.type("options.natural_mortality", mortality)
    viewer.go("fits").driver.back()
    viewer.until(lambda: viewer.text(".tabs [aria-selected=true]") == "Overview")
    assert viewer.settle().typed("options.natural_mortality") == "0.21"
    viewer.driver.back()
    viewer.until(lambda: viewer.typed("options.natural_mortality") == "0.18")


def test_two_viewers_never_affect_each_other(viewer):
    first, mine = viewer.driver.current_window_handle, viewer.type("options.natural_mortality", "0.3").reading("mmb")
    viewer.driver.switch_to.new_window("tab")
    assert viewer.open().reading("mmb") == 5.33
    viewer.press("Add models").choose("model", "21.1").keep("theirs")
    viewer.driver.close()
    viewer.driver.switch_to.window(first)
    assert "theirs" not in viewer.go("compare").text("#content")
    assert viewer.reading("mmb") == mine


def test_names_stay_text_in_tables_legends_and_spreadsheets(unopened):
    viewer = with_only_awkward_models(unopened)
    assert all(name in viewer.go("compare").text("#content") for name in NAMES)
    viewer.click('[aria-label="Download The comparison in full as CSV"]')
    header = next(csv.reader(viewer.downloaded("nsrkc-comparison.csv").read_text("utf-8-sig").splitlines()))
    assert {"<b>x</b>", "'=1+1", NAMES[2]} <= set(header)
    assert {"<b>x</b>", "=1+1"} <= set(viewer.go("fits").driver.execute_script(LEGEND))
    viewer.press("Share").press("Results workbook").finish_jobs()
    cells = {
        cell.value: cell.data_type
        for cell in openpyxl.load_workbook(viewer.downloaded("nsrkc-results.xlsx"))["comparison"][1]
    }
    assert [cells[name] for name in NAMES] == ["s"] * 4


def test_a_duplicate_name_is_numbered_and_can_be_the_baseline(viewer):
    viewer.type("options.natural_mortality", "0.25").keep("22.0").go("compare").choose("baseline", "22.0 (2)")
    assert viewer.text("#reading-mmb .change") == ""
    assert "changes from 22.0 (2)" in viewer.show("21.0").text(".identity")


def test_the_report_stands_alone_with_names_as_text(unopened):
    viewer = with_only_awkward_models(unopened)
    viewer.go("decision").step("Minutes").click("#field-form-appendix-comparison input").press(
        "HTML report", "#content"
    )
    viewer.finish_jobs()
    viewer.driver.get(viewer.downloaded("nsrkc-report.html").as_uri())
    viewer.until(lambda: len(viewer.all(".figure .cartesianlayer")) == len(viewer.all(".figure")) > 10, 120)
    assert [line.text.split(": Model")[0] for line in viewer.all("article:has(.kind) .sources li")][-4:] == NAMES
    assert not viewer.all("img")
    assert viewer.driver.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_a_saved_review_opens_again(viewer):
    viewer.type("options.last_year", "2018").keep("short").press("Share").press("Save the review")
    link, review = viewer.link, viewer.downloaded("nsrkc-review.json")
    assert viewer.open().press("Share").upload("upload_review", review).link == link
    assert viewer.typed("options.last_year") == "2018"


def test_a_figure_downloads_as_png_and_svg(viewer):
    viewer.press("PNG", "#content").press("SVG", "#content")
    assert viewer.downloaded("nsrkc-mmb.png").read_bytes().startswith(b"\x89PNG")
    assert "Mature male biomass" in viewer.downloaded("nsrkc-mmb.svg").read_text(encoding="utf-8")


def test_a_pictures_caption_names_its_own_half_and_fits_inside_it(viewer):
    viewer.type("options.natural_mortality", "0.25").keep(NAMES[3]).show("21.0")
    viewer.driver.execute_script("nsrkc.send({type: 'set', path: 'display.beside', value: 4})")
    button = viewer.settle().go("fits").settle(whole=True).all("[data-image=svg][data-name$=beside]")[0]
    name = button.get_attribute("data-name")
    viewer.click(f"[data-image=svg][data-name={name}]")
    viewer.driver.get(viewer.downloaded(f"{name}.svg").as_uri())
    words = " ".join(line.text for line in viewer.all(".annotation-text .line"))
    assert f"{NAMES[3]}: Model 21.0, M 0.25; data:" in words
    assert "21.0; data" not in words
    assert viewer.driver.execute_script(TEXT_INSIDE)


def crowded_view(client):
    """Sixteen models with long names, edited data, and as much text as a decision holds."""
    client.do("edit_cell", **EDIT)
    for number in range(12):
        client.set("harvest.gamma", 0.5 + number / 100).do("pin", text=f"{number} {NAMES[3]}")
    view = client.set("harvest.gamma", 0.95).view
    prose = "The Team weighed the retrospective pattern against the survey. " * 70
    risks = dict.fromkeys(RISK_ROWS, Risk(level="increased", note=prose[:LONGEST_RISK_NOTE]))
    written = Deliberation(rationale=prose[:LONGEST_STATEMENT], requests=prose[:LONGEST_STATEMENT], **risks)
    live = view.live.replace(model="19.5", options=preset("19.5"))
    chosen = ChosenModel(name="19.5", scenario=live)  # it has many caveats
    return view.replace(live=live, decision=Decision(chosen=chosen, buffer=0.3, deliberation=written))


def pages(driver, width, height):
    pdf = driver.execute_cdp_cmd("Page.printToPDF", {"paperWidth": width, "paperHeight": height})["data"]
    return len(re.findall(rb"/Type /Page\b", base64.b64decode(pdf)))


def test_short_appendices_take_no_page_each(driver, client, tmp_path):
    client.set("appendix.comparison", True).set("appendix.discards", True)
    (path := tmp_path / "report.html").write_bytes(client.download("report"))
    driver.get(path.as_uri())
    appendices = "document.querySelectorAll('article:has(.kind)')"
    shortened = driver.execute_script(
        f"{appendices}.forEach((appendix) => appendix.replaceChildren(...[...appendix.children].slice(0, 2)));"
        f"return {appendices}.length"
    )
    with_them = pages(driver, *PAPER_INCHES["Letter"])
    driver.execute_script(f"[...{appendices}, document.getElementById('appendices')].forEach((end) => end.remove())")
    assert shortened == 2 and with_them <= pages(driver, *PAPER_INCHES["Letter"]) + 1


def test_the_report_prints_to_ten_pages_with_a_summary_of_one(driver, client, loop_in_this_process, tmp_path):
    view = crowded_view(client)
    display = view.display.replace(ofl_source="published", projection_years=2, loop_replicates=2)
    client.do("open", link=encode(view.replace(display=display))).set("harvest.gamma", 0.95)
    (path := tmp_path / "report.html").write_bytes(client.do("run_closed_loop").finish().download("report"))
    assert b"Catch against risk" in path.read_bytes()
    driver.get(path.as_uri())
    assert all(5 < pages(driver, *paper) <= 10 for paper in PAPER_INCHES.values())
    driver.execute_script("document.querySelectorAll('article + article').forEach((rest) => rest.remove())")
    assert [pages(driver, *paper) for paper in PAPER_INCHES.values()] == [1, 1]
