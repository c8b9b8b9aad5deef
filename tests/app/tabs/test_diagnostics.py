import plotly.graph_objects as go
import pytest


def test_one_click_reweights_and_one_adopts_a_better_jitter(client):
    assert client.do("reweight", method="francis").view.live.options.weight_clp == pytest.approx(2.24, abs=0.02)
    before = client.do("reset").set("options.last_year", 2011).set("display.starts", 12).reading("nll")
    assert "beats this fit" in client.do("run", kind="jitter").finish().go("overview", "checklist").text()
    assert client.do("adopt_jitter").reading("nll") < before - 10


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("retrospective", "Mohn's rho is"),
        ("profile", "Profile points"),
        ("jitter", "starts reached this fit"),
        ("influence", "2020 ADFG trawl"),
    ],
)
def test_a_diagnostic_runs_is_cached_and_belongs_to_its_scenario(client, kind, words):
    client.set("display.starts", 8).go("diagnostics", kind)
    assert words in client.do("run", kind=kind).finish().text()
    assert all(go.Figure(figure).data for figure in client.figures())
    assert words in client.set("harvest.buffer_length_dependent", 0.3).text()
    assert words not in client.set("options.natural_mortality", 0.2).text()
