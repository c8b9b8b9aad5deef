import pytest

from nsrkc_core import assess, fit
from nsrkc_core.model.presets import preset
from tests.helpers import SMALL_OUT, embedded_text


def test_likelihoods_are_ranked_only_on_the_same_data_and_weights(client):
    assert "Likelihoods and AIC" not in client.go("compare", "table").set("options.natural_mortality", 0.2).text()
    for path, value in (("options.weight_tsa", 2), ("options.last_year", 2020), ("options.discard_series", "LNR2")):
        assert (
            "not comparable with the baseline's for 21.0, "
            in client.do("open", link="").go("compare", "table").set(path, value).text()
        )


def test_differences_name_the_settings_and_the_cells(client):
    client.set("display.data_for_all", False).replace_data(
        "cpue.csv", embedded_text("cpue").replace("1990,1.47", "1990,1.5").encode()
    )
    text = client.set("options.kappa", 0.01).go("compare", "differences").text()
    assert "Robustness constant κ 0.001 same same same 0.01" in text
    assert "other data cpue 1990 cpue 1.47 1.5" in text


def test_the_bridge_ends_at_the_alternative(client, data):
    client.set("model", "22.0").set("harvest.gamma", 0.9).do("toggle_row", table="trawl", key="2020 ADFG")
    bars = client.go("compare", "bridge").finish().figures()[0]["data"][0]["x"]
    assert len(bars) == 5
    assert sum(bars[:-1]) == pytest.approx(bars[-1], abs=1e-5)
    assert sum(bars[:2]) == pytest.approx(
        assess(fit(data.leaving_out(data.survey_rows("2020 ADFG")))).ofl["length_independent"], abs=1e-5
    )


def test_models_keep_all_their_years_and_a_gmacs_run_joins_them(client):
    client.set("model", "19.0").upload("pin_run", "Gmacsall.out", SMALL_OUT.read_bytes()).go("compare", "trajectories")
    ends = {trace["name"]: trace["x"][-1] for trace in client.figures()[0]["data"]}
    assert (ends["21.0"], ends["19.0"], ends["GMACS 2017"]) == (2022, 2020, 2018)


def test_at_most_sixteen_are_listed_and_the_baseline_survives_removal(client):
    for _ in range(13):
        client.do("pin", text="same")
    assert [entry.name for entry in client.view.entries[4:]] == ["same", *(f"same ({copy})" for copy in range(2, 13))]
    assert "has room for 16 models" in client.text("notices")
    assert client.do("unpin", slot=0).view.baseline == 1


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


def test_a_hidden_model_is_kept_but_not_drawn_and_the_rest_differ_by_dash(client, base):
    client.do("toggle_hidden", slot=1).go("compare", "trajectories")
    dashes = {trace["name"]: trace["line"]["dash"] for trace in client.figures()[0]["data"]}
    assert (sorted(dashes), len(set(dashes.values())), len(client.view.entries)) == (["21.0", "22.1", "22.2"], 3, 4)
    percent = 100 * (assess(fit(None, preset("22.1"))).mmb / assess(base).mmb - 1)
    assert client.plotted(1, "22.1")[-1] == pytest.approx(percent, abs=1e-5)
    assert client.do("toggle_hidden", slot=1).plotted(0, "22.0")
