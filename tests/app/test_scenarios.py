import io

import openpyxl
import pytest

from app.server import services
from nsrkc_core import assess, fit, preset
from tests.helpers import SMALL_OUT, embedded_text


def test_harvest_settings_never_refit(client, monkeypatch):
    monkeypatch.setattr(services, "estimate", None)
    for name, value in {
        "gamma": 0.5,
        "alpha": 0.2,
        "winter_share": 0.3,
        "maturity_mm": 104,
        "bmsy_first_year": 1990,
    }.items():
        client.set(f"harvest.{name}", value)
    assert client.set("harvest.buffer_length_independent", 0).reading("abc_length_independent") == client.reading(
        "ofl_length_independent"
    )
    assert client.reading("f_ofl") == 0.09


def test_switching_model_keeps_the_viewers_own_settings(client):
    client.set("options.natural_mortality", 0.2).set("model", "19.0").set("model", "22.0")
    assert client.view.live.options == preset("22.0", natural_mortality=0.2)
    assert client.do("reset").view.live.options == preset("22.0")


def test_a_fixed_parameter_that_the_new_model_lacks_is_let_go(client):
    client.set("parameter_value", 3).set("model", "22.1")
    assert client.view.live.options.fixed == ()
    assert "large crab mortality multiplier" in client.text("notices")


def test_likelihoods_are_ranked_only_on_the_same_data_and_weights(client):
    assert "Likelihoods and AIC" not in client.go("compare", "table").set("options.natural_mortality", 0.2).text()
    for path, value in (("options.weight_tsa", 2), ("options.last_year", 2020), ("options.discard_series", "LNR2")):
        assert "not comparable with the baseline's for Current" in client.do("reset").set(path, value).text()


def test_differences_name_the_settings_and_the_cells(client):
    client.upload("upload", "cpue.csv", embedded_text("cpue").replace("1990,1.47", "1990,1.5").encode())
    text = client.set("options.kappa", 0.01).go("compare", "differences").text()
    assert "Robustness constant κ 0.001 same same same 0.01" in text
    assert "Current cpue 1990 cpue 1.47 1.5" in text


def test_the_bridge_ends_at_the_alternative(client, data):
    client.set("model", "22.0").set("harvest.gamma", 0.9).do("toggle_row", table="trawl", key="2020 ADFG")
    bars = client.go("compare", "bridge").finish().figures()[0]["data"][0]["x"]
    assert len(bars) == 5
    assert sum(bars[:-1]) == pytest.approx(bars[-1], abs=1e-5)
    assert sum(bars[:2]) == pytest.approx(
        assess(fit(data.leaving_out([("trawl", "2020 ADFG")]))).ofl["length_independent"], abs=1e-5
    )


def test_models_keep_all_their_years_and_a_gmacs_run_joins_them(client):
    client.set("model", "19.0").upload("pin_run", "Gmacsall.out", SMALL_OUT.read_bytes()).go("compare", "trajectories")
    ends = {trace["name"]: trace["x"][-1] for trace in client.figures()[0]["data"]}
    assert (ends["21.0"], ends["Current"], ends["GMACS 2017"]) == (2022, 2020, 2018)


def test_at_most_eight_are_pinned_and_the_baseline_survives_removal(client):
    for _ in range(5):
        client.do("pin", text="same")
    assert [pin.name for pin in client.view.pins[4:]] == ["same", "same (2)", "same (3)", "same (4)"]
    assert "8 models are pinned already" in client.text("notices")
    assert client.do("unpin", slot=0).view.baseline == 1


def test_one_click_reweights_and_one_adopts_a_better_jitter(client):
    assert client.do("reweight", method="francis").view.live.options.weight_clp == pytest.approx(2.24, abs=0.02)
    before = client.do("reset").set("options.last_year", 2011).set("display.starts", 12).reading("nll")
    assert "beats this fit" in client.do("run", kind="jitter").finish().go("overview", "checklist").text()
    assert client.do("adopt_jitter").reading("nll") < before - 10


def test_the_workbook_holds_full_precision_and_no_formula(client, base):
    book = openpyxl.load_workbook(io.BytesIO(client.do("pin", text="=1+1").download("results")))
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    last = [row for row in book["series"].iter_rows(values_only=True) if row[0] == "=1+1"][-1]
    assert last[1:3] == (2022, pytest.approx(assess(base).mmb, rel=1e-12))


def test_an_invalid_edit_is_kept_as_a_draft_until_it_is_put_right(client):
    before = client.set("display.table", "trawl").go("data", "tables").reading("nll")
    assert "row 22, column start: a value is needed" in client.do("add_row", table="trawl").text()
    client.do("paste", table="trawl", row=21, column="year", text="2021\tNBS\t7/29/2021\t8/7/2021\t4,370.0\t0\r\n")
    assert "column cv: must be more than 0" in client.text()
    assert (client.view.live.data, client.reading("nll")) == ("2021", before)
    assert client.do("edit_cell", table="trawl", row=21, column="cv", text="0.43").reading("nll") != before
    assert client.do("undo").view.live.data == "2021"


def test_editing_a_cell_back_returns_to_the_original_data(client):
    cell = {"table": "cpue", "row": 0, "column": "cpue"}
    assert client.do("edit_cell", **cell, text="2,5").view.live.data != "2021"
    assert client.do("edit_cell", **cell, text="2.03").view.live.data == "2021"


def test_the_strip_gives_no_likelihood_change_across_different_data(client):
    assert "n/c" not in client.set("options.natural_mortality", 0.2).text("strip")
    assert "n/c" in client.set("options.last_year", 2020).text("strip")


def test_a_typed_over_season_is_marked_wherever_it_gives_a_verdict(client):
    assert "what-if" in client.set("fishery.abc_lb", 350_000).go("discards", "overage").text()
    assert "Under" not in client.set("display.discard_method", "Average Sub").text()
    assert "what-if" not in client.do("reset").text()


def test_an_empty_catch_and_an_unfinished_edit_are_announced_on_every_tab(client):
    standing = client.do("add_row", table="catch").do("add_row", table="trawl").go("ofl", "rules").text("standing")
    assert "The 2022 catch is empty" in standing
    assert "An unfinished edit is not in this fit" in standing


def test_long_names_that_differ_in_the_middle_get_different_legends(client):
    for mortality in (0.25, 0.3):
        client.set("options.natural_mortality", mortality).do(
            "pin", text=f"Author's preferred model with M = {mortality}, as asked by the SSC"
        )
    names = [trace["name"] for trace in client.go("compare", "trajectories").figures()[0]["data"]]
    assert len(set(names)) == len(names) == 6


def test_with_many_models_the_changes_go_under_the_values(client):
    for name in "abc":
        client.do("pin", text=name)
    assert "AIC 857.4 861.4 861.0 865.8 857.4 857.4 857.4 Δ +4.0 +3.6 +8.4 0.0" in client.go("compare", "table").text()
