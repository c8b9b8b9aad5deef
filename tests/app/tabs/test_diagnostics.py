import re

import plotly.graph_objects as go
import pytest


def test_one_click_reweights_and_one_adopts_a_better_jitter(client):
    assert client.do("reweight", method="francis").view.live.options.weight_clp == pytest.approx(2.24, abs=0.02)
    before = client.do("reset").set("options.last_year", 2011).set("display.starts", 12).reading("nll")
    assert "beats this fit" in client.do("run", kind="jitter").finish().go("overview", "checklist").text()
    assert client.do("adopt_jitter").reading("nll") < before - 10


@pytest.mark.parametrize(("kind", "words"), [("jitter", "Where the starts ended"), ("influence", "1979 NMFS trawl")])
def test_a_diagnostic_runs_is_cached_and_belongs_to_its_scenario(client, kind, words):
    client.set("options.last_year", 1984).set("display.starts", 4).go("diagnostics", kind)
    assert words in client.do("run", kind=kind).finish().text()
    assert all(go.Figure(figure).data for figure in client.figures())
    assert words in client.set("harvest.buffer_length_dependent", 0.3).text()
    assert words not in client.set("options.natural_mortality", 0.2).text()


def test_the_retrospective_runs_on_opening_and_marks_and_uses_lower_minima(client):
    client.do("unpin", slot=2).do("unpin", slot=3).go("diagnostics", "retrospective").checked()
    rho = client.line_in_view(2)
    assert rho[-1] == pytest.approx(0.175, abs=0.001)
    assert min(rho[4], rho[6]) > 0.2
    assert len(client.plotted(2, "22.0")) == 10
    assert client.plotted(0, "Lower minimum", "x") == [2013, 2012]
    assert all(words in client.text() for words in ("0.175 9 of 10", "are not peeled", "▼ −log L 248.85, OFLs 0.481"))
    assert all(go.Figure(figure).data for figure in client.figures())
    client.set("display.lowest_minima", True)
    assert client.plotted(1, "OFL at the time")[0] == pytest.approx(0.481, abs=0.001)
    assert client.line_in_view(2)[-1] != rho[-1]
    assert "Mohn's rho" not in client.set("options.natural_mortality", 0.201).text()


def test_the_profile_runs_on_opening_and_says_whether_the_assumed_value_is_inside(client):
    client.set("display.profile_points", 5).set("display.profile_low", 0.1).set("display.profile_high", 0.42)
    assert "The assumed 0.18 lies outside it" in client.go("diagnostics", "profile").checked().text()
    assert client.plotted(1, "Lower minimum") == pytest.approx([0.429], abs=0.001)
    assert all(go.Figure(figure).data for figure in client.figures())
    assert "from a lower value to a higher one" in client.set("display.profile_high", 0.05).checked().text()


def test_a_survey_goes_with_its_lengths_unless_the_index_alone_is_chosen(client):
    survey = {"table": "trawl", "key": "2019 ADFG"}
    assert client.do("toggle_row", **survey).reading("ofl_length_independent") == pytest.approx(
        0.670 - 0.069, abs=0.0011
    )
    assert "Without 2019 ADFG survey" in client.text("source")
    assert client.do("toggle_row", **survey).view.live.left_out == ()
    client.set("display.whole_surveys", False).do("toggle_row", **survey)
    assert client.reading("ofl_length_independent") == pytest.approx(0.670 - 0.025, abs=0.0011)
    assert "Without 2019 ADFG index" in client.text("source")


def test_the_table_of_priors_names_those_of_a_gmacs_model(client):
    client.set("model", "gmacs").set("display.parameter", "nmfs_trawl_catchability").set("prior_kind", "lognormal")
    text = client.go("diagnostics", "uncertainty").text()
    assert "NMFS trawl catchability has a lognormal prior with median" in text


def test_mcmc_runs_from_its_button_and_joins_the_draws_of_the_hessian(client):
    text = client.go("diagnostics", "uncertainty").do("run", kind="mcmc").finish().text()
    assert "MCMC converged for the OFL." in text
    medians = re.findall(r"OFL, length-independent (?:Hessian|MCMC) [\d.]+ [\d.]+ ([\d.]+)", text)
    assert list(map(float, medians)) == pytest.approx([client.reading("ofl_length_independent")] * 2, rel=0.1)
    assert [trace["name"] for trace in client.figures()[-1]["data"]] == [f"Chain {number}" for number in (1, 2, 3, 4)]
