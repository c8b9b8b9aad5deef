import os
from pathlib import Path

import pytest
from selenium.webdriver import ActionChains, Keys

from app.state.link import decode
from tests.gmacs_folders import on_disk, own_texts, zipped
from tests.helpers import SMALL_DAT, SMALL_OUT, bytes_on_disk, embedded_text, simulated_tickets

PASTE = """
const clipboardData = new DataTransfer();
clipboardData.setData("text/plain", arguments[0]);
document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
"""


def cell(viewer, row, column):
    return viewer.find(f'#grid [row-index="{row}"] [col-id="{column}"]')


def type_into(viewer, row, column, *keys):
    cell(viewer, row, column).click()
    ActionChains(viewer.driver).send_keys(keys[0][0]).pause(0.2).send_keys(keys[0][1:], *keys[1:]).pause(0.3).perform()
    viewer.settle()


def test_an_edit_refits_is_marked_and_can_be_undone(viewer_at):
    viewer = viewer_at("data", "tables").choose("display.table", "Trawl surveys")
    type_into(viewer, 1, "abundance_thousands", "4000", Keys.ENTER)
    viewer.until(lambda: "changed" in cell(viewer, 1, "abundance_thousands").get_attribute("class"))
    good = viewer.reading("nll")
    assert good != 348.71
    type_into(viewer, 2, "cv", "0", Keys.ENTER)
    viewer.until(lambda: "row 3, column cv: must be more than 0" in viewer.text("#content"))
    assert "invalid" in cell(viewer, 2, "cv").get_attribute("class")
    assert viewer.press("Undo").reading("nll") == good
    assert viewer.press("Undo").reading("nll") == 348.71
    assert cell(viewer, 1, "abundance_thousands").text == "1457.4"


def test_a_year_can_be_added_pasted_into_and_deleted(viewer_at):
    viewer = viewer_at("data", "tables").press("Add a year")
    assert "MMB 2023" in viewer.text("#strip")
    unfished = viewer.reading("mmb")
    cell(viewer, 46, "summer_retained").click()
    viewer.driver.execute_script(PASTE, "125,042\t5154\t6/15/2022\t7/24/2022\r\n")
    assert viewer.settle().reading("mmb") < unfished
    assert cell(viewer, 46, "summer_open").text == "2022-06-15"
    assert viewer.press("Delete row").reading("nll") == 348.71


def test_a_row_can_be_left_out_in_the_grid(viewer_at):
    viewer = viewer_at("data", "tables").choose("display.table", "Standardized CPUE")
    cell(viewer, 0, "_used").find_element("css selector", "input").click()
    viewer.until(lambda: "without 1977" in viewer.text(".identity"))
    assert viewer.press("Restore").reading("nll") == 348.71


def test_uploads_replace_the_data_or_list_their_problems(viewer_at, tmp_path):
    (bad := tmp_path / "catch.csv").write_text(
        embedded_text("catch").replace("1980,329778", "1980,-5"), encoding="utf-8"
    )
    viewer = viewer_at("data", "files").upload("upload", bad)
    assert "catch.csv, table catch, row 6, column summer_retained: -5 is negative" in viewer.text("#notices")
    assert viewer.reading("nll") == 348.71
    workbook = viewer.press("Workbook").downloaded("nsrkc-data.xlsx")
    assert "Filled in from the built-in data" in viewer.upload("upload", SMALL_DAT).press("Replace").text("#notices")
    assert "2010-2017" in viewer.text(".identity")
    assert viewer.upload("upload", workbook).press("Replace").reading("nll") == 348.71
    assert "GMACS 2017" in viewer.go("compare", "table").upload("pin_run", SMALL_OUT).go("compare", "table").text(
        "#table-comparison"
    )


def test_tickets_become_an_index_and_are_stored_nowhere(viewer_at, tmp_path):
    simulated_tickets()[0].to_csv(tmp_path / "simulated.csv", index=False)
    viewer = viewer_at("data", "files").upload("upload_tickets", tmp_path / "simulated.csv").finish_jobs()
    assert "add vessel" in viewer.text("#table-stepwise")
    assert viewer.press("Use in the model").reading("nll") != 348.71
    written = bytes_on_disk(Path(os.environ["NSRKC_DATA_DIR"]), Path(os.environ["NSRKC_CACHE_DIR"], "results"))
    assert b"add vessel" in written
    assert b"SIMULATED" not in written
    assert "SIMULATED" not in viewer.driver.page_source


def test_enter_moves_down_so_a_column_can_be_typed(viewer_at):
    viewer = viewer_at("data", "tables").choose("display.table", "Standardized CPUE")
    cell(viewer, 0, "cpue").click()
    keys = ActionChains(viewer.driver)
    for key in ("2.1\n3.9\n1.4\n").replace("\n", Keys.ENTER):
        keys.send_keys(key).pause(0.08)
    keys.perform()
    viewer.until(lambda: viewer.settle() and len(viewer.all("#grid .changed")) == 3)
    assert [cell(viewer, row, "cpue").text for row in range(3)] == ["2.1", "3.9", "1.4"]


def test_all_of_a_new_row_takes_clicks_where_scrollbars_float(unopened):
    viewer = unopened
    viewer.driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
    try:
        viewer.open().go("data", "tables").press("Add a year")
        viewer.until(lambda: viewer.all('#grid [row-index="46"] .ag-cell-focus'))
        keys = ActionChains(viewer.driver).move_to_element_with_offset(cell(viewer, 46, "summer_pot_lifts"), 0, 10)
        keys.pause(0.2).click().send_keys("5").pause(0.3).send_keys("000", Keys.ENTER).perform()
        viewer.until(lambda: cell(viewer, 46, "summer_pot_lifts").text == "5000", 5)
    finally:
        viewer.driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": False})


@pytest.mark.parametrize("way", ["folder", "zip"])
def test_of_all_that_an_author_sends_only_the_models_files_leave_the_browser(viewer_at, tmp_path, way):
    folders = {
        "base": own_texts(),
        "m_023": own_texts(natural_mortality=0.23),
        "notes": {"big.txt": os.urandom(31_000_000)},
    }
    folders |= {f"base/jitter/{number}": own_texts() for number in range(30)}
    for name, texts in folders.items():
        on_disk(tmp_path / "sent" / name, texts)
    (tmp_path / "sent.zip").write_bytes(zipped(folders) if way == "zip" else b"")
    viewer = viewer_at("data", "files").upload("upload", tmp_path / ("sent" if way == "folder" else "sent.zip"))
    assert [entry.name for entry in decode(viewer.link).entries] == ["base", "m_023"]
    assert 0 < viewer.driver.execute_script("return sentFiles.length") < 1_000_000
    assert "big.txt" in viewer.find("#notices").get_attribute("textContent")


def test_a_long_decimal_is_shown_rounded_and_kept_whole(viewer_at):
    viewer = viewer_at("data", "tables").choose("display.table", "Trawl surveys")
    type_into(viewer, 1, "cv", "0.3758690992", Keys.ENTER)
    viewer.open(viewer.link)
    assert cell(viewer, 1, "cv").text == "0.3759"
    link = viewer.link
    cell(viewer, 1, "cv").click()
    ActionChains(viewer.driver).send_keys(Keys.ENTER).perform()
    assert viewer.find("#grid .ag-cell-editor input").get_attribute("value") == "0.3758690992"
    ActionChains(viewer.driver).send_keys(Keys.ENTER).perform()
    assert viewer.settle().link == link
    type_into(viewer, 1, "cv", "0.25", Keys.ENTER)
    assert cell(viewer, 1, "cv").text == "0.25"
