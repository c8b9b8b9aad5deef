import base64
import io
import re

import openpyxl
import pytest

from app.state.link import encode, view_from_document, view_to_document
from app.state.view import View
from nsrkc_core import discards_without_observers
from nsrkc_core.discards.seasons import known_inputs
from nsrkc_core.discards.unobserved import latest_fishery
from tests.app.state.test_link import packed
from tests.helpers import embedded_text, read

LATER_CATCH = embedded_text("catch") + "2022,125042,,,,0.05,2708,7565,10041\n2023,146087,,,,0.05,3580,7565,10041\n"


@pytest.fixture
def later(client):
    return client.replace_data("catch.csv", LATER_CATCH.encode()).go("discards", "unobserved")


def test_a_year_knows_only_its_own_inputs(data):
    def values(year):
        return {name: known.value for name, known in known_inputs(data, year).items()}

    assert list(values(2019).values()) == [5438, 24506, 75023, 190_000]
    assert "retained catch only" in known_inputs(data, 2019)["abc_lb"].source
    assert (values(2023), values(2030)) == ({"abc_lb": 480_000}, {})


def test_it_opens_on_the_latest_season_but_a_released_link_stays_on_its_own(later):
    assert later.text().startswith(
        "The 2023 catch was under the ABC The total catch, as published, was 0.44 million lb, against the ABC of "
        "0.480 million lb. No overfishing in 2023 The total catch, as published, was 0.44 million lb"
    )
    released = {key: value for key, value in view_to_document(later.view).items() if key != "edition"}
    later.do("open", link=encode(view_from_document(released)))
    assert "2022 is not the latest season: these data have a summer catch in 2023" in later.text()


def test_the_methods_give_no_verdict_until_its_inputs_are_given(later):
    text = later.set("fishery.year", 2022).set("fishery.abc_lb", 999_000).set("fishery.year", 2023).text()
    assert "Retained crab Data: catch 146,087" in text
    assert "ABC lb Published: a news report (KNOM, 22 February 2023) 480,000" in text
    for section in ("workings", "overage", "unobserved"):
        text = later.go("discards", section).text()
        assert not any(word in text for word in ("Under", "Exceeded", "over the ABC"))
    assert "Not in the data for 2023" in text
    later.set("fishery.fleet_pot_lifts", 5000).set("fishery.fleet_retained_lb", 420_000)
    assert (
        "13 of 13 methods put the 2023 catch over the ABC of 0.480" in later.set("fishery.other_catch_lb", 1e5).text()
    )
    assert "methods put" not in later.set("fishery.other_catch_lb", None).text()


def test_discards_do_not_count_against_an_abc_that_was_set_for_retained_catch(client):
    client.go("discards", "unobserved").set("fishery.year", 2019).set("fishery.other_catch_lb", 114_000)
    assert "landings of 0.189 million lb are within the ABC of 0.190" in client.text()
    assert "Exceeded" not in client.text()
    assert "are over the ABC" in client.set("fishery.other_catch_lb", 116_000).text()
    assert "Exceeded" in client.set("fishery.abc_lb", 192_000).set("fishery.basis", "total").text()


def test_the_exports_give_no_verdict_either(client):
    for slot in range(4):
        client.do("unpin", slot=slot)
    report = client.set("fishery.year", 2025).download("report").decode()
    assert "The 2025 catch cannot be judged against an ABC" in report
    assert "The data lack these for that year: Pot lifts, Retained crab, Retained lb, Other catch lb." in report
    sheets = set(openpyxl.load_workbook(io.BytesIO(client.download("results")), read_only=True).sheetnames)
    assert sheets & {"season-inputs", "overage", "unobserved-discards"} == {"season-inputs"}


def test_an_older_link_keeps_its_numbers_and_says_where_the_data_disagree(later, data):
    typed = latest_fishery(data).replace(year=2023).model_dump()
    older = packed({"live": later.view.live.model_dump(mode="json"), "display": {"fishery": typed}})
    text = later.do("open", link=older).go("discards", "unobserved").text()
    assert "Retained crab is 125,042 in place of 146,087" in text
    assert "339,173 lb landed" in text


def test_a_typed_over_season_is_marked_wherever_it_gives_a_verdict(client):
    assert "differs from the data" in client.set("fishery.other_catch_lb", 72_000).go("discards", "overage").text()
    assert "Under" not in client.set("display.discard_method", "Average Sub").text()
    assert "differs from the data" not in client.press("Clear the typed catch").text()


def type_2023(client):
    client.set("fishery.year", 2023).set("fishery.fleet_pot_lifts", 5000).set("fishery.fleet_retained_lb", 420_000)
    return client.set("fishery.other_catch_lb", 30_000).set("fishery.abc_lb", 300_000).set("fishery.ofl_lb", 400_000)


def test_a_typed_season_gives_one_verdict_everywhere(later):
    assert type_2023(later).text().startswith("The 2023 catch was over the ABC")
    assert "Overfishing in 2023 The total catch" in later.text()
    assert "Overfishing in 2023 The total catch" in later.go("overview", "stock").text()
    minutes = later.decide().minutes()
    assert "Overfishing occurred in 2023: " in minutes
    assert re.search(r"2023\tThe Team's record\t.*\t0.400\t0.300\ttotal", minutes)
    assert "cannot tell" not in later.download("report").decode().split("<body")[-1]
    assert "cannot tell" in later.set("fishery.ofl_lb", 480_000).text()
    assert "It is over the OFL by" in later.text()


def test_a_typed_season_outlasts_reset_another_year_and_another_model(later):
    typed = type_2023(later).text()
    assert later.do("reset").set("fishery.year", 2022).set("fishery.year", 2023).text() == typed
    assert later.do("load", slot=1).view.seasons == later.undo().view.seasons != ()
    assert "Took back the change to the table of past limits" in later.undo().text("notices")
    assert later.redo().text() == typed


def test_the_limits_can_be_uploaded_and_edited_without_touching_any_model(client):
    client.upload("upload", "limits.csv", b"Year,OFL (t),Total catch (t)\n2021,250,260").press("Add and update")
    assert (
        "Overfishing in 2021 The total catch, as entered, was 0.573 million lb, against an OFL of 0.551"
        in client.text()
    )
    client.do("edit_cell", table="specifications", row=3, column="total_catch_million_lb", text="0.5")
    assert ("No overfishing in 2021" in client.text(), client.view.live) == (True, View().live)
    saved = client.do("download_data", what="workbook").reply["download"]["content"]
    assert read(base64.b64decode(saved), "data.xlsx")["specifications"] == client.view.specifications_table


def test_the_catch_range_leaves_out_the_impossible_method(client, data):
    rows = discards_without_observers(data)
    lowest = min(row.total_catch_lb for row in rows if not row.message)
    assert min(row.total_catch_lb for row in rows) < lowest
    assert f"a total catch of {lowest / 1e6:.3f} to" in client.go("discards", "unobserved").text()


def test_it_opens_on_the_answer_and_then_every_possible_method(client, data):
    assert client.go("discards", "unobserved").text().startswith("The 2022 catch was under the ABC None of 14 methods")
    assert client.regions["content"][1]["props"]["className"] == "card chart wide"
    figure = client.figures()[0]
    drawn = dict(zip(figure["layout"]["yaxis"]["ticktext"], figure["data"][0]["x"], strict=True))
    assert drawn.pop("The model's own") > 0
    possible = {row.method: row.mortality_lb for row in discards_without_observers(data) if not row.message}
    assert drawn == pytest.approx(possible, rel=1e-4)
    assert figure["layout"]["shapes"][0]["x0"] == 400_000 - 339_173
    assert "Average Sub is not counted, because discards are negative." in client.text()


def test_the_errata_are_folded_unless_a_link_was_to_them(client):
    def folded(section):
        return str(client.go("discards", section).regions["content"]).count("folded-table")

    assert (folded("workings"), folded("published")) == (3, 0)
